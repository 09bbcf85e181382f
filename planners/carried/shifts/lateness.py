"""What an order's `late_weight` does to the losses that a shift plan takes for its lateness."""

from twin.floor.orders import HIGHEST_WEIGHT, late_weights, priority_weights
from twin.state.model import State


def lateness_factors(state: State) -> dict[str, float]:
    """By unfinished order, what those losses are multiplied by. Empty without late weights.

    The losses are shares of a piece's worth, which its priority has weighted already. Late weights
    have no unit, so the least that is not 0 counts as 1.
    """
    if all(order.terms.late_weight is None for order in state.orders.values()):
        return {}
    late = late_weights(state)
    by_priority = priority_weights(state)
    orders = [order for order in state.orders.values() if not order.complete]
    least = min((late[order.id] for order in orders if late[order.id]), default=1.0)
    return {
        order.id: min(late[order.id] / least, HIGHEST_WEIGHT) / by_priority[order.terms.priority]
        for order in orders
    }
