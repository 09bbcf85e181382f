"""Why a shift plan leaves pieces out."""

from twin.floor.finishes import final_lag
from twin.floor.shifts import crew, horizon
from twin.floor.stations import expected_stops
from twin.flows.carried.piece_times import piece_times
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.state.model import Order, State
from twin.text import duration
from twin.times import work_between

FULL_PERCENT = 80
"""A station that is at least this busy is named as the cause."""


def unplanned_pieces(plant: Plant, state: State, outcome: Outcome) -> dict[str, tuple[int, str]]:
    """For each order that the twin did not complete, the pieces missing and the likely cause."""
    return {
        name: (left, _likely_cause(plant, state, state.orders[name], outcome))
        for name, left in outcome.left.items()
    }


def _likely_cause(plant: Plant, state: State, order: Order, outcome: Outcome) -> str:
    """The first cause that applies. Those that rule the order out come before a lack of time."""
    if order.status == "held":
        return "the order is on hold"
    shifts = horizon(plant, state)
    if not shifts:
        return "no shift is left in the shifts table"
    shifts = [shift for shift in shifts if shift.end > (order.terms.release or 0.0)]
    if not shifts:
        return "it is released after the last planned shift"

    product = order.terms.product
    routing_name = plant.routing_name(product, order.id)
    workers = {name for shift in shifts for name in crew(plant, state, shift)}
    qualified = [name for name in workers if plant.skill(name, routing_name) > 0]
    if not qualified:
        return f"nobody in the planned shifts is qualified for {product}"

    routing = plant.routings[routing_name]
    for step in routing:
        if all(_is_mostly_down(plant, state, station, shifts) for station in step.stations):
            station = next(iter(step.stations))
            stopped = "closed" if station in plant.station_shifts else "down"
            return f"station {station} is {stopped} for most of the planned shifts"
    stations = [station for step in routing for station in step.stations]
    busiest = max(stations, key=outcome.utilisation.__getitem__)
    if outcome.utilisation[busiest] >= FULL_PERCENT:
        return f"station {busiest} is full ({outcome.utilisation[busiest]:.0f} % busy)"
    between_steps = piece_times(plant).unattended_minutes(routing_name) - final_lag(
        plant, routing_name
    )
    if between_steps >= (shifts[-1].end - max(shifts[0].start, state.now)) / 2:
        return f"waits and subcontractors take {duration(between_steps)} for each piece"
    return f"the {len(qualified)} workers qualified for {product} have no time left for it"


def _is_mostly_down(plant: Plant, state: State, station: str, shifts: list[Shift]) -> bool:
    stops = expected_stops(plant, state, station)
    spans = [(max(shift.start, state.now), shift.end) for shift in shifts]
    whole = sum(end - start for start, end in spans)
    working = sum(work_between(start, end, stops) for start, end in spans)
    return working < whole / 2
