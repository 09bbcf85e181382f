"""Work leaves the floor when it is finished or cancelled, and comes back if its order does."""

from collections.abc import Iterable

from daemon.context import HandlerContext
from twin.flows.carried import actions as carried
from twin.flows.queued import actions, lots
from twin.state import events as ev
from twin.state.model import Lot, Order, PieceJob, State, lot_key


def lots_on_floor(state: State, order: Order) -> list[Lot]:
    found = (state.lots.get(lot_key(order.id, serial)) for serial in range(order.serial))
    return [lot for lot in found if lot]


def pieces_on_floor(state: State, order: Order) -> list[PieceJob]:
    return [job for job in state.jobs.values() if job.order == order.id]


def withdraw_piece(context: HandlerContext, job: PieceJob, reason: str) -> None:
    if job.worker:
        context.tell("worker", job.worker, "withdrawn", job=job.id, reason=reason)
        context.emit_all(carried.park(context.plant, context.state, job, context.at))


def withdraw_unstarted(context: HandlerContext, order: Order) -> None:
    """Take back each job of the order that was given out and has not been started."""
    plant, state = context.plant, context.state
    reason = f"order {order.id} is {order.status}"
    for job in pieces_on_floor(state, order):
        if not job.has_begun:
            withdraw_piece(context, job, reason)
    for name in list(state.stations):
        work = lots.current_job(plant, state, name)
        if work and work.lot.order == order.id and work.sublot.phase == "assigned":
            context.tell_station(name, "withdrawn", job=work.id, reason=reason)
            context.emit_all(actions.finish_setup(plant, state, name, context.at))
            context.emit_all(actions.give_back(plant, state, name, context.at))


def close_work(context: HandlerContext, order: Order) -> None:
    """Close the order's finished lots and, if it is cancelled, write off all that nobody holds."""
    cancelled = order.status == "cancelled"
    if cancelled:
        for job in pieces_on_floor(context.state, order):
            if job.phase == "parked":
                context.emit(ev.PieceWrittenOff(context.at, job.id))
    for lot in context.flow.floor.lots_to_close(context.state, order):
        context.emit(ev.LotClosed(context.at, order.id, lot.serial))


def close_touched(context: HandlerContext) -> None:
    """`close_work` for each order in which the desk's events may have brought work to rest."""
    for name in dict.fromkeys(_touched(context.state, context.events)):
        if order := context.state.orders.get(name):
            close_work(context, order)


def _touched(state: State, events: Iterable[ev.Event]) -> Iterable[str]:
    for event in events:
        if isinstance(event, ev.Recounted | ev.LotReopened | ev.PieceRestored):
            yield event.order
        elif isinstance(event, ev.Produced | ev.Returned):
            yield event.job.rpartition("/")[0]
        elif isinstance(event, ev.Parked) and event.job in state.jobs:
            yield state.jobs[event.job].order


def bring_back(context: HandlerContext, order: Order) -> None:
    """Put what was written off back where it stood, as far as the order still needs it."""
    for lot in list(order.closed_lots):
        if 0 < lot.running <= _room(order):
            context.emit(ev.LotReopened(context.at, order.id, lot.serial))
    for job in list(order.written_off_pieces):
        if _room(order):
            context.emit(ev.PieceRestored(context.at, job, order.id))
    if order.written_off and _room(order):
        text = (
            f"{order.id} is open again, but {order.written_off} pieces that were written off"
            " cannot go on where they stood. New ones are made from the first step"
        )
        context.raise_alert("made_again", order.id, text)


def _room(order: Order) -> int:
    return max(order.terms.quantity - order.finished - order.running, 0)
