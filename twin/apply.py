"""`apply`, the only thing that changes a state: live, in recovery and in simulation."""

from collections.abc import Callable
from typing import Any, TypeVar, get_type_hints

from msgspec.structs import replace

from twin import events as ev
from twin.calendar import Shift
from twin.state import Alert, Job, Order, Outage, State, Station, Tally, Worker, alert_key
from twin.times import Span, gaps, merged

MAX_ALERTS = 500
RECENT_JOBS = 16

Effect = Callable[[State, Any], None]
AnEffect = TypeVar("AnEffect", bound=Effect)
EFFECTS: dict[type[ev.Event], Effect] = {}


def apply(state: State, event: ev.Event) -> None:
    if event.at > state.now:
        state.now = event.at
    EFFECTS[type(event)](state, event)


def _effect(function: AnEffect) -> AnEffect:
    EFFECTS[get_type_hints(function)["event"]] = function
    return function


def _worker(state: State, name: str) -> Worker:
    return state.workers.get(name) or state.workers.setdefault(name, Worker())


def _station(state: State, name: str) -> Station:
    return state.stations.get(name) or state.stations.setdefault(name, Station())


def _tally(state: State, shift: Shift) -> Tally:
    return state.tallies.get(shift.id) or state.tallies.setdefault(shift.id, Tally(shift.end))


def _marked(spans: tuple[Span, ...], start: float, end: float, on: bool) -> tuple[Span, ...]:
    if on:
        return merged([*spans, (start, end)])
    return tuple(piece for span in spans for piece in gaps([(start, end)], *span))


def _leave_station(state: State, job: Job, waited: float = 0.0) -> None:
    if job.station is not None:
        if job.phase == "waiting":
            state.stations[job.station].queue.remove(job.id)
        elif job.phase == "working":
            state.stations[job.station].working.remove(job.id)
    if waited and job.worker:
        state.workers[job.worker].waited += waited


def _leave_worker(state: State, job: Job, at: float, how: str) -> None:
    if job.worker is not None:
        worker = state.workers[job.worker]
        worker.job, worker.since, job.worker = None, at, None
        worker.recent[job.id] = how
        if len(worker.recent) > RECENT_JOBS:
            del worker.recent[next(iter(worker.recent))]


def _begin_step(state: State, job: Job, step: int, at: float) -> None:
    _leave_station(state, job)
    job.step, job.station, job.since = step, None, at
    job.phase = "held" if job.worker else "parked"
    job.progress = job.worked = 0.0
    job.paused = job.disturbed = job.by_machine = False


def _close(state: State, job: Job, at: float, how: str) -> Order:
    _leave_station(state, job)
    _leave_worker(state, job, at, how)
    del state.jobs[job.id]
    order = state.orders[job.order]
    order.running -= 1
    order.changed = at
    return order


@_effect
def _ticked(state: State, event: ev.Ticked) -> None:
    """`apply` has moved the time already."""


@_effect
def _shift_started(state: State, event: ev.ShiftStarted) -> None:
    state.shifts[event.shift.id] = event.shift
    _tally(state, event.shift)
    for station in state.stations.values():
        station.shift_steps = 0


@_effect
def _shift_ended(state: State, event: ev.ShiftEnded) -> None:
    del state.shifts[event.shift]


@_effect
def _overtime_set(state: State, event: ev.OvertimeSet) -> None:
    state.overtime[event.shift] = event.end
    if event.shift in state.shifts:
        state.shifts[event.shift] = replace(state.shifts[event.shift], end=event.end)
    for worker in state.workers.values():
        if worker.shift and worker.shift.id == event.shift:
            worker.shift = replace(worker.shift, end=event.end)


@_effect
def _clocked_in(state: State, event: ev.ClockedIn) -> None:
    worker = _worker(state, event.worker)
    worker.present, worker.shift = True, event.shift
    worker.arrived = worker.since = event.at
    if worker.job is None:
        worker.place = event.place


@_effect
def _clocked_out(state: State, event: ev.ClockedOut) -> None:
    worker = state.workers[event.worker]
    worker.present, worker.since = False, event.at
    worker.attended += event.minutes


@_effect
def _absence_marked(state: State, event: ev.AbsenceMarked) -> None:
    worker = _worker(state, event.worker)
    worker.absences = _marked(worker.absences, event.start, event.end, event.absent)


@_effect
def _released(state: State, event: ev.Released) -> None:
    order, worker = state.orders[event.order], state.workers[event.worker]
    product = order.terms.product
    order.serial += 1
    order.running += 1
    state.jobs[event.job] = Job(event.job, order.id, product, event.at, event.worker)
    worker.job, worker.place, worker.since = event.job, event.place, event.at
    if worker.shift:
        tally = _tally(state, worker.shift)
        for counts in tally.released, tally.by_worker.setdefault(event.worker, {}):
            counts[product] = counts.get(product, 0) + 1


@_effect
def _taken(state: State, event: ev.Taken) -> None:
    job, worker = state.jobs[event.job], state.workers[event.worker]
    job.worker, job.phase, job.since = event.worker, "held", event.at
    job.paused, job.reserved, job.ready, job.stamp = False, None, 0.0, None
    worker.job, worker.place, worker.since = job.id, event.place, event.at


@_effect
def _directed(state: State, event: ev.Directed) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job, event.waited)
    job.phase, job.station, job.since = "walking", event.station, event.at


@_effect
def _arrived(state: State, event: ev.Arrived) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job)
    job.phase, job.station, job.since = "waiting", event.station, event.at
    _station(state, event.station).queue.append(job.id)
    if job.worker:
        worker = state.workers[job.worker]
        worker.place, worker.since = event.station, event.at


@_effect
def _started(state: State, event: ev.Started) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job, event.waited)
    job.phase, job.station, job.since = "working", event.station, event.at
    _station(state, event.station).working.append(job.id)
    if job.worker:
        state.workers[job.worker].since = event.at


@_effect
def _finished(state: State, event: ev.Finished) -> None:
    job, station = state.jobs[event.job], _station(state, event.station)
    assert job.worker is not None
    worker = state.workers[job.worker]
    worker.place, worker.since = event.station, event.at
    worker.steps += 1
    worker.worked += event.worked
    station.shift_steps += 1
    station.good += 1
    station.worked += event.worked
    station.standard += event.standard
    if event.earned is None:
        _begin_step(state, job, job.step + 1, event.at)
        job.last_station, job.stamp, job.by_machine = event.station, event.stamp, event.by_machine
        return
    _close(state, job, event.at, "finished").finished += 1
    state.finished += 1
    state.earned += event.earned
    state.last_finish = max(event.at, state.last_finish or 0.0)
    if worker.shift:
        tally = _tally(state, worker.shift)
        tally.finished[job.product] = tally.finished.get(job.product, 0) + 1
        tally.last_finish = max(event.at, tally.last_finish or 0.0)


@_effect
def _progressed(state: State, event: ev.Progressed) -> None:
    job = state.jobs[event.job]
    assert job.worker is not None and job.station is not None
    job.progress, job.since, job.disturbed = event.progress, event.at, True
    job.worked += event.worked
    state.workers[job.worker].worked += event.worked
    state.stations[job.station].worked += event.worked


@_effect
def _paused(state: State, event: ev.Paused) -> None:
    job = state.jobs[event.job]
    job.paused = job.disturbed = True


@_effect
def _resumed(state: State, event: ev.Resumed) -> None:
    job = state.jobs[event.job]
    job.paused, job.since, job.ready = False, event.at, 0.0


@_effect
def _parked(state: State, event: ev.Parked) -> None:
    job = state.jobs[event.job]
    _leave_station(state, job, event.waited)
    _leave_worker(state, job, event.at, "parked")
    job.phase, job.station, job.since = "parked", None, event.at
    job.ready, job.reserved = event.ready, event.reserved


@_effect
def _scrapped(state: State, event: ev.Scrapped) -> None:
    _close(state, state.jobs[event.job], event.at, "scrapped").scrapped += 1
    if event.station:
        _station(state, event.station).scrap += 1


@_effect
def _reworked(state: State, event: ev.Reworked) -> None:
    job = state.jobs[event.job]
    _begin_step(state, job, event.step, event.at)
    job.disturbed, job.last_station, job.stamp = True, None, None
    state.orders[job.order].reworked += 1


@_effect
def _station_down(state: State, event: ev.StationDown) -> None:
    station = _station(state, event.station)
    since = station.outage.since if station.outage else event.at
    station.outage, station.changed = Outage(since, event.reason, event.until), event.at


@_effect
def _station_up(state: State, event: ev.StationUp) -> None:
    station = _station(state, event.station)
    for job in station.working if station.outage else ():
        state.jobs[job].since = max(event.at, state.jobs[job].since)
    station.outage, station.changed = None, event.at


@_effect
def _downtime_marked(state: State, event: ev.DowntimeMarked) -> None:
    station = _station(state, event.station)
    station.downtime = _marked(station.downtime, event.start, event.end, event.down)


@_effect
def _signalled(state: State, event: ev.Signalled) -> None:
    _station(state, event.station).signal = event.state


@_effect
def _counter_read(state: State, event: ev.CounterRead) -> None:
    station = _station(state, event.station)
    station.counters[event.counter] = event.value
    if event.counter == "good":
        station.good += event.loose
    else:
        station.scrap += event.loose


@_effect
def _owed(state: State, event: ev.Owed) -> None:
    owed = _station(state, event.station).owed
    owed[event.counter] = owed.get(event.counter, 0) + event.pieces


@_effect
def _order_set(state: State, event: ev.OrderSet) -> None:
    order = state.orders.setdefault(event.order, Order(event.order, event.terms))
    order.terms, order.changed = event.terms, event.at
    if event.listed:
        order.listed = event.terms


@_effect
def _order_status_set(state: State, event: ev.OrderStatusSet) -> None:
    order = state.orders[event.order]
    order.status, order.changed = event.status, event.at


@_effect
def _count_corrected(state: State, event: ev.CountCorrected) -> None:
    order = state.orders[event.order]
    order.finished += event.finished
    order.scrapped += event.scrapped
    order.changed = event.at
    state.finished += event.finished
    state.earned += event.earned


@_effect
def _step_corrected(state: State, event: ev.StepCorrected) -> None:
    job = state.jobs[event.job]
    _begin_step(state, job, event.step, event.at)
    job.disturbed, job.last_station, job.stamp = True, None, None


@_effect
def _plan_adopted(state: State, event: ev.PlanAdopted) -> None:
    state.plan = event.plan


@_effect
def _flagged(state: State, event: ev.Flagged) -> None:
    key = alert_key(event.code, event.subject)
    count = state.alerts.pop(key).count + 1 if key in state.alerts else 1
    state.alerts[key] = Alert(event.code, event.subject, event.message, event.at, count)
    if len(state.alerts) > MAX_ALERTS:
        del state.alerts[next(iter(state.alerts))]


@_effect
def _cleared(state: State, event: ev.Cleared) -> None:
    state.alerts.pop(alert_key(event.code, event.subject), None)


@_effect
def _retired(state: State, event: ev.Retired) -> None:
    for order in list(state.orders.values()):
        closed = order.complete or order.status == "cancelled"
        if closed and not order.running and order.changed < event.before:
            state.retired.add(state.orders.pop(order.id).id)
    state.tallies = {key: each for key, each in state.tallies.items() if each.end >= event.before}
    state.overtime = {key: end for key, end in state.overtime.items() if end >= event.before}
    for worker in state.workers.values():
        worker.absences = tuple(span for span in worker.absences if span[1] >= event.before)
    for station in state.stations.values():
        station.downtime = tuple(span for span in station.downtime if span[1] >= event.before)
