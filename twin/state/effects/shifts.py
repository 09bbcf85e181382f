"""Time, shifts and attendance."""

from msgspec.structs import replace

from twin.state import events as ev
from twin.state.effects.records import effect, marked, tally_record, worker_record
from twin.state.model import ClosedOrder, State, terms_checksum


@effect
def _ticked(state: State, event: ev.Ticked) -> None:
    """`apply` has moved the time already."""


@effect
def _shift_started(state: State, event: ev.ShiftStarted) -> None:
    state.shifts[event.shift.id] = event.shift
    tally_record(state, event.shift)
    for station in state.stations.values():
        station.shift_steps = 0


@effect
def _period_began(state: State, event: ev.PeriodBegan) -> None:
    state.period = event.at
    for station in state.stations.values():
        station.at_period = station.output


@effect
def _shift_ended(state: State, event: ev.ShiftEnded) -> None:
    del state.shifts[event.shift]


@effect
def _overtime_set(state: State, event: ev.OvertimeSet) -> None:
    state.overtime[event.shift] = event.end
    if event.shift in state.shifts:
        state.shifts[event.shift] = replace(state.shifts[event.shift], end=event.end)
    for worker in state.workers.values():
        if worker.shift and worker.shift.id == event.shift:
            worker.shift = replace(worker.shift, end=event.end)


@effect
def _clocked_in(state: State, event: ev.ClockedIn) -> None:
    worker = worker_record(state, event.worker)
    worker.present, worker.shift = True, event.shift
    worker.arrived = worker.since = event.at
    if worker.job is None:
        worker.place = event.place


@effect
def _clocked_out(state: State, event: ev.ClockedOut) -> None:
    worker = state.workers[event.worker]
    worker.present, worker.since = False, event.at
    worker.attended += event.minutes


@effect
def _absence_marked(state: State, event: ev.AbsenceMarked) -> None:
    worker = worker_record(state, event.worker)
    worker.absences = marked(worker.absences, event.start, event.end, event.absent)


@effect
def _retired(state: State, event: ev.Retired) -> None:
    if event.forget_before is not None:
        for order in state.orders.values():
            # Under the events clock, what happens before the first message has no time.
            order.changed = order.changed or event.at
    for key, lot in list(state.lots.items()):
        order = state.orders[lot.order]
        at_rest = all(each.phase in ("open", "done") for step in lot.steps for each in step)
        if order.status == "cancelled" and order.changed < event.before and at_rest:
            order.running -= sum(each.left for each in state.lots.pop(key).steps[-1])
    for order in list(state.orders.values()):
        closed = order.complete or order.status == "cancelled"
        if closed and not order.running and order.changed < event.before:
            del state.orders[order.id]
            if event.forget_before is None:
                state.retired.add(order.id)
            else:
                state.closed[order.id] = ClosedOrder(event.at, terms_checksum(order.terms))
    if event.forget_before is not None:
        _forget(state, event.at, event.forget_before)
    state.pins = {job: pin for job, pin in state.pins.items() if pin.start >= event.before}
    state.tallies = {key: each for key, each in state.tallies.items() if each.end >= event.before}
    state.overtime = {key: end for key, end in state.overtime.items() if end >= event.before}
    for worker in state.workers.values():
        worker.absences = tuple(span for span in worker.absences if span[1] >= event.before)
    for station in state.stations.values():
        station.downtime = tuple(span for span in station.downtime if span[1] >= event.before)


def _forget(state: State, now: float, before: float) -> None:
    state.closed.update({name: ClosedOrder(now) for name in sorted(state.retired)})
    state.retired = set()
    state.closed = {
        name: order for name, order in state.closed.items() if order.at >= before or order.row != 0
    }
    ordered = {order.terms.product for order in state.orders.values()}
    state.routings = {name: steps for name, steps in state.routings.items() if name in ordered}
