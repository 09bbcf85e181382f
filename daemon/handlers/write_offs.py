"""Work leaves the floor when it is finished or cancelled, and comes back if its order does.

To write work off is to take it off the floor unfinished. Its order keeps it, so that it can go on
where it stood if the order is resumed.

Pieces and lots are looked for in the state, whatever the plant's flow. So an order can still be
cancelled if its pieces were released before the flow was changed in plant.toml.
"""

from collections.abc import Iterable, Iterator

from daemon.context import HandlerContext
from twin.floor.allowances import most_pieces
from twin.flows.carried import actions as piece_actions
from twin.flows.queued import actions as sublot_actions
from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.protocol.notices import WithdrawnNotice
from twin.state import events as ev
from twin.state.model import Lot, Order, PieceJob, State, lot_key


def lots_on_floor(state: State, order: Order) -> list[Lot]:
    """The order's lots that are opened and not closed, the oldest first."""
    found = (state.lots.get(lot_key(order.id, serial)) for serial in range(order.serial))
    return [lot for lot in found if lot]


def pieces_on_floor(state: State, order: Order) -> list[PieceJob]:
    """The order's carried pieces that are in someone's hands or put aside."""
    return [job for job in state.jobs.values() if job.order == order.id]


def withdraw_piece(context: HandlerContext, job: PieceJob, reason: str) -> None:
    """Take a piece out of its worker's hands, if it is in any, and tell them why."""
    if job.worker:
        context.notify_worker(job.worker, WithdrawnNotice(job.id, reason))
        context.emit_all(piece_actions.park(context.plant, context.state, job, context.at))


def withdraw_unstarted(context: HandlerContext, order: Order) -> None:
    """Take back each job of the order that was given out and has not been started."""
    plant = context.plant
    state = context.state
    reason = f"order {order.id} is {order.status}"
    for piece in pieces_on_floor(state, order):
        if not piece.has_begun:
            withdraw_piece(context, piece, reason)
    for station in list(state.stations):
        job = lots.current_job(plant, state, station)
        if job and job.lot.order == order.id and job.sublot.phase == "assigned":
            context.notify_station_and_tenders(station, WithdrawnNotice(job.id, reason))
            context.emit_all(sublot_actions.finish_setup(plant, state, station, context.at))
            context.emit_all(sublot_actions.give_back(plant, state, station, context.at))


def close_work(context: HandlerContext, order: Order) -> None:
    """Close the order's finished lots and, if it is cancelled, write off all that nobody has."""
    if order.status == "cancelled":
        for piece in pieces_on_floor(context.state, order):
            if piece.phase == "parked":
                context.emit(ev.PieceWrittenOff(context.at, piece.id))
    for lot in context.flow.floor.lots_to_close(context.state, order):
        context.emit(ev.LotClosed(context.at, order.id, lot.serial))


def close_touched(context: HandlerContext) -> None:
    """Call `close_work` for each order in which the context's events may have ended some work."""
    for name in dict.fromkeys(_touched_orders(context.state, context.events)):
        if order := context.state.orders.get(name):
            close_work(context, order)


def _touched_orders(state: State, events: Iterable[ev.Event]) -> Iterator[str]:
    for event in events:
        if isinstance(event, ev.Recounted | ev.LotReopened | ev.LotSplitOff | ev.PieceRestored):
            yield event.order
        elif isinstance(event, ev.Produced | ev.Returned):
            order, _, _ = event.job.rpartition("/")
            yield order
        elif isinstance(event, ev.Parked) and event.job in state.jobs:
            yield state.jobs[event.job].order


def bring_back(context: HandlerContext, order: Order) -> None:
    """Put what was written off back where it stood, as far as the order still needs it."""
    for lot in list(order.closed_lots):
        if not order.complete and 0 < lot.running <= _room(context.plant, order):
            context.emit(ev.LotReopened(context.at, order.id, lot.serial))
    for job_id in list(order.written_off_pieces):
        if not order.complete and _room(context.plant, order) > 0:
            context.emit(ev.PieceRestored(context.at, job_id, order.id))
    if order.written_off and _pieces_lacking(order):
        text = (
            f"{order.id} is open again, but {order.written_off} pieces that were written off"
            " cannot go on where they stood. New ones are made from the first step"
        )
        context.raise_alert("made_again", order.id, text)


def _room(plant: Plant, order: Order) -> int:
    """How many more pieces can be under way, and be no surplus."""
    return most_pieces(plant, order) - order.finished - order.running


def _pieces_lacking(order: Order) -> int:
    """How many ordered pieces are neither finished nor under way."""
    return max(order.terms.quantity - order.finished - order.running, 0)
