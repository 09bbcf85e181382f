"""`arrived`, `started` and `finished` of a carried piece. What happened on the floor wins."""

from adapters.connections import connections_of
from daemon.context import HandlerContext, Reply, check_known
from daemon.flows.carried import guesses, pieces
from daemon.handlers import samples
from daemon.handlers.stations import worked_at
from twin.flows.carried import actions
from twin.protocol.requests import Refusal, Report
from twin.state import events as ev
from twin.state.model import PieceJob

SHORTEST_SHARE = 0.5
"""A second `finished` within this share of the next step's time is the first one again."""


def report(context: HandlerContext, message: Report) -> Reply:
    worker = context.state.worker(context.name)
    if message.station is None:
        raise Refusal("invalid", "station: name the station that you are at")
    station = check_known("station", message.station, context.plant.stations)
    pieces.check_count((message.good or 0) + (message.scrap or 0))
    if guess := guesses.guess_meant(context, message, station):
        if message.type == "finished":
            return guesses.replace_guess(context, guess, message)
        guesses.take_guess_back(context, guess)
        if guess.job not in context.state.jobs or context.state.jobs[guess.job].step != guess.step:
            return {"late": True}
    if worker.recent.get(message.job) == "finished":
        by_machine = connections_of(context.plant).machine_counts(station, "good")
        if message.type == "finished" and context.stamp is None and not by_machine:
            context.raise_alert(
                "repeated", context.name, f"{context.name} reported {message.job} finished twice"
            )
        return _reply(message, done=True, late=True)
    job = _withdrawn_piece(context, message.job) or context.job(message.job)
    taken_back = _can_take_back(context, job)
    if not taken_back:
        pieces.own_job(context, job.id)
    step = _step_meant(context, job, station, message.step)
    if step < job.step or _is_second_scan(context, job, station, message):
        return _reply(message, done=False, late=True)
    if taken_back:
        _take_back(context, job)
    if step > job.step:
        guesses.guess_finished(context, job)
    return _follow(context, job, station, message)


def _reply(message: Report, done: bool, late: bool = False) -> Reply:
    return ({"done": done} if message.type == "finished" else {}) | ({"late": True} if late else {})


def _is_second_scan(context: HandlerContext, job: PieceJob, station: str, message: Report) -> bool:
    """Whether this `finished` repeats the last one, where the next step fits that station too."""
    if message.type != "finished" or message.step or job.phase == "working" or message.scrap:
        return False
    if (
        station != job.last_station
        or station not in context.plant.step(job.product, job.step).stations
    ):
        return False
    if context.stamp is not None and job.stamp is not None:
        elapsed = context.stamp - job.stamp
    else:
        elapsed = context.at - job.since
    expected = context.plant.duration(job.step_key, station, worker=context.name)
    return elapsed < SHORTEST_SHARE * (1 - job.progress) * expected


def _withdrawn_piece(context: HandlerContext, name: str) -> PieceJob | None:
    """A piece that was written off, if the sender has gone on with it all the same."""
    order = context.order_of_piece(name)
    job = order.written_off_pieces.get(name) if order else None
    has_room = order is not None and order.finished + order.running < order.terms.quantity
    return job if job and has_room and _can_take_back(context, job) else None


def _can_take_back(context: HandlerContext, job: PieceJob) -> bool:
    """Whether the piece was put aside in the sender's name, and they have gone on with it."""
    worker = context.state.worker(context.name)
    theirs = worker.recent.get(job.id) == "parked" and job.reserved in (None, context.name)
    return job.phase == "parked" and theirs and worker.job is None


def _take_back(context: HandlerContext, job: PieceJob) -> None:
    worker = context.state.workers[context.name]
    if job.id not in context.state.jobs:
        context.emit(ev.PieceRestored(context.at, job.id, job.order))
    if (status := context.state.orders[job.order].status) != "open":
        context.raise_alert(
            "other_job", context.name, f"{context.name} works on {job.id}. Its order is {status}"
        )
    if not worker.present:
        context.emit(ev.ClockedIn(context.at, context.name, worker.shift, worker.place))
    context.emit(ev.Taken(context.at, job.id, context.name, worker.place))
    context.clear_alert("open_job", job.id)


def _step_meant(context: HandlerContext, job: PieceJob, station: str, named: int | None) -> int:
    """The step that a report at `station` is about: an earlier one, this one or the next."""
    steps = context.plant.routings[job.product]
    able = [number for number, step in enumerate(steps, 1) if station in step.stations]
    able = [number for number in able if named in (None, number)]
    earlier = [number for number in able if number < job.step]
    if earlier and job.by_machine and job.phase == "held" and station == job.last_station:
        return earlier[-1]
    if earlier and context.stamp is not None and job.stamp is not None:
        same_report = (
            context.stamp == job.stamp and job.phase == "held" and station == job.last_station
        )
        if context.stamp < job.stamp or same_report:
            return earlier[-1]
    moved_on = job.phase in ("waiting", "working") and job.step + 1 in able
    if moved_on and (job.step not in able or job.phase == "working" and station != job.station):
        return job.step + 1
    if job.step in able:
        return job.step
    if job.step - 1 in able:
        return job.step - 1
    places = " or ".join(steps[job.step - 1].stations)
    raise Refusal(
        "wrong_station", f"step {job.step} of {job.id} is done at {places}, not {station}"
    )


def _follow(context: HandlerContext, job: PieceJob, station: str, message: Report) -> Reply:
    plant, state, at = context.plant, context.state, context.at
    if job.station not in (None, station):
        text = f"{context.name} took {job.id} to {station}, not to {job.station} as advised"
        context.raise_alert("other_station", context.name, text)
        context.emit_all(actions.book_progress(plant, state, job, at))
        context.emit(ev.Directed(at, job.id, station, actions.waited(state, job, at)))
    if message.type == "arrived":
        if job.phase in ("held", "walking"):
            context.emit(ev.Arrived(at, job.id, station))
        return {}
    if job.paused:
        context.emit(ev.Resumed(at, job.id))
    timed = job.phase == "working"
    if not timed:
        if job.phase != "waiting" or message.type == "finished":
            skipped = "started" if message.type == "finished" else "arrived"
            context.raise_alert(
                "missing_report", context.name, f"{context.name} skipped `{skipped}` for {job.id}"
            )
        worked_at(context, station)
        context.emit(ev.Started(at, job.id, station, actions.waited(state, job, at)))
    if message.type == "started":
        return {}
    if message.scrap:
        return {"done": False, **pieces.scrap(context, job, station, message.reason)}
    if message.good == 0:
        return {"done": False}
    finished = actions.finish(plant, state, job, station, at, context.stamp)
    if timed:
        samples.time_step(context, job, finished)
    context.emit(finished)
    context.expect_machine_count(station, "good")
    return _reply(message, done=finished.earned is not None)
