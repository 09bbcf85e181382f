"""What the corrections of both flows share.

A supervisor's `correct` message puts a wrong entry right, and with it all that the entry had
changed. Each flow has its own handler for it, because only the flow knows where pieces are. A
correction of an order's totals takes the same steps in both:

1. `read_totals` and `check_room` refuse what cannot be true.
2. The flow moves the pieces or the sublots' counts that account for the difference.
3. `enter_totals` books on the order alone whatever difference is left.
4. The flow takes out the pieces that the order no longer needs.
"""

from typing import NamedTuple

from daemon.context import HandlerContext
from daemon.handlers.orders import check_has_routing
from twin.floor.allowances import most_pieces
from twin.protocol.requests import Correct, Refusal
from twin.state import events as ev
from twin.state.model import Order


class TotalsCorrection(NamedTuple):
    """How a correction differs from an order's totals."""

    order: Order
    more_finished: int
    """Negative if fewer pieces are finished than the order says."""
    less_scrap: int
    """0 unless fewer pieces are scrap than the order says."""
    most_pieces: int
    """The order's quantity, with what its yields and an overrun allow beyond that."""


def has_counts(message: Correct) -> bool:
    """Whether the message gives a number of finished or scrapped pieces."""
    return message.finished is not None or message.scrapped is not None


def read_totals(context: HandlerContext, message: Correct, job_needs: str) -> TotalsCorrection:
    """Read the message as a correction of an order's totals, or refuse it.

    `job_needs` words, for the refusal, what the correction of a job must give in this flow.
    """
    if not message.order or not has_counts(message) or message.job:
        text = f"give an order with finished or scrapped, or a job with {job_needs}"
        raise Refusal("invalid", text)
    order = context.order(message.order)
    more_finished = _difference(message.finished, order.finished)
    less_scrap = max(-_difference(message.scrapped, order.scrapped), 0)
    if more_finished < 0 or (less_scrap and order.status != "cancelled"):
        # Pieces return to the floor, so their routing must still be in the tables.
        check_has_routing(context.plant, order.terms.product, order.id)
    return TotalsCorrection(order, more_finished, less_scrap, most_pieces(context.plant, order))


def _difference(corrected: int | None, counted: int) -> int:
    return 0 if corrected is None else corrected - counted


def check_room(correction: TotalsCorrection, spare: int) -> None:
    """Refuse more finished pieces than the order has, beside those that are under way.

    `spare` of the pieces under way may turn out to be finished, or to be needed no more.
    """
    if correction.more_finished <= 0:
        return
    order = correction.order
    under_way = max(order.running - spare, 0)
    if order.finished + correction.more_finished + under_way > correction.most_pieces:
        text = f"{order.id} is for {order.terms.quantity} pieces, and {order.running} are under way"
        raise Refusal("too_many", text)


def enter_totals(context: HandlerContext, message: Correct, order: Order) -> None:
    """Record the correction, with the difference that no piece or sublot has accounted for."""
    more_finished = _difference(message.finished, order.finished)
    more_scrap = _difference(message.scrapped, order.scrapped)
    record(context, order, message.reason, more_finished, more_scrap)


def record(
    context: HandlerContext, order: Order, reason: str, more_finished: int = 0, more_scrap: int = 0
) -> None:
    """Record who corrected the order's counts and why, and add to its totals."""
    routing = context.plant.routing_name(order.terms.product, order.id)
    earned = more_finished * context.plant.standard_minutes.get(routing, 0.0)
    context.emit(
        ev.CountCorrected(
            context.at, order.id, more_finished, more_scrap, earned, context.sender, reason
        )
    )
    context.request_replan(f"order {order.id} was corrected")
