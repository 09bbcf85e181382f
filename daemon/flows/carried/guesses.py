"""Steps of a carried piece that must have run, though nobody reported them finished.

If a worker reports the next step without a `finished` for the present one, that step is guessed
to be finished, so that the piece can go on. The order keeps the guess. A later report about that
step either replaces the guess with what really happened, or shows that it was wrong.
"""

from msgspec.structs import replace

from daemon.context import HandlerContext
from daemon.flows.carried import pieces
from twin.flows.carried import actions
from twin.protocol.notices import WithdrawnNotice
from twin.protocol.replies.pieces import PieceFinishedReply
from twin.protocol.requests import Report
from twin.state import events as ev
from twin.state.model import Guess, PieceJob
from twin.times import NEVER


def guess_finished(context: HandlerContext, job: PieceJob) -> None:
    """Finish the piece's present step as a guess, and tell the supervisors."""
    station = job.station
    assert station is not None
    text = (
        f"{context.sender} went on with {job.id} without reporting step {job.step} finished."
        " It is guessed to be, until it is reported"
    )
    context.raise_alert("missing_report", context.sender, text)
    pieces.book_progress(context, job)
    context.expect_machine_count(station, "good")
    finished = actions.finish(context.plant, context.state, job, station, context.at, context.stamp)
    context.emit(replace(finished, guessed=True))


def guess_meant(context: HandlerContext, message: Report, station: str) -> Guess | None:
    """The guessed step that this report of the sender's is about, if any."""
    order = pieces.order_of_piece(context.state, message.job)
    if order is None:
        return None
    job = context.state.jobs.get(message.job)
    for guess in order.guesses:
        if guess.job != message.job or guess.worker != context.sender or guess.station != station:
            continue
        if job and guess.step >= job.step:
            continue  # Rework or a correction has taken the piece back to that step.
        if message.step == guess.step:
            return guess
        if message.step is None and not _fits_present_step(context, job, station):
            return guess
    return None


def _fits_present_step(context: HandlerContext, job: PieceJob | None, station: str) -> bool:
    """Whether a report that names no step can be about the step that the piece is at now."""
    if job is None:
        return False
    is_older_than_last_report = (context.stamp or NEVER) < (job.stamp or 0.0)
    is_able = station in context.plant.step(*job.step_key).stations
    return is_able and not is_older_than_last_report


def replace_guess(context: HandlerContext, guess: Guess, message: Report) -> PieceFinishedReply:
    """Take the `finished` of a guessed step. If the piece was scrap there, it went no further."""
    order = pieces.order_of_piece(context.state, guess.job)
    assert order is not None
    job = context.state.jobs.get(guess.job)
    is_scrap = bool(message.scrap)
    if message.good == 0 and not is_scrap:
        return PieceFinishedReply(done=False, late=True)
    context.emit(ev.GuessReplaced(context.at, order.id, guess.job, guess.step, good=not is_scrap))
    context.clear_alert("missing_report", context.sender)
    if not is_scrap:
        return PieceFinishedReply(done=job is None, late=True)
    if job is None:
        text = (
            f"{context.sender} reports {guess.job} as scrap at step {guess.step}, but it has left"
            f" the floor since. Check the counts of {order.id}"
        )
        context.raise_alert("count_conflict", guess.job, text)
        return PieceFinishedReply(done=False, late=True)
    if job.worker and job.worker != context.sender:
        context.notify_worker(job.worker, WithdrawnNotice(job.id, "it is scrap"))
    scrapped = pieces.scrap(context, job, guess.station, message.reason)
    return PieceFinishedReply(done=False, scrapped=scrapped)


def take_guess_back(context: HandlerContext, guess: Guess) -> None:
    """Put the piece back at the guessed step, because the worker reports being there again.

    It was then the report of the next step that was wrong. Nothing changes if the piece has gone
    further since, or if this report is the older of the two.
    """
    job = context.state.jobs.get(guess.job)
    if job is None or job.worker != context.sender:
        return
    routing = context.plant.routing(job.product, job.order)
    if [step.number for step in routing if guess.step <= step.number < job.step] != [guess.step]:
        return
    if context.stamp is not None and job.stamp is not None and context.stamp <= job.stamp:
        return
    pieces.book_progress(context, job)
    context.emit(ev.GuessReplaced(context.at, job.order, job.id, guess.step, good=False))
    context.emit(
        ev.StepCorrected(context.at, job.id, guess.step, context.sender, "it was only guessed")
    )
    context.expect_machine_count(guess.station, "good", -1)
