"""Reads the progress table: the work that was done on an order before the daemon knew it.

An order's rows are read once. From then on the floor's reports count, so it makes no difference
if the rows are edited, removed or read again after a restart. The rows of an order that is on hold
or cancelled wait until it is open. Under the events clock all wait for the first message, since
waits and running work are counted from the time at which they are entered.
"""

from daemon.context import HandlerContext
from daemon.handlers.write_offs import lots_on_floor
from twin.flows.lookup import flow_of
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import Order, State


def read_progress_table(context: HandlerContext) -> None:
    """Read the rows of each order whose rows have not been read."""
    for order in _unread(context.plant, context.state):
        read_progress(context, order)


def read_progress(context: HandlerContext, order: Order) -> None:
    """Enter the order's rows if they are unread, or else say why that cannot be done."""
    plant = context.plant
    if not context.state.now or not _is_unread(plant, context.state, order):
        return
    refusal = _why_not_entered(plant, order)
    context.emit(ev.ProgressRead(context.at, order.id, entered=refusal is None))
    if refusal is None:
        context.emit_all(flow_of(plant).enter_progress(plant, context.state, order, context.at))
        _warn_of_busy_stations(context, order)
        context.request_replan(f"the progress of {order.id} was entered")
    elif any(row.good or row.scrap or row.station for row in plant.progress[order.id]):
        text = (
            f"The progress table's rows for {order.id} are not entered: {refusal}."
            " If its counts are wrong, put them right with `floortwin correct`"
        )
        context.raise_alert("progress_ignored", order.id, text)


def with_progress(plant: Plant, state: State, at: float) -> State:
    """A copy of the state with the unread rows entered as of `at`; itself if there are none.

    It answers questions under the events clock, until the first message says what time it is.
    """
    if not _unread(plant, state):
        return state
    copy = state.copy()
    copy.now = at
    for order in _unread(plant, copy):
        if _why_not_entered(plant, order) is None:
            for event in flow_of(plant).enter_progress(plant, copy, order, at):
                apply(copy, event)
    copy.now = state.now
    return copy


def _unread(plant: Plant, state: State) -> list[Order]:
    orders = (state.orders[name] for name in plant.progress if name in state.orders)
    return [order for order in orders if _is_unread(plant, state, order)]


def _is_unread(plant: Plant, state: State, order: Order) -> bool:
    has_rows = order.id in plant.progress
    return has_rows and order.id not in state.progress_read and order.status == "open"


def _why_not_entered(plant: Plant, order: Order) -> str | None:
    if order.serial or order.finished or order.scrapped:
        return "floortwin has begun the order, and counts it by the floor's reports"
    numbers = {step.number for step in plant.routing(order.terms.product, order.id)}
    for row in plant.progress[order.id]:
        if row.step not in numbers:
            return f"it is an order for {order.terms.product}, which has no step {row.step}"
    return None


def _warn_of_busy_stations(context: HandlerContext, order: Order) -> None:
    """Say so if the rest of a step was said to run at a station that has another job."""
    for lot in lots_on_floor(context.state, order):
        for row in context.plant.progress[order.id]:
            sublots = lot.steps[lot.position_of(row.step) - 1]
            has_rest = any(sublot.left for sublot in sublots)
            if row.station and has_rest and not any(sublot.is_at_station for sublot in sublots):
                text = (
                    f"The progress table has step {row.step} of {order.id} running at"
                    f" {row.station}, which has other work. Its counts are entered, and the rest"
                    " waits. If it does run, report it as started"
                )
                context.raise_alert("progress_waits", f"{order.id}/{row.step}", text)
