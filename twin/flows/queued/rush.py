"""Rush orders: those that come, or are raised, above other work while a schedule is in force."""

from twin.state.model import Order, State


def _unfinished(state: State) -> list[Order]:
    return [each for each in state.orders.values() if each.status == "open" and not each.complete]


def priorities(state: State) -> dict[str, int]:
    """The priority of each order that has work to schedule."""
    return {order.id: order.terms.priority for order in _unfinished(state)}


def new_rush_orders(state: State) -> list[str]:
    """The rush orders that the plan in force does not know as such."""
    known = state.plan.priorities
    if known is None:
        return []
    raised = [
        order
        for order in state.orders.values()
        if order.id not in known or order.terms.priority > known[order.id]
    ]
    raised = [order for order in raised if order.status == "open" and not order.complete]
    if not raised:
        return []
    lowest = min(priorities(state).values())
    return [order.id for order in raised if order.terms.priority > lowest]


def rush_orders(state: State) -> list[str]:
    """All that are not finished yet."""
    unfinished = priorities(state) if state.plan.rush else {}
    earlier = [name for name in state.plan.rush if name in unfinished]
    return list(dict.fromkeys(earlier + new_rush_orders(state)))
