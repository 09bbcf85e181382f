"""Supervisors add and change orders, put them on hold, resume them and cancel them.

An order's terms are its product, quantity, release, due time, priority and late weight. A reload of
the orders table sets terms and status through the same functions as these handlers do.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from daemon.context import HandlerContext, check_known
from daemon.handlers import write_offs
from daemon.handlers.progress import read_progress
from twin.flows.lookup import flow_of
from twin.flows.queued import actions
from twin.flows.queued.yields import expected_good
from twin.plant.model import Plant
from twin.plant.routings import own_routing_name
from twin.protocol.replies.supervision import (
    AddOrderReply,
    ChangeOrderReply,
    ImportOrdersReply,
    OrderStatusReply,
)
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

_STATUS_AFTER: dict[str, ev.OrderStatus] = {
    "hold_order": "held",
    "resume_order": "open",
    "cancel_order": "cancelled",
}


# An order's terms.


def add_order(context: HandlerContext, message: AddOrder) -> AddOrderReply:
    """Add an order. If it exists with the same terms, that is accepted and changes nothing."""
    name = message.order
    terms = _read_terms(context, message)
    if is_closed(context.state, name):
        raise Refusal("order_exists", why_closed(name))
    existing = context.state.orders.get(name)
    if existing is None:
        set_terms(context, name, terms)
    elif existing.terms != terms:
        raise Refusal("order_exists", f"order {name!r} exists; use change_order")
    return AddOrderReply(order=name, added=existing is None)


def import_orders(context: HandlerContext, message: ImportOrders) -> ImportOrdersReply:
    """Add those of a list of orders that are new. One faulty order refuses the whole list.

    Orders that exist stay as they are, and are named if they differ. Numbers of closed orders are
    named too, since nothing is made for them.
    """
    state = context.state
    given = {row.order: _read_terms(context, row) for row in message.orders}
    if len(given) < len(message.orders):
        raise Refusal("invalid", "orders: an order stands twice")
    closed = [name for name in given if is_closed(state, name)]
    new = [name for name in given if name not in state.orders and not is_closed(state, name)]
    differing = [name for name, terms in given.items() if _has_other_terms(state, name, terms)]
    for name in new:
        set_terms(context, name, given[name])
    for name in closed:
        if name in differing:
            text = f"Nothing was imported for {name}: {why_closed(name)}"
            context.raise_alert("number_reused", name, text)
    return ImportOrdersReply(added=new, differing=differing, closed=closed)


def _has_other_terms(state: State, name: str, terms: ev.Terms) -> bool:
    """Whether an order of this number is known, and not known to have these terms."""
    if name in state.orders:
        return state.orders[name].terms != terms
    if name in state.closed:
        return state.closed[name].terms != terms_checksum(terms)
    return name in state.retired  # Format 1 kept only the number.


def change_order(context: HandlerContext, message: ChangeOrder) -> ChangeOrderReply:
    """Change the terms that the message gives, and leave the others."""
    if is_closed(context.state, message.order):
        raise Refusal("unknown_order", why_closed(message.order))
    order = context.order(message.order)
    changes = _read_changes(context, message)
    if not changes:
        raise Refusal("invalid", "give a quantity, release, due, priority or late_weight")
    terms = replace(order.terms, **changes)
    _check_can_be_made(context, order.id, terms.product, terms.quantity)
    if reason := why_terms_cannot_change(context.plant, context.state, order, terms):
        raise Refusal("too_few", reason)
    set_terms(context, order.id, terms)
    return ChangeOrderReply(order=order.id)


def _read_changes(context: HandlerContext, message: ChangeOrder) -> dict[str, float | None]:
    """The new terms by name. A null removes a time or a weight, and means nothing else."""
    changes: dict[str, float | None] = {}
    if "release" in message.model_fields_set:
        changes["release"] = context.to_minutes(message.release)
    if "due" in message.model_fields_set:
        changes["due"] = context.to_minutes(message.due)
    if "late_weight" in message.model_fields_set:
        changes["late_weight"] = message.late_weight
    if message.quantity is not None:
        changes["quantity"] = message.quantity
    if message.priority is not None:
        changes["priority"] = message.priority
    return changes


def _read_terms(context: HandlerContext, given: OrderTerms) -> ev.Terms:
    _check_can_be_made(context, given.order, given.product, given.quantity)
    return ev.Terms(
        product=given.product,
        quantity=given.quantity,
        release=context.to_minutes(given.release),
        due=context.to_minutes(given.due),
        priority=given.priority or 0,
        late_weight=given.late_weight,
    )


def _check_can_be_made(context: HandlerContext, order: str, product: str, quantity: int) -> None:
    plant = context.plant
    check_has_routing(plant, product, order)
    context.flow.planning.check_order_size(plant, plant.routing_name(product, order), quantity)


def check_has_routing(plant: Plant, product: str, order: str) -> None:
    """Refuse a product for which the tables have no steps, unless the order has its own."""
    if (product, order) not in plant.own_routings:
        check_known("product", product, plant.products)


def why_terms_cannot_change(
    plant: Plant, state: State, order: Order, terms: ev.Terms
) -> str | None:
    """Why an order that exists cannot get these terms; None if it can."""
    if terms.product != order.terms.product and order.serial:
        return f"pieces of {order.id} are released, so its product cannot change"
    if terms.quantity >= order.terms.quantity:
        return None
    begun = order.finished + order.running - _scrap_to_come(plant, state, order)
    if 100 * begun > terms.quantity * (100 + plant.settings.orders.overrun_percent):
        return f"{begun} pieces of {order.id} are finished or under way; it cannot have fewer"
    return None


def _scrap_to_come(plant: Plant, state: State, order: Order) -> int:
    """How many pieces of the order's lots are under way only because of the planned yields."""
    routing = plant.routing(order.terms.product, order.id)
    return sum(
        lot.running - expected_good(routing, lot)
        for lot in write_offs.lots_on_floor(state, order)
        if len(lot.steps) == len(routing)  # Tables that a lot does not fit are refused for that.
    )


def is_closed(state: State, name: str) -> bool:
    """Whether the number is that of an order which has left the live state."""
    return name in state.closed or name in state.retired


def why_closed(name: str) -> str:
    """The words that refuse the number of a closed order."""
    return f"the number {name!r} belongs to an order that is closed; give the new order another"


def set_terms(context: HandlerContext, name: str, terms: ev.Terms, listed: bool = False) -> None:
    """Add the order or give it new terms. They are `listed` if they come from the orders table."""
    plant = context.plant
    what_happened = "changed" if name in context.state.orders else "was added"
    context.request_replan(f"order {name} {what_happened}")
    context.emit(ev.OrderSet(context.at, name, terms, listed))
    order = context.state.orders[name]
    note_routings(context, [order])
    if not listed:  # A reload reads the progress table once all its orders stand.
        read_progress(context, order)
    if not flow_of(plant).needs_workers(plant):
        return
    if not _has_qualified_workers(plant, plant.routing_name(terms.product, name)):
        text = f"Nobody is qualified for {terms.product} of {name}"
        context.raise_alert("nobody_qualified", name, text)


def _has_qualified_workers(plant: Plant, routing_name: str) -> bool:
    """A carried piece needs one worker for all its steps. Each step of a lot may have another."""
    if not plant.crewed:
        return any(plant.skill(worker, routing_name) > 0 for worker in plant.workers)
    return all(
        any(
            station in plant.outside or plant.skill(worker, routing_name, station) > 0
            for station in step.stations
            for worker in plant.workers
        )
        for step in plant.routings.get(routing_name, ())
    )


def note_routings(context: HandlerContext, orders: Iterable[Order]) -> None:
    """Store the present steps of these orders, so that a reload can tell what was edited.

    A routing that has left the tables is stored as one without steps.
    """
    state = context.state
    names = dict.fromkeys(
        name
        for order in orders
        for name in (order.terms.product, own_routing_name(order.terms.product, order.id))
    )
    changed = {}
    numbered = {}
    for name in names:
        routing = context.plant.routings.get(name, ())
        steps = [dict(step.table_minutes) for step in routing]
        counts_from_one = all(step.number == step.position for step in routing)
        numbers = None if counts_from_one else [step.number for step in routing]
        if steps != state.routings.get(name, []) or numbers != state.step_numbers.get(name):
            changed[name] = steps
            if numbers:
                numbered[name] = numbers
    if changed:
        context.emit(ev.RoutingsNoted(context.at, changed, numbered))


# An order's status.


def change_status(context: HandlerContext, message: AboutOrder) -> OrderStatusReply:
    """Handle `hold_order`, `resume_order` or `cancel_order`."""
    order = context.order(message.order)
    status = _STATUS_AFTER[message.type]
    if order.status == "cancelled" and status != "cancelled":
        check_has_routing(context.plant, order.terms.product, order.id)
    if order.before_removal:
        # The supervisor's word stands, even if the order's row comes back to the table.
        context.emit(ev.RowRemoved(context.at, order.id, None))
    context.clear_alert("order_removed", order.id)
    # Lifting a hold leaves aside what the floor has set aside for a reason of its own.
    # Only resuming an order that is open already brings that back.
    if status == order.status == "open":
        _resume_set_aside(context, order)
    set_status(context, order, status)
    read_progress(context, order)
    return OrderStatusReply(order=order.id, status=order.status, running=order.running)


def _resume_set_aside(context: HandlerContext, order: Order) -> None:
    """Offer again the order's sublots and pieces that were paused and set aside."""
    for resumed in list(actions.resume_all(context.state, context.at, order.id)):
        context.emit(resumed)
        context.clear_alert("set_aside", resumed.job)
        context.request_replan(f"{resumed.job} was resumed")
    for job in write_offs.pieces_on_floor(context.state, order):
        if job.phase == "parked" and job.paused:
            context.emit(ev.Resumed(context.at, job.id))


def set_status(context: HandlerContext, order: Order, status: ev.OrderStatus) -> None:
    """Give the order a status. A job that has been started is completed in any case."""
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
