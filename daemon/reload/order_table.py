"""The orders table against the state's orders. Nothing is cancelled or repeated in silence."""

from collections.abc import Iterator

from msgspec.structs import replace

from daemon.context import HandlerContext
from daemon.handlers import orders
from twin.errors import InputProblem
from twin.floor.orders import terms_of
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.model import Order, State, alert_key, terms_checksum


def _merged(order: Order, listed: ev.Terms) -> ev.Terms:
    """A cell that the planner has edited wins; elsewhere a supervisor's change stays."""
    before = order.listed or order.terms
    fields = (
        name for name in listed.__struct_fields__ if getattr(listed, name) != getattr(before, name)
    )
    return replace(order.terms, **{name: getattr(listed, name) for name in fields})


def wrong_rows(plant: Plant, state: State) -> Iterator[InputProblem]:
    for row in plant.orders:
        known = state.orders.get(row.order)
        if known and (
            cause := orders.why_terms_cannot_change(known, _merged(known, terms_of(row)))
        ):
            yield InputProblem("orders", cause, "Correct the row", row.row)


def without_row(plant: Plant, state: State) -> list[Order]:
    """The unfinished orders that came from the table, and are no longer in it."""
    rows = {row.order for row in plant.orders}
    gone = (order for order in state.orders.values() if order.listed and order.id not in rows)
    return [order for order in gone if order.status != "cancelled" and not order.complete]


def cut_short(plant: Plant, state: State, before: Plant | None) -> InputProblem | None:
    """A problem if the table looks like the first part of an export, the rest not yet written.

    One row that is gone from its end is taken to be meant, unless the row before it has changed
    too or none is left. So is an order whose product has gone with it.
    """
    lost = [each.id for each in without_row(plant, state) if each.terms.product in plant.routings]
    if not lost:
        return None
    if plant.orders:
        last = plant.orders[-1]
        names = [row.order for row in before.orders] if before else list(state.orders)
        if last.order not in names:
            return None
        tail = set(names[names.index(last.order) + 1 :])
        rows = {row.order for row in plant.orders}
        known = state.orders.get(last.order)
        is_last_changed = known is not None and known.listed not in (None, terms_of(last))
        if tail & rows or len(tail.intersection(lost)) < (1 if is_last_changed else 2):
            return None
    shown = ", ".join(lost[:3]) + (f" and {len(lost) - 3} more" if lost[3:] else "")
    return InputProblem(
        "orders",
        f"the table ends before the rows of {shown}, so it looks half written",
        "Export it again. If they are not wanted, cancel them with `floortwin order cancel`",
    )


def cancel(context: HandlerContext, order: Order) -> None:
    """Cancel an order whose row is gone, in such a way that the row's return undoes it."""
    context.emit(ev.RowRemoved(context.at, order.id, order.status))
    orders.set_status(context, order, "cancelled")
    context.raise_alert(
        "order_removed", order.id, f"{order.id} left the orders table and is cancelled"
    )


def enter_rows(context: HandlerContext) -> None:
    for row in context.plant.orders:
        if not orders.is_closed(context.state, row.order):
            _enter_row(context, row.order, terms_of(row))


def _enter_row(context: HandlerContext, name: str, listed: ev.Terms) -> None:
    order = context.state.orders.get(name)
    if order is None:
        orders.set_terms(context, name, listed, listed=True)
        return
    if order.listed != listed:
        terms, was_complete = _merged(order, listed), order.complete
        orders.set_terms(context, name, listed, listed=True)
        if terms != listed:
            orders.set_terms(context, name, terms)
        if was_complete and not order.complete:
            more = terms.quantity - order.finished
            text = (
                f"{name} was done, and its row now asks for {terms.quantity} pieces, so {more} more"
                " are made. If it is a new order, give it a number of its own"
            )
            context.raise_alert("order_reopened", name, text)
    status = order.before_removal
    if status is None and order.status == "cancelled":
        # In format 1 only the alert tells that it was the missing row that cancelled it.
        status = "open" if alert_key("order_removed", name) in context.state.alerts else None
    if status:
        context.emit(ev.RowRemoved(context.at, name, None))
        orders.set_status(context, order, status)
        context.clear_alert("order_removed", name)


def note_closed_rows(context: HandlerContext) -> None:
    """Tell the row of a closed order that was simply left in the table from one that is new."""
    closed = context.state.closed
    rows = {
        row.order: terms_checksum(terms_of(row))
        for row in context.plant.orders
        if row.order in closed
    }
    changed = {
        name: rows.get(name, 0) for name, order in closed.items() if order.row != rows.get(name, 0)
    }
    for name, row in changed.items():
        if not row:
            context.clear_alert("number_reused", name)
        elif closed[name].row is not None:
            text = f"Nothing is made for the row of {name}: {orders.why_closed(name)}"
            context.raise_alert("number_reused", name, text)
    if changed:
        context.emit(ev.ClosedRowsNoted(context.at, changed))
