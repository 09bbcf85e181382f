"""Supervisors add and change orders."""

from collections.abc import Iterable

from msgspec.structs import replace

from daemon.desk import Desk, Reply, known
from daemon.handlers import write_offs
from daemon.messages import AboutOrder, AddOrder, ChangeOrder, ImportOrders, OrderTerms, Refusal
from twin import events as ev
from twin.queued import moves
from twin.queued.lots import sublot_count
from twin.state import Order, State, checksum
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
    if terms.quantity < min(begun, order.terms.quantity):
        return f"{begun} pieces of {order.id} are finished or under way; it cannot have fewer"
    return None


def note_routings(desk: Desk, products: Iterable[str]) -> None:
    """Keep the steps of these products, so that a later edit of them can be told from them."""
    changed = {}
    for product in products:
        steps = [dict(step.minutes) for step in desk.plant.routings.get(product, ())]
        if steps != desk.state.routings.get(product, []):
            changed[product] = steps
    if changed:
        desk.emit(ev.RoutingsNoted(desk.at, changed))


def is_closed(state: State, name: str) -> bool:
    """Whether the number is that of an order which has left the live state."""
    return name in state.closed or name in state.retired


def why_closed(name: str) -> str:
    return f"the number {name!r} belongs to an order that is closed; give the new order another"


def set_terms(desk: Desk, name: str, terms: ev.Terms, listed: bool = False) -> None:
    desk.replan(f"order {name} {'changed' if name in desk.state.orders else 'was added'}")
    desk.emit(ev.OrderSet(desk.at, name, terms, listed))
    note_routings(desk, [terms.product])
    needs_people = desk.plant.crewed or not desk.plant.queued
    if needs_people and not any(
        desk.plant.skill(worker, terms.product) > 0 for worker in desk.plant.workers
    ):
        desk.flag("nobody_qualified", name, f"Nobody is qualified for {terms.product} of {name}")


def add_order(desk: Desk, message: AddOrder) -> Reply:
    terms, order = _terms(desk, message), desk.state.orders.get(message.order)
    if is_closed(desk.state, message.order):
        raise Refusal("order_exists", why_closed(message.order))
    if order and order.terms != terms:
        raise Refusal("order_exists", f"order {message.order!r} exists; use change_order")
    if order is None:
        set_terms(desk, message.order, terms)
    return {"order": message.order, "added": order is None}


def import_orders(desk: Desk, message: ImportOrders) -> Reply:
    """All or nothing. Orders that exist stay as they are, and are named if they differ.

    Numbers of `closed` orders are named too, since nothing is made for them.
    """
    given = {each.order: _terms(desk, each) for each in message.orders}
    if len(given) < len(message.orders):
        raise Refusal("invalid", "orders: an order stands twice")
    state = desk.state
    closed = [name for name in given if is_closed(state, name)]
    new = [name for name in given if name not in state.orders and not is_closed(state, name)]
    differing = [name for name, terms in given.items() if _differs(state, name, terms)]
    for name in new:
        set_terms(desk, name, given[name])
    for name in closed:
        if name in differing:
            desk.flag("number_reused", name, f"Nothing was imported for {name}: {why_closed(name)}")
    return {"added": new, "differing": differing, "closed": closed}


def _differs(state: State, name: str, terms: ev.Terms) -> bool:
    if name in state.orders:
        return state.orders[name].terms != terms
    if name in state.closed:
        return state.closed[name].terms != checksum(terms)
    return name in state.retired


def change_order(desk: Desk, message: ChangeOrder) -> Reply:
    if is_closed(desk.state, message.order):
        raise Refusal("unknown_order", why_closed(message.order))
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
    """Work that has been started is completed, whatever becomes of its order."""
    if status == order.status:
        return
    was_cancelled = order.status == "cancelled"
    desk.emit(ev.OrderStatusSet(desk.at, order.id, status))
    if was_cancelled:
        write_offs.bring_back(desk, order)
    if status != "open":
        write_offs.withdraw_unstarted(desk, order)
        write_offs.close_work(desk, order)
    desk.replan(f"order {order.id} is {status}")


def _resume_all(desk: Desk, order: Order) -> None:
    """Offer again whatever of the order was paused and set aside."""
    for resumed in list(moves.resume_all(desk.state, desk.at, order.id)):
        desk.emit(resumed)
        desk.clear("set_aside", resumed.job)
        desk.replan(f"{resumed.job} was resumed")
    for job in write_offs.pieces_on_floor(desk.state, order):
        if job.phase == "parked" and job.paused:
            desk.emit(ev.Resumed(desk.at, job.id))


def change_status(desk: Desk, message: AboutOrder) -> Reply:
    order = desk.order(message.order)
    statuses: dict[str, ev.OrderStatus] = {"hold_order": "held", "cancel_order": "cancelled"}
    status = statuses.get(message.type, "open")
    if order.status == "cancelled" and status != "cancelled":
        known("product", order.terms.product, desk.plant.routings)
    if order.before_removal:  # A supervisor's word now stands, whatever its row does.
        desk.emit(ev.RowRemoved(desk.at, order.id, None))
    desk.clear("order_removed", order.id)
    # Lifting a hold leaves aside what the floor has set aside for a reason of its own.
    if status == order.status == "open":
        _resume_all(desk, order)
    set_status(desk, order, status)
    return {"order": order.id, "status": order.status, "running": order.running}
