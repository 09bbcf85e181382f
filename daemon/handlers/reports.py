"""`arrived`, `started` and `finished` of a carried piece. What happened on the floor wins."""

from daemon.desk import Desk, Reply, known
from daemon.handlers import guesses, pieces, samples
from daemon.handlers.stations import worked_at
from daemon.messages import Refusal, Report
from twin import events as ev
from twin.carried import moves
from twin.state import Job

SHORTEST_SHARE = 0.5
"""A second `finished` within this share of the next step's time is the first one again."""


def report(desk: Desk, message: Report) -> Reply:
    worker = desk.state.worker(desk.name)
    if message.station is None:
        raise Refusal("invalid", "station: name the station that you are at")
    station = known("station", message.station, desk.plant.stations)
    pieces.check_count((message.good or 0) + (message.scrap or 0))
    if guess := guesses.guess_meant(desk, message, station):
        if message.type == "finished":
            return guesses.replace_guess(desk, guess, message)
        guesses.take_guess_back(desk, guess)
        if guess.job not in desk.state.jobs or desk.state.jobs[guess.job].step != guess.step:
            return {"late": True}
    if worker.recent.get(message.job) == "finished":
        by_machine = desk.plant.settings.machine_counts(station, "good")
        if message.type == "finished" and desk.stamp is None and not by_machine:
            desk.flag("repeated", desk.name, f"{desk.name} reported {message.job} finished twice")
        return _reply(message, done=True, late=True)
    job = _withdrawn_piece(desk, message.job) or desk.job(message.job)
    taken_back = _can_take_back(desk, job)
    if not taken_back:
        pieces.own_job(desk, job.id)
    step = _step_meant(desk, job, station, message.step)
    if step < job.step or _is_second_scan(desk, job, station, message):
        return _reply(message, done=False, late=True)
    if taken_back:
        _take_back(desk, job)
    if step > job.step:
        guesses.guess_finished(desk, job)
    return _follow(desk, job, station, message)


def _reply(message: Report, done: bool, late: bool = False) -> Reply:
    return ({"done": done} if message.type == "finished" else {}) | ({"late": True} if late else {})


def _is_second_scan(desk: Desk, job: Job, station: str, message: Report) -> bool:
    """Whether this `finished` repeats the last one, where the next step fits that station too."""
    if message.type != "finished" or message.step or job.phase == "working" or message.scrap:
        return False
    if station != job.last_station or station not in desk.plant.step(job.product, job.step).minutes:
        return False
    if desk.stamp is not None and job.stamp is not None:
        elapsed = desk.stamp - job.stamp
    else:
        elapsed = desk.at - job.since
    expected = desk.plant.step_minutes(desk.name, job.product, job.step, station)
    return elapsed < SHORTEST_SHARE * (1 - job.progress) * expected


def _withdrawn_piece(desk: Desk, name: str) -> Job | None:
    """A piece that was written off, if the sender has gone on with it all the same."""
    order = desk.order_of_piece(name)
    job = order.written_off_pieces.get(name) if order else None
    has_room = order is not None and order.finished + order.running < order.terms.quantity
    return job if job and has_room and _can_take_back(desk, job) else None


def _can_take_back(desk: Desk, job: Job) -> bool:
    """Whether the piece was put aside in the sender's name, and they have gone on with it."""
    worker = desk.state.worker(desk.name)
    theirs = worker.recent.get(job.id) == "parked" and job.reserved in (None, desk.name)
    return job.phase == "parked" and theirs and worker.job is None


def _take_back(desk: Desk, job: Job) -> None:
    worker = desk.state.workers[desk.name]
    if job.id not in desk.state.jobs:
        desk.emit(ev.PieceRestored(desk.at, job.id, job.order))
    if (status := desk.state.orders[job.order].status) != "open":
        desk.flag("other_job", desk.name, f"{desk.name} works on {job.id}. Its order is {status}")
    if not worker.present:
        desk.emit(ev.ClockedIn(desk.at, desk.name, worker.shift, worker.place))
    desk.emit(ev.Taken(desk.at, job.id, desk.name, worker.place))
    desk.clear("open_job", job.id)


def _step_meant(desk: Desk, job: Job, station: str, named: int | None) -> int:
    """The step that a report at `station` is about: an earlier one, this one or the next."""
    steps = desk.plant.routings[job.product]
    able = [number for number, step in enumerate(steps, 1) if station in step.minutes]
    able = [number for number in able if named in (None, number)]
    earlier = [number for number in able if number < job.step]
    if earlier and job.by_machine and job.phase == "held" and station == job.last_station:
        return earlier[-1]
    if earlier and desk.stamp is not None and job.stamp is not None:
        same_report = (
            desk.stamp == job.stamp and job.phase == "held" and station == job.last_station
        )
        if desk.stamp < job.stamp or same_report:
            return earlier[-1]
    moved_on = job.phase in ("waiting", "working") and job.step + 1 in able
    if moved_on and (job.step not in able or job.phase == "working" and station != job.station):
        return job.step + 1
    if job.step in able:
        return job.step
    if job.step - 1 in able:
        return job.step - 1
    places = " or ".join(steps[job.step - 1].minutes)
    raise Refusal(
        "wrong_station", f"step {job.step} of {job.id} is done at {places}, not {station}"
    )


def _follow(desk: Desk, job: Job, station: str, message: Report) -> Reply:
    plant, state, at = desk.plant, desk.state, desk.at
    if job.station not in (None, station):
        text = f"{desk.name} took {job.id} to {station}, not to {job.station} as advised"
        desk.flag("other_station", desk.name, text)
        desk.emit_all(moves.book(plant, state, job, at))
        desk.emit(ev.Directed(at, job.id, station, moves.waited(state, job, at)))
    if message.type == "arrived":
        if job.phase in ("held", "walking"):
            desk.emit(ev.Arrived(at, job.id, station))
        return {}
    if job.paused:
        desk.emit(ev.Resumed(at, job.id))
    timed = job.phase == "working"
    if not timed:
        if job.phase != "waiting" or message.type == "finished":
            skipped = "started" if message.type == "finished" else "arrived"
            desk.flag("missing_report", desk.name, f"{desk.name} skipped `{skipped}` for {job.id}")
        worked_at(desk, station)
        desk.emit(ev.Started(at, job.id, station, moves.waited(state, job, at)))
    if message.type == "started":
        return {}
    if message.scrap:
        return {"done": False, **pieces.scrap(desk, job, station, message.reason)}
    if message.good == 0:
        return {"done": False}
    finished = moves.finish(plant, state, job, station, at, desk.stamp)
    if timed:
        samples.time_step(desk, job, finished)
    desk.emit(finished)
    desk.owe(station, "good")
    return _reply(message, done=finished.earned is not None)
