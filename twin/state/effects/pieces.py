"""Pieces that workers carry."""

from twin.state import events as ev
from twin.state.effects.records import count_finished, effect, station_record, tally_record
from twin.state.model import Guess, Order, PieceJob, State

RECENT_JOBS = 16


def leave_station(state: State, job: PieceJob, waited: float = 0.0) -> None:
    if job.station is not None:
        if job.phase == "waiting":
            state.stations[job.station].queue.remove(job.id)
        elif job.phase == "working":
            state.stations[job.station].working.remove(job.id)
    if waited and job.worker:
        state.workers[job.worker].waited += waited


def _leave_worker(state: State, job: PieceJob, at: float, how: str) -> None:
    if job.worker is not None:
        worker = state.workers[job.worker]
        worker.job, worker.since, job.worker = None, at, None
        worker.recent[job.id] = how
        if len(worker.recent) > RECENT_JOBS:
            del worker.recent[next(iter(worker.recent))]


def _begin_step(state: State, job: PieceJob, step: int, at: float) -> None:
    leave_station(state, job)
    job.step, job.station, job.since = step, None, at
    job.phase = "held" if job.worker else "parked"
    job.progress = job.worked = 0.0
    job.paused = job.disturbed = job.by_machine = False


def _close(state: State, job: PieceJob, at: float, how: str) -> Order:
    leave_station(state, job)
    _leave_worker(state, job, at, how)
    del state.jobs[job.id]
    order = state.orders[job.order]
    order.running -= 1
    order.changed = at
    return order


@effect
def _released(state: State, event: ev.Released) -> None:
    order, worker = state.orders[event.order], state.workers[event.worker]
    product = order.terms.product
    order.serial += 1
    order.running += 1
    state.jobs[event.job] = PieceJob(event.job, order.id, product, event.at, event.worker)
    worker.job, worker.place, worker.since = event.job, event.place, event.at
    if worker.shift:
        tally = tally_record(state, worker.shift)
        for counts in tally.released, tally.by_worker.setdefault(event.worker, {}):
            counts[product] = counts.get(product, 0) + 1


@effect
def _taken(state: State, event: ev.Taken) -> None:
    job, worker = state.jobs[event.job], state.workers[event.worker]
    job.worker, job.phase, job.since = event.worker, "held", event.at
    job.paused, job.reserved, job.ready, job.stamp = False, None, 0.0, None
    worker.job, worker.place, worker.since = job.id, event.place, event.at


@effect
def _directed(state: State, event: ev.Directed) -> None:
    job = state.jobs[event.job]
    leave_station(state, job, event.waited)
    job.phase, job.station, job.since = "walking", event.station, event.at


@effect
def _arrived(state: State, event: ev.Arrived) -> None:
    job = state.jobs[event.job]
    leave_station(state, job)
    job.phase, job.station, job.since = "waiting", event.station, event.at
    station_record(state, event.station).queue.append(job.id)
    if job.worker:
        worker = state.workers[job.worker]
        worker.place, worker.since = event.station, event.at


@effect
def _started(state: State, event: ev.Started) -> None:
    job = state.jobs[event.job]
    leave_station(state, job, event.waited)
    job.phase, job.station, job.since = "working", event.station, event.at
    station_record(state, event.station).working.append(job.id)
    if job.worker:
        state.workers[job.worker].since = event.at


@effect
def _finished(state: State, event: ev.Finished) -> None:
    job, station = state.jobs[event.job], station_record(state, event.station)
    assert job.worker is not None
    worker = state.workers[job.worker]
    worker.place, worker.since = event.station, event.at
    worker.steps += 1
    worker.worked += event.worked
    station.shift_steps += 1
    station.worked += event.worked
    station.standard += event.standard
    order = state.orders[job.order]
    if order.guesses:  # Rework may have brought the piece back to a step that was guessed.
        order.guesses = [g for g in order.guesses if (g.job, g.step) != (job.id, job.step)]
    if event.guessed:
        order.guesses.append(Guess(job.id, job.step, event.station, job.worker))
    else:
        station.good += 1
    if event.earned is None:
        _begin_step(state, job, job.step + 1, event.at)
        job.last_station, job.stamp, job.by_machine = event.station, event.stamp, event.by_machine
        return
    _close(state, job, event.at, "finished").finished += 1
    count_finished(state, event.at, 1, event.earned)
    if worker.shift:
        tally = tally_record(state, worker.shift)
        tally.finished[job.product] = tally.finished.get(job.product, 0) + 1
        tally.last_finish = max(event.at, tally.last_finish or 0.0)


@effect
def _progressed(state: State, event: ev.Progressed) -> None:
    job = state.jobs[event.job]
    assert job.worker is not None and job.station is not None
    job.progress, job.since, job.disturbed = event.progress, event.at, True
    job.worked += event.worked
    state.workers[job.worker].worked += event.worked
    state.stations[job.station].worked += event.worked


@effect
def _paused(state: State, event: ev.Paused) -> None:
    job = state.jobs[event.job]
    job.paused = job.disturbed = True


@effect
def _resumed(state: State, event: ev.Resumed) -> None:
    job = state.jobs[event.job]
    job.paused, job.since, job.ready = False, event.at, 0.0


@effect
def _parked(state: State, event: ev.Parked) -> None:
    job = state.jobs[event.job]
    leave_station(state, job, event.waited)
    _leave_worker(state, job, event.at, "parked")
    job.phase, job.station, job.since = "parked", None, event.at
    job.ready, job.reserved = event.ready, event.reserved


@effect
def _scrapped(state: State, event: ev.Scrapped) -> None:
    job = state.jobs[event.job]
    order = _close(state, job, event.at, "scrapped")
    order.scrapped += 1
    if event.kept:
        job.station = event.station
        order.scrapped_pieces[job.id] = job
    if event.station:
        station_record(state, event.station).scrap += 1


@effect
def _reworked(state: State, event: ev.Reworked) -> None:
    job = state.jobs[event.job]
    _begin_step(state, job, event.step, event.at)
    job.disturbed, job.last_station, job.stamp = True, None, None
    state.orders[job.order].reworked += 1


@effect
def _step_corrected(state: State, event: ev.StepCorrected) -> None:
    job = state.jobs[event.job]
    _begin_step(state, job, event.step, event.at)
    job.disturbed, job.last_station, job.stamp = True, None, None
