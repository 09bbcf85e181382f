"""Heat and serial numbers. Any message about a job may carry one, in either flow."""

from daemon.context import HandlerContext
from twin.protocol.requests import AboutJob, Message
from twin.state import events as ev


def note_batch(context: HandlerContext, message: Message) -> None:
    """Store the batch of a message that was accepted, under the order of its job."""
    if not isinstance(message, AboutJob) or message.batch is None:
        return
    # The name of a sublot has its order before the last slash, and that of a piece before the dot.
    order, _, _ = message.job.rpartition("/" if context.plant.queued else ".")
    if order in context.state.orders:
        context.emit(ev.BatchNoted(context.at, order, message.job, message.batch))
