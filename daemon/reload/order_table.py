"""The orders table against the state's orders. Nothing is cancelled or repeated in silence.

An order has two sets of terms: `listed`, as its row last had them, and `terms`, which are in force
and which a supervisor may have changed. Comparing a row with `listed` shows what the planner has
edited since. An order that came by message has no row, and the table leaves it alone.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from daemon.context import HandlerContext
from daemon.handlers import orders
from daemon.reload.misfits import unfinished_orders
from twin.errors import InputProblem
from twin.floor.orders import terms_of
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.model import Order, State, alert_key, terms_checksum

ORDERS_NAMED = 3
"""The problem about a half-written table names so many of the orders that it lacks."""
NO_ROW = 0
"""Stands for the checksum of a closed order's row, where the table has none."""


# Checks, which change nothing.


def wrong_rows(plant: Plant, state: State) -> Iterator[InputProblem]:
    """A problem for each row that asks for a change which its order can no longer take."""
    for row in plant.orders:
        order = state.orders.get(row.order)
        if order is None:
            continue
        terms = _merged_terms(order, terms_of(row))
        if cause := orders.why_terms_cannot_change(plant, state, order, terms):
            yield InputProblem("orders", cause, "Correct the row", row.row)


def _merged_terms(order: Order, listed: ev.Terms) -> ev.Terms:
    """The order's terms with each cell that the planner has edited. Other changes stay."""
    listed_before = order.listed or order.terms
    edited = {
        name: getattr(listed, name)
        for name in listed.__struct_fields__
        if getattr(listed, name) != getattr(listed_before, name)
    }
    return replace(order.terms, **edited)


def without_row(plant: Plant, state: State) -> list[Order]:
    """The unfinished orders that came from the table, and are no longer in it."""
    in_table = {row.order for row in plant.orders}
    return [
        order for order in unfinished_orders(state) if order.listed and order.id not in in_table
    ]


def cut_short(plant: Plant, state: State, before: Plant | None) -> InputProblem | None:
    """A problem if the table looks like the first part of an export, the rest not yet written.

    `before` has the tables in force, if there are any. An order whose product has gone with it is
    taken to be meant to go.
    """
    lost = [
        order.id
        for order in without_row(plant, state)
        if plant.routing(order.terms.product, order.id)
    ]
    if not lost:
        return None
    if plant.orders and not _has_lost_its_end(plant, state, before, lost):
        return None
    named = ", ".join(lost[:ORDERS_NAMED])
    if len(lost) > ORDERS_NAMED:
        named += f" and {len(lost) - ORDERS_NAMED} more"
    return InputProblem(
        "orders",
        f"the table ends before the rows of {named}, so it looks half written",
        "Export it again. If they are not wanted, cancel them with `floortwin order cancel`",
    )


def _has_lost_its_end(plant: Plant, state: State, before: Plant | None, lost: list[str]) -> bool:
    """Whether all the rows that once followed the table's last row are gone, and not on purpose.

    One `lost` order among them is taken to be meant, unless the last row has changed too: then
    the file may break off in the middle of that row.
    """
    last_row = plant.orders[-1]
    old_sequence = [row.order for row in before.orders] if before else list(state.orders)
    if last_row.order not in old_sequence:
        return False
    old_end = set(old_sequence[old_sequence.index(last_row.order) + 1 :])
    if any(row.order in old_end for row in plant.orders):
        return False  # The table was sorted anew.

    last_order = state.orders.get(last_row.order)
    has_changed = last_order is not None and last_order.listed not in (None, terms_of(last_row))
    may_be_meant = 0 if has_changed else 1
    return len(old_end.intersection(lost)) > may_be_meant


# Changes to the state.


def cancel(context: HandlerContext, order: Order) -> None:
    """Cancel an order whose row is gone, in such a way that the row's return undoes it."""
    context.emit(ev.RowRemoved(context.at, order.id, order.status))
    orders.set_status(context, order, "cancelled")
    context.raise_alert(
        "order_removed", order.id, f"{order.id} left the orders table and is cancelled"
    )


def enter_rows(context: HandlerContext) -> None:
    """Add the orders of new rows, and follow the rows that were edited or have come back."""
    for row in context.plant.orders:
        if orders.is_closed(context.state, row.order):
            continue
        listed = terms_of(row)
        order = context.state.orders.get(row.order)
        if order is None:
            orders.set_terms(context, row.order, listed, listed=True)
            continue
        if order.listed != listed:
            _follow_edit(context, order, listed)
        _undo_removal(context, order)


def _follow_edit(context: HandlerContext, order: Order, listed: ev.Terms) -> None:
    terms = _merged_terms(order, listed)
    was_complete = order.complete
    orders.set_terms(context, order.id, listed, listed=True)
    if terms != listed:  # Put the supervisor's changes back on top of the row.
        orders.set_terms(context, order.id, terms)
    if was_complete and not order.complete:
        more = terms.quantity - order.finished
        text = (
            f"{order.id} was done, and its row now asks for {terms.quantity} pieces, so {more} more"
            " are made. If it is a new order, give it a number of its own"
        )
        context.raise_alert("order_reopened", order.id, text)


def _undo_removal(context: HandlerContext, order: Order) -> None:
    """Give an order its status back, if it was cancelled only because its row was gone."""
    status = order.before_removal
    # In a database of format 1, only the alert tells that the missing row cancelled it.
    has_alert = alert_key("order_removed", order.id) in context.state.alerts
    if status is None and order.status == "cancelled" and has_alert:
        status = "open"
    if status:
        context.emit(ev.RowRemoved(context.at, order.id, None))
        orders.set_status(context, order, status)
        context.clear_alert("order_removed", order.id)


def note_closed_rows(context: HandlerContext) -> None:
    """Keep a checksum of each closed order's row, and raise an alert when such a row changes.

    A row that was simply left in the table is harmless. One that has changed or come back is
    probably a new order under an old number, and nothing would be made for it.
    """
    closed = context.state.closed
    checksums = {
        row.order: terms_checksum(terms_of(row))
        for row in context.plant.orders
        if row.order in closed
    }
    changed = {}
    for name, order in closed.items():
        row_checksum = checksums.get(name, NO_ROW)
        if row_checksum == order.row:
            continue
        changed[name] = row_checksum
        if row_checksum == NO_ROW:
            context.clear_alert("number_reused", name)
        elif order.row is not None:  # None: it has just been closed, and no row is noted yet.
            text = f"Nothing is made for the row of {name}: {orders.why_closed(name)}"
            context.raise_alert("number_reused", name, text)
    if changed:
        context.emit(ev.ClosedRowsNoted(context.at, changed))
