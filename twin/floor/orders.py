"""The orders of a floor: how they enter the state, and what their priorities weigh."""

from twin.plant.model import Plant
from twin.plant.tables import OrderRow
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State

PRIORITY_RATIO = 4.0
"""How many times as much a priority weighs as the next lower one."""
HIGHEST_WEIGHT = 1000
"""With many priorities the ratio shrinks, so that the highest weighs no more than this."""


def terms_of(row: OrderRow) -> ev.Terms:
    """What a row of the orders table asks for."""
    return ev.Terms(
        product=row.product,
        quantity=row.quantity,
        release=row.release,
        due=row.due,
        priority=row.priority,
    )


def initial_state(plant: Plant, start: float) -> State:
    """The state at `start` with the orders table entered and nothing done."""
    state = State(now=start)
    for row in plant.orders:
        apply(state, ev.OrderSet(start, row.order, terms_of(row), listed=True))
    return state


def priority_weights(state: State) -> dict[int, float]:
    """What a minute of work or lateness weighs at each priority of an unfinished order.

    The lowest weighs 1. Only the order of the priorities matters, not how far apart they are.
    """
    levels = sorted({order.terms.priority for order in state.orders.values() if not order.complete})
    steps_to_highest = max(len(levels) - 1, 1)
    ratio = min(PRIORITY_RATIO, HIGHEST_WEIGHT ** (1 / steps_to_highest))
    return {priority: ratio**index for index, priority in enumerate(levels)}
