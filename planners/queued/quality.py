"""How good a schedule is, whoever made it."""

from typing import NamedTuple

from twin.floor.orders import priority_weights
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule


class Merit(NamedTuple):
    """The lower the better, field by field."""

    missing: int
    tardiness: float
    makespan: float


def merit(state: State, schedule: Schedule) -> Merit:
    weights, late = priority_weights(state), 0.0
    for name, end in schedule.finishes().items():
        order = state.orders[name]
        late += weights.get(order.terms.priority, 1.0) * max(end - order.rank[1], 0.0)
    return Merit(
        -len(schedule.operations), round(late, 4), round(max(schedule.end - state.now, 0.0), 4)
    )


def workloads(plant: Plant, state: State, schedule: Schedule) -> dict[str, float]:
    """Each station's standard processing minutes."""
    loads = dict.fromkeys(plant.work_stations, 0.0)
    for each in schedule.operations:
        step = state.orders[each.order].terms.product, each.step
        loads[each.station] += plant.standard_duration(step, each.station, each.quantity)
    return loads
