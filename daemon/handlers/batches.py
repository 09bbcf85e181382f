"""Heat and serial numbers. Any message about a job may carry one, in either flow."""

from daemon.context import HandlerContext
from twin.protocol.requests import AboutJob, Message
from twin.state import events as ev
from twin.state.sublots import parse_job


def note_batch(context: HandlerContext, message: Message) -> None:
    """Store the batch of a message that was accepted, under the order of its job."""
    if not isinstance(message, AboutJob) or message.batch is None:
        return
    sublot = parse_job(message.job)
    order_of_piece, _, _ = message.job.rpartition(".")
    candidates = (order_of_piece, sublot.order if sublot else None, message.job)
    order = next((name for name in candidates if name in context.state.orders), None)
    if order is not None:
        context.emit(ev.BatchNoted(context.at, order, message.job, message.batch))
