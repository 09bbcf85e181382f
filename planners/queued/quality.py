"""How good a schedule is, whoever made it."""

from typing import NamedTuple

from twin.floor.finishes import order_finishes
from twin.floor.orders import late_weights
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule


class Merit(NamedTuple):
    """The lower the better, and an earlier field counts before a later one."""

    missing: int
    """Minus the number of operations, so that a schedule that leaves fewer out is better."""
    tardiness: float
    """Weighted by `late_weight`, or else by priority."""
    makespan: float


def merit(plant: Plant, state: State, schedule: Schedule) -> Merit:
    """The figures are rounded, so that noise decides no comparison."""
    weights = late_weights(state)
    finishes = order_finishes(plant, state, schedule)
    tardiness = 0.0
    for name, finish in finishes.items():
        terms = state.orders[name].terms
        if terms.due is not None:
            tardiness += weights[name] * max(finish - terms.due, 0.0)
    makespan = max(max(finishes.values(), default=0.0) - state.now, 0.0)
    return Merit(-len(schedule.operations), round(tardiness, 4), round(makespan, 4))


def workloads(plant: Plant, state: State, schedule: Schedule) -> dict[str, float]:
    """Each station's minutes of processing, by the tables. A subcontractor's are not counted."""
    loads = dict.fromkeys(plant.work_stations, 0.0)
    for operation in schedule.operations:
        if operation.station in plant.outside:
            continue
        step = (state.orders[operation.order].terms.product, operation.step, operation.order)
        minutes = plant.table_duration(step, operation.station, operation.quantity)
        loads[operation.station] += minutes
    return loads
