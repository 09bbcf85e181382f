"""The orders of a floor: their terms, and what their priorities and their lateness weigh."""

from twin.plant.tables import OrderRow
from twin.state import events as ev
from twin.state.model import State

PRIORITY_RATIO = 4.0
"""How many times as much a priority weighs as the next lower one."""
HIGHEST_WEIGHT = 1000
"""With many priorities the ratio shrinks, so that the highest weighs no more than this."""


LARGEST_EXPONENT = 10
"""Beside a `late_weight`, a priority beyond this, or below its negative, weighs as that limit."""


def terms_of(row: OrderRow) -> ev.Terms:
    """What a row of the orders table asks for."""
    return ev.Terms(
        product=row.product,
        quantity=row.quantity,
        release=row.release,
        due=row.due,
        priority=row.priority,
        late_weight=row.late_weight,
    )


def priority_weights(state: State) -> dict[int, float]:
    """What a minute of work or lateness weighs at each priority of an unfinished order.

    The lowest weighs 1. Only the order of the priorities matters, not how far apart they are.
    """
    levels = sorted({order.terms.priority for order in state.orders.values() if not order.complete})
    steps_to_highest = max(len(levels) - 1, 1)
    ratio = min(PRIORITY_RATIO, HIGHEST_WEIGHT ** (1 / steps_to_highest))
    return {priority: ratio**index for index, priority in enumerate(levels)}


def late_weights(state: State) -> dict[str, float]:
    """What a minute of each order's lateness weighs.

    While no order has a `late_weight`, that follows from `priority_weights`.
    """
    terms = {order.id: order.terms for order in state.orders.values()}
    if all(own.late_weight is None for own in terms.values()):
        by_priority = priority_weights(state)
        return {name: by_priority.get(own.priority, 1.0) for name, own in terms.items()}
    return {name: _late_weight(own) for name, own in terms.items()}


def _late_weight(terms: ev.Terms) -> float:
    if terms.late_weight is not None:
        return terms.late_weight
    exponent = min(max(terms.priority, -LARGEST_EXPONENT), LARGEST_EXPONENT)
    return float(PRIORITY_RATIO**exponent)
