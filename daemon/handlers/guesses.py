"""Steps of a carried piece that must have run, though nobody reported them finished."""

from msgspec.structs import replace

from daemon.desk import Desk, Reply
from daemon.handlers import pieces
from daemon.messages import Report
from twin import events as ev
from twin.carried import moves
from twin.state import Guess, Job
from twin.times import NEVER


def guess_finished(desk: Desk, job: Job) -> None:
    assert job.station is not None
    text = (
        f"{desk.name} went on with {job.id} without reporting step {job.step} finished."
        " It is guessed to be, until it is reported"
    )
    desk.flag("missing_report", desk.name, text)
    desk.emit_all(moves.book(desk.plant, desk.state, job, desk.at))
    desk.owe(job.station, "good")
    finished = moves.finish(desk.plant, desk.state, job, job.station, desk.at, desk.stamp)
    desk.emit(replace(finished, guessed=True))


def guess_meant(desk: Desk, message: Report, station: str) -> Guess | None:
    """The guessed step that this report of the sender's is about, if any."""
    order, job = desk.order_of_piece(message.job), desk.state.jobs.get(message.job)
    for guess in order.guesses if order else ():
        if (guess.job, guess.worker, guess.station) != (message.job, desk.name, station):
            continue
        if job and guess.step >= job.step:
            continue
        fits_now = job is not None and station in desk.plant.step(job.product, job.step).minutes
        is_older = job is not None and (desk.stamp or NEVER) < (job.stamp or 0.0)
        if message.step == guess.step or (message.step is None and (is_older or not fits_now)):
            return guess
    return None


def replace_guess(desk: Desk, guess: Guess, message: Report) -> Reply:
    """The step is reported after all. If the piece was scrap there, it went no further."""
    order, job = desk.order_of_piece(guess.job), desk.state.jobs.get(guess.job)
    assert order is not None
    if message.good == 0 and not message.scrap:
        return {"done": False, "late": True}
    desk.emit(ev.GuessReplaced(desk.at, order.id, guess.job, guess.step, good=not message.scrap))
    desk.clear("missing_report", desk.name)
    if message.scrap and job:
        if job.worker and job.worker != desk.name:
            desk.tell("worker", job.worker, "withdrawn", job=job.id, reason="it is scrap")
        return {"done": False, **pieces.scrap(desk, job, guess.station, message.reason)}
    if message.scrap:
        text = (
            f"{desk.name} reports {guess.job} as scrap at step {guess.step}, but it has left the"
            f" floor since. Check the counts of {order.id}"
        )
        desk.flag("count_conflict", guess.job, text)
    return {"done": job is None and not message.scrap, "late": True}


def take_guess_back(desk: Desk, guess: Guess) -> None:
    """The worker is at the guessed step again, so it was the later report that was wrong."""
    job = desk.state.jobs.get(guess.job)
    if job is None or job.worker != desk.name or job.step != guess.step + 1:
        return
    if desk.stamp is None or job.stamp is None or desk.stamp > job.stamp:
        desk.emit_all(moves.book(desk.plant, desk.state, job, desk.at))
        desk.emit(ev.GuessReplaced(desk.at, job.order, job.id, guess.step, good=False))
        desk.emit(ev.StepCorrected(desk.at, job.id, guess.step, desk.name, "it was only guessed"))
        desk.owe(guess.station, "good", -1)
