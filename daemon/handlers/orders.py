"""Supervisors add and change orders."""

from collections.abc import Iterable

from msgspec.structs import replace

from daemon.context import HandlerContext, Reply, check_known
from daemon.handlers import write_offs
from twin.flows.lookup import flow_of
from twin.flows.queued import actions
from twin.protocol.requests import (
    AboutOrder,
    AddOrder,
    ChangeOrder,
    ImportOrders,
    OrderTerms,
    Refusal,
)
from twin.state import events as ev
from twin.state.model import Order, State, terms_checksum


def _check_size(context: HandlerContext, product: str, quantity: int) -> None:
    context.flow.planning.check_order_size(context.plant, product, quantity)


def _terms(context: HandlerContext, given: OrderTerms) -> ev.Terms:
    _check_size(
        context, check_known("product", given.product, context.plant.routings), given.quantity
    )
    release, due = context.to_minutes(given.release), context.to_minutes(given.due)
    return ev.Terms(given.product, given.quantity, release, due, given.priority or 0)


def why_terms_cannot_change(order: Order, terms: ev.Terms) -> str | None:
    """Why an order that exists cannot get these terms."""
    begun = order.finished + order.running
    if terms.product != order.terms.product and order.serial:
        return f"pieces of {order.id} are released, so its product cannot change"
    if terms.quantity < min(begun, order.terms.quantity):
        return f"{begun} pieces of {order.id} are finished or under way; it cannot have fewer"
    return None


def note_routings(context: HandlerContext, products: Iterable[str]) -> None:
    """Keep the steps of these products, so that a later edit of them can be told from them."""
    changed = {}
    for product in products:
        steps = [dict(step.table_minutes) for step in context.plant.routings.get(product, ())]
        if steps != context.state.routings.get(product, []):
            changed[product] = steps
    if changed:
        context.emit(ev.RoutingsNoted(context.at, changed))


def is_closed(state: State, name: str) -> bool:
    """Whether the number is that of an order which has left the live state."""
    return name in state.closed or name in state.retired


def why_closed(name: str) -> str:
    return f"the number {name!r} belongs to an order that is closed; give the new order another"


def set_terms(context: HandlerContext, name: str, terms: ev.Terms, listed: bool = False) -> None:
    context.request_replan(
        f"order {name} {'changed' if name in context.state.orders else 'was added'}"
    )
    context.emit(ev.OrderSet(context.at, name, terms, listed))
    note_routings(context, [terms.product])
    needs_people = flow_of(context.plant).needs_workers(context.plant)
    if needs_people and not any(
        context.plant.skill(worker, terms.product) > 0 for worker in context.plant.workers
    ):
        context.raise_alert(
            "nobody_qualified", name, f"Nobody is qualified for {terms.product} of {name}"
        )


def add_order(context: HandlerContext, message: AddOrder) -> Reply:
    terms, order = _terms(context, message), context.state.orders.get(message.order)
    if is_closed(context.state, message.order):
        raise Refusal("order_exists", why_closed(message.order))
    if order and order.terms != terms:
        raise Refusal("order_exists", f"order {message.order!r} exists; use change_order")
    if order is None:
        set_terms(context, message.order, terms)
    return {"order": message.order, "added": order is None}


def import_orders(context: HandlerContext, message: ImportOrders) -> Reply:
    """All or nothing. Orders that exist stay as they are, and are named if they differ.

    Numbers of `closed` orders are named too, since nothing is made for them.
    """
    given = {each.order: _terms(context, each) for each in message.orders}
    if len(given) < len(message.orders):
        raise Refusal("invalid", "orders: an order stands twice")
    state = context.state
    closed = [name for name in given if is_closed(state, name)]
    new = [name for name in given if name not in state.orders and not is_closed(state, name)]
    differing = [name for name, terms in given.items() if _differs(state, name, terms)]
    for name in new:
        set_terms(context, name, given[name])
    for name in closed:
        if name in differing:
            context.raise_alert(
                "number_reused", name, f"Nothing was imported for {name}: {why_closed(name)}"
            )
    return {"added": new, "differing": differing, "closed": closed}


def _differs(state: State, name: str, terms: ev.Terms) -> bool:
    if name in state.orders:
        return state.orders[name].terms != terms
    if name in state.closed:
        return state.closed[name].terms != terms_checksum(terms)
    return name in state.retired


def change_order(context: HandlerContext, message: ChangeOrder) -> Reply:
    if is_closed(context.state, message.order):
        raise Refusal("unknown_order", why_closed(message.order))
    order = context.order(message.order)
    dates = message.model_fields_set & {"release", "due"}
    changes: dict[str, object] = {
        name: context.to_minutes(getattr(message, name)) for name in dates
    }
    changes |= message.model_dump(include={"quantity", "priority"}, exclude_none=True)
    if not changes:
        raise Refusal("invalid", "give a quantity, release, due or priority")
    terms = replace(order.terms, **changes)
    _check_size(
        context, check_known("product", terms.product, context.plant.routings), terms.quantity
    )
    if cause := why_terms_cannot_change(order, terms):
        raise Refusal("too_few", cause)
    set_terms(context, order.id, terms)
    return {"order": order.id}


def set_status(context: HandlerContext, order: Order, status: ev.OrderStatus) -> None:
    """Work that has been started is completed, whatever becomes of its order."""
    if status == order.status:
        return
    was_cancelled = order.status == "cancelled"
    context.emit(ev.OrderStatusSet(context.at, order.id, status))
    if was_cancelled:
        write_offs.bring_back(context, order)
    if status != "open":
        write_offs.withdraw_unstarted(context, order)
        write_offs.close_work(context, order)
    context.request_replan(f"order {order.id} is {status}")


def _resume_all(context: HandlerContext, order: Order) -> None:
    """Offer again whatever of the order was paused and set aside."""
    for resumed in list(actions.resume_all(context.state, context.at, order.id)):
        context.emit(resumed)
        context.clear_alert("set_aside", resumed.job)
        context.request_replan(f"{resumed.job} was resumed")
    for job in write_offs.pieces_on_floor(context.state, order):
        if job.phase == "parked" and job.paused:
            context.emit(ev.Resumed(context.at, job.id))


def change_status(context: HandlerContext, message: AboutOrder) -> Reply:
    order = context.order(message.order)
    statuses: dict[str, ev.OrderStatus] = {"hold_order": "held", "cancel_order": "cancelled"}
    status = statuses.get(message.type, "open")
    if order.status == "cancelled" and status != "cancelled":
        check_known("product", order.terms.product, context.plant.routings)
    if order.before_removal:  # A supervisor's word now stands, whatever its row does.
        context.emit(ev.RowRemoved(context.at, order.id, None))
    context.clear_alert("order_removed", order.id)
    # Lifting a hold leaves aside what the floor has set aside for a reason of its own.
    if status == order.status == "open":
        _resume_all(context, order)
    set_status(context, order, status)
    return {"order": order.id, "status": order.status, "running": order.running}
