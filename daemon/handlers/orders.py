"""Supervisors add and change orders."""

from msgspec.structs import replace

from daemon.desk import Desk, Reply, known
from daemon.messages import AboutOrder, AddOrder, ChangeOrder, ImportOrders, OrderTerms, Refusal
from twin import events as ev
from twin.queued.lots import sublot_count
from twin.state import Order
from twin.tables import MAX_SUBLOTS


def _check_size(desk: Desk, product: str, quantity: int) -> None:
    if desk.plant.queued and sublot_count(desk.plant, product, quantity) > MAX_SUBLOTS // 10:
        raise Refusal("too_many", f"an order may make {MAX_SUBLOTS // 10:,} sublots; split it")


def _terms(desk: Desk, given: OrderTerms) -> ev.Terms:
    _check_size(desk, known("product", given.product, desk.plant.routings), given.quantity)
    release, due = desk.minutes(given.release), desk.minutes(given.due)
    return ev.Terms(given.product, given.quantity, release, due, given.priority or 0)


def objection(order: Order, terms: ev.Terms) -> str | None:
    """Why an order that exists cannot get these terms."""
    begun = order.finished + order.running
    if terms.product != order.terms.product and order.serial:
        return f"pieces of {order.id} are released, so its product cannot change"
    if terms.quantity < begun:
        return f"{begun} pieces of {order.id} are finished or under way; it cannot have fewer"
    return None


def set_terms(desk: Desk, name: str, terms: ev.Terms, listed: bool = False) -> None:
    desk.replan(f"order {name} {'changed' if name in desk.state.orders else 'was added'}")
    desk.emit(ev.OrderSet(desk.at, name, terms, listed))
    needs_people = desk.plant.crewed or not desk.plant.queued
    if needs_people and not any(
        desk.plant.skill(worker, terms.product) > 0 for worker in desk.plant.workers
    ):
        desk.flag("nobody_qualified", name, f"Nobody is qualified for {terms.product} of {name}")


def add_order(desk: Desk, message: AddOrder) -> Reply:
    terms, order = _terms(desk, message), desk.state.orders.get(message.order)
    if message.order in desk.state.retired or order and order.terms != terms:
        raise Refusal("order_exists", f"order {message.order!r} exists; use change_order")
    if order is None:
        set_terms(desk, message.order, terms)
    return {"order": message.order, "added": order is None}


def import_orders(desk: Desk, message: ImportOrders) -> Reply:
    """All or nothing. Orders that exist stay as they are, and are named if they differ."""
    given = {each.order: _terms(desk, each) for each in message.orders}
    if len(given) < len(message.orders):
        raise Refusal("invalid", "orders: an order stands twice")
    orders, retired = desk.state.orders, desk.state.retired
    new = [name for name in given if name not in orders and name not in retired]
    differing = [name for name in given if name in orders and orders[name].terms != given[name]]
    for name in new:
        set_terms(desk, name, given[name])
    return {"added": new, "differing": differing}


def change_order(desk: Desk, message: ChangeOrder) -> Reply:
    order = desk.order(message.order)
    dates = message.model_fields_set & {"release", "due"}
    changes: dict[str, object] = {name: desk.minutes(getattr(message, name)) for name in dates}
    changes |= message.model_dump(include={"quantity", "priority"}, exclude_none=True)
    if not changes:
        raise Refusal("invalid", "give a quantity, release, due or priority")
    terms = replace(order.terms, **changes)
    _check_size(desk, known("product", terms.product, desk.plant.routings), terms.quantity)
    if cause := objection(order, terms):
        raise Refusal("too_few", cause)
    set_terms(desk, order.id, terms)
    return {"order": order.id}


def set_status(desk: Desk, order: Order, status: ev.OrderStatus) -> None:
    if status != order.status:
        desk.emit(ev.OrderStatusSet(desk.at, order.id, status))
        desk.replan(f"order {order.id} is {status}")


def change_status(desk: Desk, message: AboutOrder) -> Reply:
    """Pieces in a worker's hands are completed whatever becomes of their order."""
    order = desk.order(message.order)
    statuses: dict[str, ev.OrderStatus] = {"hold_order": "held", "cancel_order": "cancelled"}
    set_status(desk, order, statuses.get(message.type, "open"))
    return {"order": order.id, "status": order.status, "running": order.running}
