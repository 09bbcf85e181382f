"""Steps of a carried piece that must have run, though nobody reported them finished."""

from msgspec.structs import replace

from daemon.context import HandlerContext, Reply
from daemon.flows.carried import pieces
from twin.flows.carried import actions
from twin.protocol.requests import Report
from twin.state import events as ev
from twin.state.model import Guess, PieceJob
from twin.times import NEVER


def guess_finished(context: HandlerContext, job: PieceJob) -> None:
    assert job.station is not None
    text = (
        f"{context.name} went on with {job.id} without reporting step {job.step} finished."
        " It is guessed to be, until it is reported"
    )
    context.raise_alert("missing_report", context.name, text)
    context.emit_all(actions.book_progress(context.plant, context.state, job, context.at))
    context.expect_machine_count(job.station, "good")
    finished = actions.finish(
        context.plant, context.state, job, job.station, context.at, context.stamp
    )
    context.emit(replace(finished, guessed=True))


def guess_meant(context: HandlerContext, message: Report, station: str) -> Guess | None:
    """The guessed step that this report of the sender's is about, if any."""
    order, job = context.order_of_piece(message.job), context.state.jobs.get(message.job)
    for guess in order.guesses if order else ():
        if (guess.job, guess.worker, guess.station) != (message.job, context.name, station):
            continue
        if job and guess.step >= job.step:
            continue
        fits_now = job is not None and station in context.plant.step(job.product, job.step).stations
        is_older = job is not None and (context.stamp or NEVER) < (job.stamp or 0.0)
        if message.step == guess.step or (message.step is None and (is_older or not fits_now)):
            return guess
    return None


def replace_guess(context: HandlerContext, guess: Guess, message: Report) -> Reply:
    """The step is reported after all. If the piece was scrap there, it went no further."""
    order, job = context.order_of_piece(guess.job), context.state.jobs.get(guess.job)
    assert order is not None
    if message.good == 0 and not message.scrap:
        return {"done": False, "late": True}
    context.emit(
        ev.GuessReplaced(context.at, order.id, guess.job, guess.step, good=not message.scrap)
    )
    context.clear_alert("missing_report", context.name)
    if message.scrap and job:
        if job.worker and job.worker != context.name:
            context.tell("worker", job.worker, "withdrawn", job=job.id, reason="it is scrap")
        return {"done": False, **pieces.scrap(context, job, guess.station, message.reason)}
    if message.scrap:
        text = (
            f"{context.name} reports {guess.job} as scrap at step {guess.step}, but it has left the"
            f" floor since. Check the counts of {order.id}"
        )
        context.raise_alert("count_conflict", guess.job, text)
    return {"done": job is None and not message.scrap, "late": True}


def take_guess_back(context: HandlerContext, guess: Guess) -> None:
    """The worker is at the guessed step again, so it was the later report that was wrong."""
    job = context.state.jobs.get(guess.job)
    if job is None or job.worker != context.name or job.step != guess.step + 1:
        return
    if context.stamp is None or job.stamp is None or context.stamp > job.stamp:
        context.emit_all(actions.book_progress(context.plant, context.state, job, context.at))
        context.emit(ev.GuessReplaced(context.at, job.order, job.id, guess.step, good=False))
        context.emit(
            ev.StepCorrected(context.at, job.id, guess.step, context.name, "it was only guessed")
        )
        context.expect_machine_count(guess.station, "good", -1)
