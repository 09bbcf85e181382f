"""The orders, as `status` shows them."""

from msgspec import UNSET

from daemon.context import HandlerContext
from daemon.handlers.write_offs import lots_on_floor
from daemon.views.waits import waiting_jobs
from twin.protocol.replies.status import OrderSummary, QuarantinedPieces, WaitingJob
from twin.state.model import Order, State


def order_summaries(context: HandlerContext) -> dict[str, OrderSummary]:
    """Every order in the live state, by its number."""
    waits = waiting_jobs(context, by=lambda wait: wait.order)
    return {
        name: _summary(context, order, waits.get(name, []))
        for name, order in context.state.orders.items()
    }


def _summary(context: HandlerContext, order: Order, waits: list[WaitingJob]) -> OrderSummary:
    terms = order.terms
    is_done = order.complete and order.ready <= context.state.now
    quarantine = [
        QuarantinedPieces(
            job=entry.job,
            pieces=entry.pieces,
            reason=entry.reason,
            since=context.rfc3339(entry.since),
        )
        for entry in order.quarantine
    ]
    return OrderSummary(
        product=terms.product,
        quantity=terms.quantity,
        finished=order.finished,
        scrapped=order.scrapped,
        reworked=order.reworked,
        running=order.running,
        written_off=order.written_off,
        guessed=_guessed_pieces(context.state, order),
        status="done" if is_done else order.status,
        priority=terms.priority,
        release=context.rfc3339(terms.release),
        due=context.rfc3339(terms.due),
        late_weight=UNSET if terms.late_weight is None else terms.late_weight,
        waits=waits or UNSET,
        quarantined=order.quarantined or UNSET,
        quarantine=quarantine or UNSET,
    )


def _guessed_pieces(state: State, order: Order) -> int:
    """Pieces that count as through a step at which nobody reported them, summed over the steps."""
    if not order.serial:  # Nothing of it has been released.
        return 0
    lots = list(order.closed_lots)
    if state.lots:
        lots += lots_on_floor(state, order)
    in_lots = sum(sublot.guessed for lot in lots for step in lot.steps for sublot in step)
    return len(order.guesses) + in_lots
