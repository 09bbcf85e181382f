"""How far a schedule falls short of what supervisors have asked for."""

from typing import NamedTuple

from planners.queued.dispatch.pins import PIN_SLACK
from twin.floor.finishes import order_finishes
from twin.floor.orders import priority_weights
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule


class Shortfall(NamedTuple):
    """The lower the better. Pins count before rush orders."""

    pin_minutes: float
    """By which pinned sublots start late."""
    rush_minutes: float
    """The weighted tardiness of the urgent orders."""


def urgent_dues(state: State, rush: list[str]) -> dict[str, float]:
    """The orders that are as urgent as one in `rush`, with when each is wanted.

    They count with it, so that a rush order does not pass them. Without a due date, that is now.
    """
    if not rush:
        return {}
    lowest = min(state.orders[name].terms.priority for name in rush)
    return {
        name: state.now if order.terms.due is None else order.terms.due
        for name, order in state.orders.items()
        if order.terms.priority >= lowest
    }


def shortfall(plant: Plant, state: State, schedule: Schedule) -> Shortfall:
    """Against the state's pins, and the rush orders of its plan."""
    starts = {operation.job: operation.start for operation in schedule.operations}
    pin_minutes = 0.0
    for job, pin in state.pins.items():
        if job in starts:
            pin_minutes += max(starts[job] - pin.start - PIN_SLACK, 0.0)

    rush_minutes = 0.0
    if dues := urgent_dues(state, state.plan.rush):
        weights = priority_weights(state)
        for name, finish in order_finishes(plant, state, schedule).items():
            if name in dues:
                weight = weights.get(state.orders[name].terms.priority, 1.0)
                rush_minutes += weight * max(finish - dues[name], 0.0)
    return Shortfall(round(pin_minutes, 3), round(rush_minutes, 3))
