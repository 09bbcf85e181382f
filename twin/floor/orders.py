"""The orders of a floor."""

from twin.plant.model import Plant
from twin.plant.tables import OrderRow
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State

PRIORITY_STEP = 4.0


def terms_of(row: OrderRow) -> ev.Terms:
    return ev.Terms(row.product, row.quantity, row.release, row.due, row.priority)


def initial_state(plant: Plant, start: float) -> State:
    """The floor at `start` with the orders table entered and nothing done."""
    state = State(now=start)
    for row in plant.orders:
        apply(state, ev.OrderSet(start, row.order, terms_of(row), listed=True))
    return state


def priority_weights(state: State) -> dict[int, float]:
    """What a minute of work or lateness weighs at each priority; only their order matters."""
    levels = sorted({order.terms.priority for order in state.orders.values() if not order.complete})
    step = min(PRIORITY_STEP, 1000 ** (1 / max(len(levels) - 1, 1)))
    return {priority: step**index for index, priority in enumerate(levels)}
