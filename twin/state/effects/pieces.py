"""Pieces that workers carry. `PieceTransitions` gives each next phase."""

from twin.state import events as ev
from twin.state.effects.common import (
    count_finished,
    effect,
    note_last_wait,
    station_record,
    tally_record,
)
from twin.state.model import Guess, Order, PieceJob, PiecePhase, State
from twin.state.transitions import PieceTransitions

RECENT_JOBS = 16
"""How many pieces `Worker.recent` keeps."""


def _leave_station(state: State, job: PieceJob, waited: float = 0.0) -> None:
    """Take the piece out of its station's queue or work, and book its worker's waiting."""
    if job.station is not None:
        if job.phase == "waiting":
            state.stations[job.station].queue.remove(job.id)
        elif job.phase == "working":
            state.stations[job.station].working.remove(job.id)
    if waited and job.worker:
        state.workers[job.worker].waited += waited


def _leave_worker(state: State, job: PieceJob, at: float, how: str) -> None:
    """Take the piece out of its worker's hands. They remember `how`, for a late report."""
    if job.worker is None:
        return
    worker = state.workers[job.worker]
    job.worker = None
    worker.job = None
    worker.since = at
    worker.recent[job.id] = how
    if len(worker.recent) > RECENT_JOBS:
        del worker.recent[next(iter(worker.recent))]


def _leave_floor(state: State, job: PieceJob, at: float, how: str) -> Order:
    """Take the piece off the floor, and return its order."""
    _leave_station(state, job)
    _leave_worker(state, job, at, how)
    del state.jobs[job.id]
    order = state.orders[job.order]
    order.running -= 1
    order.changed = at
    return order


def _begin_step(state: State, job: PieceJob, step: int, at: float, phase: PiecePhase) -> None:
    """Put the piece before `step`, with nothing of it done. Without a worker it stays parked."""
    _leave_station(state, job)
    if job.rests or job.phase == "away":
        job.ready = 0.0
    job.phase = phase if job.worker else "parked"
    job.step = step
    job.station = None
    job.since = at
    job.progress = job.worked = 0.0
    job.paused = job.disturbed = job.by_machine = job.rests = False
    job.lies_at = None


def move_to_step(state: State, job: PieceJob, step: int, at: float, phase: PiecePhase) -> None:
    """Put the piece before a step out of turn. What is known of the step before is dropped."""
    _begin_step(state, job, step, at, phase)
    job.disturbed = True
    job.last_station = None
    job.stamp = None


@effect
def _released(state: State, event: ev.Released) -> None:
    order = state.orders[event.order]
    worker = state.workers[event.worker]
    product = order.terms.product
    order.serial += 1
    order.running += 1
    job = PieceJob(event.job, order.id, product, event.at, event.worker)
    job.phase = PieceTransitions.RELEASE.after
    job.step = job.first_step = event.step
    state.jobs[event.job] = job
    worker.job = event.job
    worker.place = event.place
    worker.since = event.at
    if worker.shift:
        tally = tally_record(state, worker.shift)
        own = tally.by_worker.setdefault(event.worker, {})
        routing = event.routing or product
        tally.released[routing] = tally.released.get(routing, 0) + 1
        own[routing] = own.get(routing, 0) + 1


@effect
def _taken(state: State, event: ev.Taken) -> None:
    job = state.jobs[event.job]
    worker = state.workers[event.worker]
    job.phase = PieceTransitions.TAKE.after
    job.worker = event.worker
    job.since = event.at
    job.paused = job.rests = False
    job.reserved = None
    job.ready = 0.0
    job.stamp = None  # The next report may come from another terminal, with another clock.
    worker.job = job.id
    worker.place = event.place
    worker.since = event.at


@effect
def _directed(state: State, event: ev.Directed) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job, event.waited)
    job.phase = PieceTransitions.DIRECT.after
    job.station = event.station
    job.since = event.at


@effect
def _arrived(state: State, event: ev.Arrived) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job)
    job.phase = PieceTransitions.ARRIVE.after
    job.station = event.station
    job.since = event.at
    station_record(state, event.station).queue.append(job.id)
    if job.worker:
        worker = state.workers[job.worker]
        worker.place = (job.lies_at or worker.place) if event.outside else event.station
        worker.since = event.at
    job.lies_at = None


@effect
def _started(state: State, event: ev.Started) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job, event.waited)
    job.phase = PieceTransitions.START.after
    job.station = event.station
    job.since = event.at
    job.lies_at = None
    station_record(state, event.station).working.append(job.id)
    if job.worker:
        state.workers[job.worker].since = event.at


def _note_end_of_round(state: State, job: PieceJob, at: float) -> None:
    """The worker has taken the piece as far as a worker can, so their shift was in use till now."""
    if job.worker and (shift := state.workers[job.worker].shift):
        tally = tally_record(state, shift)
        tally.last_finish = max(at, tally.last_finish or 0.0)


@effect
def _piece_sent_out(state: State, event: ev.PieceSentOut) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job, event.waited)
    _note_end_of_round(state, job, event.at)
    _leave_worker(state, job, event.at, "away")
    job.phase = PieceTransitions.SEND_OUT.after
    job.station = event.station
    job.since = event.at
    job.ready = event.until
    job.lies_at = None


@effect
def _finished(state: State, event: ev.Finished) -> None:
    job = state.jobs[event.job]
    station = station_record(state, event.station)
    shift = next(iter(state.shifts.values()), None)
    if job.worker is not None:
        worker = state.workers[job.worker]
        worker.place = event.station
        worker.since = event.at
        worker.steps += 1
        worker.worked += event.worked
        shift = worker.shift
    station.shift_steps += 1
    station.worked += event.worked
    station.standard += event.standard
    order = state.orders[job.order]
    if order.guesses:  # Rework may have brought the piece back to a step that was guessed.
        _drop_guess(order, job)
    if event.guessed and job.worker:
        order.guesses.append(Guess(job.id, job.step, event.station, job.worker))
    else:
        station.good += 1
    if event.earned is None:
        next_step = event.next_step or job.step + 1
        _begin_step(state, job, next_step, event.at, PieceTransitions.FINISH_STEP.after)
        job.last_station = event.station
        job.stamp = event.stamp
        job.by_machine = event.by_machine
        return
    _note_end_of_round(state, job, event.at)
    _leave_floor(state, job, event.at, "finished")
    order.finished += 1
    note_last_wait(order, event.at, event.wait)
    count_finished(state, event.at, 1, event.earned)
    if shift:
        tally = tally_record(state, shift)
        tally.finished[job.product] = tally.finished.get(job.product, 0) + 1


def _drop_guess(order: Order, job: PieceJob) -> None:
    order.guesses = [
        guess for guess in order.guesses if (guess.job, guess.step) != (job.id, job.step)
    ]


@effect
def _progressed(state: State, event: ev.Progressed) -> None:
    job = state.jobs[event.job]
    assert job.worker is not None and job.station is not None
    job.progress = event.progress
    job.since = event.at
    job.disturbed = True
    job.worked += event.worked
    state.workers[job.worker].worked += event.worked
    state.stations[job.station].worked += event.worked


@effect
def _paused(state: State, event: ev.Paused) -> None:
    job = state.jobs[event.job]
    job.paused = True
    job.disturbed = True


@effect
def _resumed(state: State, event: ev.Resumed) -> None:
    job = state.jobs[event.job]
    job.paused = False
    job.since = event.at
    job.ready = 0.0


@effect
def _parked(state: State, event: ev.Parked) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job, event.waited)
    if event.rests:
        _note_end_of_round(state, job, event.at)
    _leave_worker(state, job, event.at, "parked")
    job.phase = PieceTransitions.PARK.after
    job.station = None
    job.since = event.at
    job.ready = event.ready
    job.reserved = event.reserved
    job.rests = event.rests
    job.lies_at = event.lies_at


@effect
def _piece_expected(state: State, event: ev.PieceExpected) -> None:
    state.jobs[event.job].ready = event.until


@effect
def _scrapped(state: State, event: ev.Scrapped) -> None:
    job = state.jobs[event.job]
    order = _leave_floor(state, job, event.at, "scrapped")
    order.scrapped += 1
    if event.kept:
        job.station = event.station  # So that restoring it can take the station's scrap back.
        order.scrapped_pieces[job.id] = job
    if event.station:
        station_record(state, event.station).scrap += 1


@effect
def _reworked(state: State, event: ev.Reworked) -> None:
    job = state.jobs[event.job]
    move_to_step(state, job, event.step, event.at, PieceTransitions.REWORK.after)
    state.orders[job.order].reworked += 1


@effect
def _pieces_entered(state: State, event: ev.PiecesEntered) -> None:
    order = state.orders[event.order]
    order.serial += event.finished + event.scrapped
    order.finished += event.finished
    order.scrapped += event.scrapped
    order.ready = event.ready
    order.changed = event.at
    state.finished += event.finished
    for pieces in event.under_way:
        transition = (
            PieceTransitions.SENT_BEFORE if pieces.away_at else PieceTransitions.BEGUN_BEFORE
        )
        for _ in range(pieces.count):
            order.serial += 1
            order.running += 1
            job = PieceJob(
                id=f"{order.id}.{order.serial}",
                order=order.id,
                product=order.terms.product,
                since=pieces.since,
                step=pieces.step,
                first_step=event.first_step,
                phase=transition.after,
                station=pieces.away_at,
                progress=pieces.progress,
                disturbed=pieces.progress > 0 or pieces.away_at is not None,
                ready=pieces.ready,
                rests=pieces.rests,
                lies_at=pieces.lies_at,
            )
            state.jobs[job.id] = job
