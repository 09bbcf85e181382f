"""The events of a worker's round, worked out in one way for the twin and for the live floor."""

from collections.abc import Iterator

from twin.floor.attendance import breaks_of, clocked_out
from twin.floor.stations import expected_up, planned_stops
from twin.plant.model import Plant
from twin.simulation.decisions import Choice, WorkerDispatcher, only_choice
from twin.state import events as ev
from twin.state.model import PieceJob, State
from twin.times import Pauses, union, work_between, work_end


def pauses(plant: Plant, state: State, job: PieceJob) -> Pauses:
    """The worker's breaks and the planned stops of the job's station."""
    assert job.worker and job.station
    return union(breaks_of(state.workers[job.worker]), planned_stops(plant, state, job.station))


def expected_minutes(plant: Plant, job: PieceJob) -> float:
    assert job.worker and job.station
    return plant.duration(job.step_key, job.station, worker=job.worker)


def is_at_work(state: State, job: PieceJob) -> bool:
    return (
        job.phase == "working" and not job.paused and not state.stations[job.station or ""].outage
    )


def worked(plant: Plant, state: State, job: PieceJob, at: float) -> float:
    """Minutes of work on the job that are not booked yet."""
    return work_between(job.since, at, pauses(plant, state, job)) if is_at_work(state, job) else 0.0


def waited(state: State, job: PieceJob, at: float) -> float:
    if job.phase != "waiting" or job.worker is None:
        return 0.0
    return work_between(job.since, at, breaks_of(state.workers[job.worker]))


def fits(plant: Plant, state: State, name: str, product: str) -> bool:
    """Whether a new piece may be released: without handover, it must be expected to end in time."""
    shift = state.workers[name].shift
    if plant.settings.handover or shift is None:
        return True
    return work_end(state.now, plant.piece_minutes(name, product), shift.breaks) <= shift.end


def parked_piece(plant: Plant, state: State, worker: str) -> PieceJob | None:
    """The half-done piece that `worker` should take first: one kept for them, else the oldest."""
    offers = [
        job
        for job in state.jobs.values()
        if job.phase == "parked"
        and job.ready <= state.now
        and state.orders[job.order].status == "open"
        and plant.skill(worker, job.product) > 0
        and (job.reserved in (None, worker) or not state.worker(job.reserved).present)
    ]
    return min(offers, key=lambda job: (job.reserved != worker, job.since), default=None)


def take(
    plant: Plant, state: State, dispatcher: WorkerDispatcher, worker: str, at: float
) -> tuple[ev.Released | ev.Taken | None, Choice]:
    """Decide what a worker with empty hands does next."""
    if job := parked_piece(plant, state, worker):
        choice = only_choice("handover", "a half-done piece comes first", job.id)
        return ev.Taken(at, job.id, worker, plant.input), choice
    choice = dispatcher.next_order(plant, state, worker)
    if choice.chosen is None:
        return None, choice
    order = state.orders[choice.chosen]
    return ev.Released(at, f"{order.id}.{order.serial + 1}", order.id, worker, plant.input), choice


def book_progress(plant: Plant, state: State, job: PieceJob, at: float) -> Iterator[ev.Progressed]:
    """Book the work done on a job, if it is being worked on."""
    if is_at_work(state, job):
        minutes, expected = worked(plant, state, job, at), expected_minutes(plant, job)
        progress = job.progress + minutes / expected if expected else 1.0
        yield ev.Progressed(max(at, job.since), job.id, minutes, progress)


def park(
    plant: Plant,
    state: State,
    job: PieceJob,
    at: float,
    ready: float = 0.0,
    reserved: str | None = None,
) -> Iterator[ev.Event]:
    yield from book_progress(plant, state, job, at)
    yield ev.Parked(at, job.id, ready, reserved, waited(state, job, at))


def finish(
    plant: Plant, state: State, job: PieceJob, station: str, at: float, stamp: float | None = None
) -> ev.Finished:
    steps = plant.routings[job.product]
    earned = plant.standard_minutes[job.product] if job.step == len(steps) else None
    minutes = worked(plant, state, job, at)
    standard = plant.standard_duration(job.step_key, station)
    return ev.Finished(at, job.id, station, minutes, standard, earned, stamp)


def clock_out(plant: Plant, state: State, name: str, at: float) -> Iterator[ev.Event]:
    """Put aside what the worker holds, and let them go."""
    worker = state.workers[name]
    if worker.job:
        yield from park(plant, state, state.jobs[worker.job], at)
    yield clocked_out(state, name, at)


def has_better_station(plant: Plant, state: State, job: PieceJob) -> bool:
    """Whether the job's station has stopped, and another that can do its step has not."""
    able = plant.step(job.product, job.step).stations
    working = [name for name in able if expected_up(plant, state, name) <= state.now]
    return bool(working) and job.station not in working


def stranded(plant: Plant, state: State, station: str) -> list[PieceJob]:
    """Jobs that wait for a stopped station or are on their way to it, and could go to another."""
    held = (state.worker(name).job for name in plant.workers)
    jobs = (state.jobs[job] for job in held if job)
    waiting = (job for job in jobs if job.station == station and job.phase != "working")
    return [job for job in waiting if has_better_station(plant, state, job)]
