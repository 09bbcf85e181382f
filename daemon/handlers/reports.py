"""`arrived`, `started` and `finished` of a carried piece. What happened on the floor wins."""

from daemon.desk import Desk, Reply, known
from daemon.handlers import pieces
from daemon.handlers.stations import worked_at
from daemon.messages import Refusal, Report
from twin import events as ev
from twin.carried import moves
from twin.state import Job


def report(desk: Desk, message: Report) -> Reply:
    worker = desk.state.worker(desk.name)
    if message.station is None:
        raise Refusal("invalid", "station: name the station that you are at")
    station = known("station", message.station, desk.plant.stations)
    pieces.check_count((message.good or 0) + (message.scrap or 0))
    if worker.recent.get(message.job) == "finished":
        by_machine = desk.plant.settings.machine_counts(station, "good")
        if message.type == "finished" and desk.stamp is None and not by_machine:
            desk.flag("repeated", desk.name, f"{desk.name} reported {message.job} finished twice")
        return _reply(message, done=True, late=True)
    job = desk.job(message.job)
    taken_back = _can_take_back(desk, job)
    if not taken_back:
        pieces.own_job(desk, job.id)
    step = _step_meant(desk, job, station, message.step)
    if step < job.step:
        return _reply(message, done=False, late=True)
    if taken_back:
        _take_back(desk, job)
    if step > job.step:
        _finish_forgotten(desk, job)
    return _follow(desk, job, station, message)


def _reply(message: Report, done: bool, late: bool = False) -> Reply:
    return ({"done": done} if message.type == "finished" else {}) | ({"late": True} if late else {})


def _can_take_back(desk: Desk, job: Job) -> bool:
    """Whether the piece was put aside in the sender's name, and they have gone on with it."""
    worker = desk.state.worker(desk.name)
    theirs = worker.recent.get(job.id) == "parked" and job.reserved in (None, desk.name)
    return job.phase == "parked" and theirs and worker.job is None


def _take_back(desk: Desk, job: Job) -> None:
    worker = desk.state.workers[desk.name]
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


def _finish_forgotten(desk: Desk, job: Job) -> None:
    assert job.station is not None
    text = f"{desk.name} went on with {job.id} without reporting step {job.step} finished"
    desk.flag("missing_report", desk.name, text)
    desk.emit_all(moves.book(desk.plant, desk.state, job, desk.at))
    desk.owe(job.station, "good")
    desk.emit(moves.finish(desk.plant, desk.state, job, job.station, desk.at, desk.stamp))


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
    finished = moves.finish(plant, state, job, station, at, desk.stamp)
    if timed:
        pieces.sample(desk, job, finished)
    desk.emit(finished)
    desk.owe(station, "good")
    return _reply(message, done=finished.earned is not None)
