"""What a worker does with a piece, worked out in one way for the twin and for the live floor.

Nothing here changes the state. An action returns its events, and the caller applies them.

Work is booked lazily. A job's `progress` is that of its `since`, and the minutes after that are
worked out from the clock and the pauses. So progress must be booked before anything stops the work.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from operator import itemgetter

from twin.floor.attendance import breaks_of, clocked_out
from twin.floor.stations import expected_up, planned_stops
from twin.flows.carried.piece_times import able_stations, piece_times
from twin.flows.carried.piles import Likeness, likeness
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.simulation.decisions import Choice, WorkerDispatcher, only_choice
from twin.state import events as ev
from twin.state.model import Order, PieceJob, State
from twin.times import Pauses, next_open, union, work_between, work_end


def pauses(plant: Plant, state: State, job: PieceJob) -> Pauses:
    """When work on the job rests: its worker's breaks and its station's planned stops."""
    assert job.worker and job.station
    breaks = breaks_of(state.workers[job.worker])
    stops = planned_stops(plant, state, job.station)
    if not breaks or job.station not in plant.station_shifts:
        return union(breaks, stops)
    # A station's own hours are laid out for years. Only the stops near the breaks need merging.
    first = bisect_left(stops, breaks[0][0], key=itemgetter(1))
    end = bisect_right(stops, breaks[-1][1], key=itemgetter(0))
    return (*stops[:first], *union(breaks, stops[first:end]), *stops[end:])


def pieces_in_hand(state: State) -> list[PieceJob]:
    """The pieces that workers carry. Many more may be parked."""
    return [state.jobs[worker.job] for worker in state.workers.values() if worker.job]


def expected_minutes(plant: Plant, job: PieceJob) -> float:
    """How long the whole of the job's step should take its worker at its station."""
    assert job.worker and job.station
    step = plant.step(job.product, job.step, job.order)
    return piece_times(plant).minutes_at(step, job.station, job.worker)


def next_step(plant: Plant, job: PieceJob) -> Step | None:
    """The step after the job's present one, unless that is its last."""
    following = plant.steps_after(plant.step(*job.step_key))
    return following[0] if following else None


def walk_to(plant: Plant, state: State, job: PieceJob, station: str) -> float:
    """The worker's minutes to the station, by way of the place where the piece lies.

    Nobody walks to a subcontractor. The piece is sent from where it is.
    """
    assert job.worker is not None
    place = state.workers[job.worker].place
    minutes = 0.0
    if job.lies_at in plant.stations:
        minutes = plant.walk(job.worker, place, job.lies_at)
        place = job.lies_at
    return minutes if station in plant.outside else minutes + plant.walk(job.worker, place, station)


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


def fits(plant: Plant, state: State, name: str, routing_name: str, position: int = 1) -> bool:
    """Whether a worker may begin a piece, or go on with one that has rested.

    Without handover, they must be expected to have their hands free again when the shift ends.
    """
    shift = state.workers[name].shift
    if plant.settings.handover or shift is None:
        return True
    minutes = piece_times(plant).stretch_minutes(name, routing_name, position)
    return work_end(state.now, minutes, shift.breaks) <= shift.end


def is_closed_for_shift(plant: Plant, state: State, worker: str, step: Step) -> bool:
    """Whether the stations' own hours leave the worker nowhere to do the step in this shift."""
    if not plant.station_shifts:
        return False
    able = able_stations(plant, step, worker)
    if plant.station_shifts.keys().isdisjoint(able):
        return False
    return _is_after_shift(state, worker, min(expected_up(plant, state, name) for name in able))


def is_shut_out(plant: Plant, state: State, job: PieceJob) -> bool:
    """Whether the piece in a worker's hands should be put aside, since its station has closed.

    Otherwise they would stand before it until they go home.
    """
    assert job.worker is not None
    if job.station is None:
        return is_closed_for_shift(plant, state, job.worker, plant.step(*job.step_key))
    if job.station not in plant.station_shifts:
        return False
    opens = next_open(state.now, planned_stops(plant, state, job.station))
    return _is_after_shift(state, job.worker, opens)


def _is_after_shift(state: State, worker: str, opens: float) -> bool:
    shift = state.workers[worker].shift
    return opens > state.now and (shift is None or opens >= shift.end)


def parked_piece(
    plant: Plant, state: State, worker: str, among: Iterable[PieceJob] | None = None
) -> PieceJob | None:
    """The half-done piece that `worker` should take first: one kept for them, else the oldest.

    A caller who knows that it can only be `among` a few pieces spares the search of all.
    """
    oldest: dict[Likeness, PieceJob] = {}
    for job in state.jobs.values() if among is None else among:
        if job.phase == "parked" and job.ready <= state.now:
            alike = likeness(job)
            if alike not in oldest or job.since < oldest[alike].since:
                oldest.pop(alike, None)  # Ties go by the order of the pieces themselves.
                oldest[alike] = job
    offers = [job for job in oldest.values() if _may_take_on(plant, state, worker, job)]
    return min(offers, key=lambda job: (job.reserved != worker, job.since), default=None)


def _may_take_on(plant: Plant, state: State, worker: str, job: PieceJob) -> bool:
    if state.orders[job.order].status != "open":
        return False
    routing_name = plant.routing_name(job.product, job.order)
    if plant.skill(worker, routing_name) <= 0:
        return False
    step = plant.step(*job.step_key)
    if is_closed_for_shift(plant, state, worker, step):
        return False
    if job.rests and not _can_go_on_in_time(plant, state, worker, routing_name, step):
        return False
    # A piece is kept for another worker only while that worker is there.
    return job.reserved in (None, worker) or not state.worker(job.reserved).present


def _can_go_on_in_time(
    plant: Plant, state: State, worker: str, routing_name: str, step: Step
) -> bool:
    """A piece that is begun must be completed, so a stretch longer than the shift is no bar."""
    shift = state.workers[worker].shift
    if shift is None or fits(plant, state, worker, routing_name, step.position):
        return True
    minutes = piece_times(plant).stretch_minutes(worker, routing_name, step.position)
    return minutes > work_between(shift.start, shift.end, shift.breaks)


def take(
    plant: Plant,
    state: State,
    dispatcher: WorkerDispatcher,
    worker: str,
    at: float,
    among: Iterable[PieceJob] | None = None,
) -> tuple[ev.Released | ev.Taken | None, Choice]:
    """Give a worker with empty hands a parked piece, or else a new one that the dispatcher chooses.

    Returns the event, which is None if there is no piece for them, and the choice behind it.
    See `parked_piece` for `among`.
    """
    if job := parked_piece(plant, state, worker, among):
        choice = only_choice("handover", "a half-done piece comes first", job.id)
        return ev.Taken(at, job.id, worker, plant.input), choice
    choice = dispatcher.next_order(plant, state, worker)
    if choice.chosen is None:
        return None, choice
    return release(plant, state.orders[choice.chosen], worker, at), choice


def release(plant: Plant, order: Order, worker: str, at: float) -> ev.Released:
    """Give a worker the order's next piece."""
    product = order.terms.product
    routing_name = plant.routing_name(product, order.id)
    return ev.Released(
        at=at,
        job=f"{order.id}.{order.serial + 1}",
        order=order.id,
        worker=worker,
        place=plant.input,
        step=plant.routings[routing_name][0].number,
        routing=None if routing_name == product else routing_name,
    )


def arrive(plant: Plant, job: PieceJob, station: str, at: float) -> ev.Arrived:
    """Join the station's queue with the piece."""
    return ev.Arrived(at, job.id, station, outside=station in plant.outside)


def start(
    plant: Plant, state: State, job: PieceJob, station: str, at: float
) -> ev.Started | ev.PieceSentOut:
    """Begin the job's step. For a subcontractor's step, that is to send the piece off."""
    assert job.worker is not None
    if station not in plant.outside:
        return ev.Started(at, job.id, station, waited(state, job, at))
    way_there = plant.walk(None, job.lies_at or state.workers[job.worker].place, station)
    until = at + (way_there + plant.duration(job.step_key, station))
    return ev.PieceSentOut(at, job.id, station, until, waited(state, job, at))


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
    following = next_step(plant, job)
    is_last_step = following is None
    routing_name = plant.routing_name(job.product, job.order)
    return ev.Finished(
        at=at,
        job=job.id,
        station=station,
        worked=worked(plant, state, job, at),
        standard=plant.standard_duration(job.step_key, station),
        earned=plant.standard_minutes[routing_name] if is_last_step else None,
        stamp=stamp,
        wait=(plant.lag(job.step_key, station) or None) if is_last_step else None,
        next_step=following.number if following and following.number != job.step + 1 else None,
    )


def end_step(
    plant: Plant, state: State, job: PieceJob, finished: ev.Finished
) -> Iterator[ev.Event]:
    """`finished`, and then the piece is put aside for the step's wait, so that it ties up nobody.

    The wait after a last step counts in `twin.floor.finishes` instead.
    """
    station = finished.station
    rest = rest_minutes(plant, plant.step(*job.step_key), station)
    yield finished
    if job.id in state.jobs and (rest > 0 or job.worker is None):
        lies_at = None if station in plant.outside else station
        yield ev.Parked(finished.at, job.id, finished.at + rest, rests=True, lies_at=lies_at)


def rest_minutes(plant: Plant, step: Step, station: str) -> float:
    """The wait after a step, and from a subcontractor the shortest way on to the next step."""
    if station in plant.outside and (following := plant.steps_after(step)):
        return min(plant.lag(step.key, station, name) for name in following[0].stations)
    return plant.lag(step.key, station)


def clock_out(plant: Plant, state: State, name: str, at: float) -> Iterator[ev.Event]:
    """Put the worker's piece aside, if they have one, and let them go."""
    worker = state.workers[name]
    if worker.job:
        yield from park(plant, state, state.jobs[worker.job], at)
    yield clocked_out(state, name, at)


def has_better_station(plant: Plant, state: State, job: PieceJob) -> bool:
    """Whether the job's station has stopped, and another that can do its step has not."""
    able = able_stations(plant, plant.step(*job.step_key), job.worker)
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
