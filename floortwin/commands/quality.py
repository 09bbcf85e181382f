"""A supervisor's commands about doubtful pieces of a queued plant's lots."""

from typing import Annotated, Literal

from typer import Argument, Option, Typer

from floortwin.console.connection import Connection, talks_to_daemon
from floortwin.console.options import Json, Reason
from floortwin.console.output import say
from floortwin.console.replies import show_reply
from twin.protocol.replies.sublots import DispositionReply, QuarantineReply, ReworkReply
from twin.protocol.wording import pieces_in_words

commands = Typer()

Job = Annotated[str, Argument(help="The sublot's id.")]
Quantity = Annotated[int, Argument(help="How many of its pieces.")]


@commands.command()
@talks_to_daemon
def rework(
    daemon: Connection,
    job: Job,
    quantity: Quantity,
    step: Annotated[int, Option(help="The step that they go back to.")],
    reason: Reason = None,
    as_json: Json = False,
) -> None:
    """Send some pieces of a sublot back to a step.

    Example: floortwin rework WO-17/30.1 4 --step 20 --reason burrs
    """

    def print_outcome(reply: ReworkReply) -> None:
        say(f"Sent {pieces_in_words(quantity)} back to step {step}, as {reply.rework_job}.")

    reply = daemon.ask("rework", job=job, quantity=quantity, step=step, reason=reason)
    show_reply(reply, ReworkReply, as_json, print_outcome)


@commands.command()
@talks_to_daemon
def quarantine(
    daemon: Connection, job: Job, quantity: Quantity, reason: Reason = None, as_json: Json = False
) -> None:
    """Set some pieces of a sublot aside, until their disposition.

    Example: floortwin quarantine WO-17/30.1 4 --reason "bore out of round"
    """
    reply = daemon.ask("quarantine", job=job, quantity=quantity, reason=reason)
    show_reply(reply, QuarantineReply, as_json, _print_quarantine)


def _print_quarantine(reply: QuarantineReply) -> None:
    say(f"{reply.job} has {pieces_in_words(reply.quarantined)} in quarantine.")


@commands.command()
@talks_to_daemon
def disposition(
    daemon: Connection,
    job: Job,
    outcome: Annotated[Literal["good", "rework", "scrap"], Argument(help="What they are.")],
    quantity: Annotated[int | None, Option(help="Default: all of the job's.")] = None,
    step: Annotated[int | None, Option(help="For rework; default: their last step.")] = None,
    reason: Reason = None,
    as_json: Json = False,
) -> None:
    """Decide whether pieces in quarantine are good, rework or scrap.

    Example: floortwin disposition WO-17/30.1 scrap --quantity 1
    """
    reply = daemon.ask(
        "disposition", job=job, outcome=outcome, quantity=quantity, step=step, reason=reason
    )
    show_reply(reply, DispositionReply, as_json, _print_disposition)


def _print_disposition(reply: DispositionReply) -> None:
    say(f"{pieces_in_words(reply.quantity)} of {reply.job}: {reply.outcome}.")
    if reply.new_jobs:
        say(f"Next job: {', '.join(reply.new_jobs)}.")
    if reply.quarantined:
        say(f"Still in quarantine: {reply.quarantined}.")
