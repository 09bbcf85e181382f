"""Rush orders: those that come, or are raised, above other work while a schedule is in force."""

from twin.state.model import Order, State


def priorities(state: State) -> dict[str, int]:
    """The priority of each order that has work to schedule."""
    return {order.id: order.terms.priority for order in state.orders.values() if _has_work(order)}


def new_rush_orders(state: State) -> list[str]:
    """The rush orders that the plan in force does not know as such."""
    planned = state.plan.priorities
    if planned is None:
        return []
    new_or_raised = [
        order
        for order in state.orders.values()
        if order.id not in planned or order.terms.priority > planned[order.id]
    ]
    candidates = [order for order in new_or_raised if _has_work(order)]
    if not candidates:
        return []
    lowest = min(priorities(state).values())
    return [order.id for order in candidates if order.terms.priority > lowest]


def rush_orders(state: State) -> list[str]:
    """Every rush order that still has work: those that the plan knows, and then the new ones."""
    known = [
        name for name in state.plan.rush if name in state.orders and _has_work(state.orders[name])
    ]
    return list(dict.fromkeys(known + new_rush_orders(state)))


def _has_work(order: Order) -> bool:
    return order.status == "open" and not order.complete
