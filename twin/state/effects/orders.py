"""The terms and status of orders."""

from twin.state import events as ev
from twin.state.effects.common import effect
from twin.state.model import Order, State


@effect
def _order_set(state: State, event: ev.OrderSet) -> None:
    order = state.orders.setdefault(event.order, Order(event.order, event.terms))
    order.terms = event.terms
    order.changed = event.at
    if event.listed:
        order.listed = event.terms


@effect
def _order_status_set(state: State, event: ev.OrderStatusSet) -> None:
    order = state.orders[event.order]
    order.status = event.status
    order.changed = event.at


@effect
def _batch_noted(state: State, event: ev.BatchNoted) -> None:
    """Batches are kept in the journal alone, where `report` finds them."""
