"""Takes out of a schedule the work that lies after the last shift of a station.

A solver needs finite times, so for it such a station opens again after a year. It avoids that time
if it can. An order that it still plans there is left out, and the others close up.
"""

from planners.queued.formulation.model import Formulation
from twin.floor.stations import planned_stops
from twin.state.schedule import Schedule
from twin.times import TOLERANCE


def orders_past_closing(formulation: Formulation, schedule: Schedule) -> dict[str, str]:
    """The orders with work on a station after its last shift, each with the reason."""
    plant = formulation.plant
    closings = {
        name: planned_stops(plant, formulation.state, name)[-1][0]
        for name in plant.hours.close_for_good
    }
    late = {}
    for operation in schedule.operations if closings else ():
        closing = closings.get(operation.station)
        if closing is None:
            continue
        closing = max(closing, formulation.state.now)
        if operation.station in plant.outside:
            is_past = operation.start > closing + TOLERANCE
        else:
            is_past = operation.end > closing + TOLERANCE
        if is_past:
            late[operation.order] = f"the shifts of {operation.station} end before it is done"
    return late
