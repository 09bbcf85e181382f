"""What a worker does with a piece, worked out in one way for the twin and for the live floor.

Nothing here changes the state. An action returns its events, and the caller applies them.

Work is booked lazily. A job's `progress` is that of its `since`, and the minutes after that are
worked out from the clock and the pauses. So progress must be booked before anything stops the work.
"""

from collections.abc import Iterator

from twin.floor.attendance import breaks_of, clocked_out
from twin.floor.stations import expected_up, planned_stops
from twin.plant.model import Plant
from twin.simulation.decisions import Choice, WorkerDispatcher, only_choice
from twin.state import events as ev
from twin.state.model import PieceJob, State
from twin.times import Pauses, union, work_between, work_end


def pauses(plant: Plant, state: State, job: PieceJob) -> Pauses:
    """When work on the job rests: its worker's breaks and its station's planned stops."""
    assert job.worker and job.station
    return union(breaks_of(state.workers[job.worker]), planned_stops(plant, state, job.station))


def expected_minutes(plant: Plant, job: PieceJob) -> float:
    """How long the whole of the job's step should take its worker at its station."""
    assert job.worker and job.station
    return plant.duration(job.step_key, job.station, worker=job.worker)


def is_at_work(state: State, job: PieceJob) -> bool:
    """Whether the job's step has started, and is stopped by neither a pause nor an outage."""
    if job.phase != "working" or job.paused:
        return False
    assert job.station is not None
    return not state.stations[job.station].outage


def worked(plant: Plant, state: State, job: PieceJob, at: float) -> float:
    """The minutes of work on the job until `at` that are not booked yet."""
    if not is_at_work(state, job):
        return 0.0
    return work_between(job.since, at, pauses(plant, state, job))


def waited(state: State, job: PieceJob, at: float) -> float:
    """The minutes that the job's worker has stood in its queue until `at`, less their breaks."""
    if job.phase != "waiting" or job.worker is None:
        return 0.0
    return work_between(job.since, at, breaks_of(state.workers[job.worker]))


def fits(plant: Plant, state: State, name: str, product: str) -> bool:
    """Whether a worker may begin a piece: without handover, it must be expected to end in time."""
    shift = state.workers[name].shift
    if plant.settings.handover or shift is None:
        return True
    return work_end(state.now, plant.piece_minutes(name, product), shift.breaks) <= shift.end


def parked_piece(plant: Plant, state: State, worker: str) -> PieceJob | None:
    """The half-done piece that `worker` should take first: one kept for them, else the oldest."""
    offers = [
        job
        for job in state.jobs.values()
        if job.phase == "parked" and _may_take_on(plant, state, worker, job)
    ]
    return min(offers, key=lambda job: (job.reserved != worker, job.since), default=None)


def _may_take_on(plant: Plant, state: State, worker: str, job: PieceJob) -> bool:
    if job.ready > state.now or state.orders[job.order].status != "open":
        return False
    if plant.skill(worker, job.product) <= 0:
        return False
    # A piece is kept for another worker only while that worker is there.
    return job.reserved in (None, worker) or not state.worker(job.reserved).present


def take(
    plant: Plant, state: State, dispatcher: WorkerDispatcher, worker: str, at: float
) -> tuple[ev.Released | ev.Taken | None, Choice]:
    """Give a worker with empty hands a parked piece, or else a new one that the dispatcher chooses.

    Returns the event, which is None if there is no piece for them, and the choice behind it.
    """
    if job := parked_piece(plant, state, worker):
        choice = only_choice("handover", "a half-done piece comes first", job.id)
        return ev.Taken(at, job.id, worker, plant.input), choice
    choice = dispatcher.next_order(plant, state, worker)
    if choice.chosen is None:
        return None, choice
    order = state.orders[choice.chosen]
    job_id = f"{order.id}.{order.serial + 1}"
    return ev.Released(at, job_id, order.id, worker, plant.input), choice


def book_progress(plant: Plant, state: State, job: PieceJob, at: float) -> Iterator[ev.Progressed]:
    """Book the work done on a job, if it is being worked on."""
    if not is_at_work(state, job):
        return
    minutes = worked(plant, state, job, at)
    expected = expected_minutes(plant, job)
    progress = (job.progress + minutes / expected) if expected else 1.0
    yield ev.Progressed(max(at, job.since), job.id, minutes, progress)


def park(
    plant: Plant,
    state: State,
    job: PieceJob,
    at: float,
    ready: float = 0.0,
    reserved: str | None = None,
) -> Iterator[ev.Event]:
    """Put a piece aside with its progress, until `ready`, and for the `reserved` worker if any."""
    yield from book_progress(plant, state, job, at)
    yield ev.Parked(at, job.id, ready, reserved, waited(state, job, at))


def finish(
    plant: Plant, state: State, job: PieceJob, station: str, at: float, stamp: float | None = None
) -> ev.Finished:
    """End the job's step. `stamp` is the time by the clock of a terminal that reported it."""
    is_last_step = job.step == len(plant.routings[job.product])
    return ev.Finished(
        at=at,
        job=job.id,
        station=station,
        worked=worked(plant, state, job, at),
        standard=plant.standard_duration(job.step_key, station),
        earned=plant.standard_minutes[job.product] if is_last_step else None,
        stamp=stamp,
        wait=(plant.lag(job.step_key, station) or None) if is_last_step else None,
    )


def end_step(
    plant: Plant, state: State, job: PieceJob, finished: ev.Finished
) -> Iterator[ev.Event]:
    """`finished`, and then the piece is put aside for the step's lag, so that it ties up nobody.

    The lag of a last step counts in `twin.floor.finishes` instead.
    """
    lag = plant.lag(job.step_key)
    yield finished
    if lag > 0 and job.id in state.jobs:
        yield ev.Parked(finished.at, job.id, ready=finished.at + lag)


def clock_out(plant: Plant, state: State, name: str, at: float) -> Iterator[ev.Event]:
    """Put the worker's piece aside, if they have one, and let them go."""
    worker = state.workers[name]
    if worker.job:
        yield from park(plant, state, state.jobs[worker.job], at)
    yield clocked_out(state, name, at)


def has_better_station(plant: Plant, state: State, job: PieceJob) -> bool:
    """Whether the job's station has stopped, and another that can do its step has not."""
    able = plant.step(job.product, job.step).stations
    running = [name for name in able if expected_up(plant, state, name) <= state.now]
    return bool(running) and job.station not in running


def stranded(plant: Plant, state: State, station: str) -> list[PieceJob]:
    """The jobs that wait for a stopped station or are bound for it, and could go elsewhere."""
    found = []
    for name in plant.workers:
        job_id = state.worker(name).job
        if not job_id:
            continue
        job = state.jobs[job_id]
        is_bound_for_station = job.station == station and job.phase != "working"
        if is_bound_for_station and has_better_station(plant, state, job):
            found.append(job)
    return found
