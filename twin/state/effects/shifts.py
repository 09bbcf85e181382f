"""Shifts, attendance and tending."""

from msgspec.structs import replace

from twin.state import events as ev
from twin.state.effects.common import effect, marked, station_record, tally_record, worker_record
from twin.state.model import State

REMEMBERED_DAYS = 4
"""How many dates `Worker.parallel_days` keeps."""


@effect
def _shift_started(state: State, event: ev.ShiftStarted) -> None:
    state.shifts[event.shift.id] = event.shift
    tally_record(state, event.shift)
    for station in state.stations.values():
        station.shift_steps = 0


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
    worker.present = True
    worker.shift = event.shift
    worker.arrived = worker.since = event.at
    if worker.job is None:
        worker.place = event.place


@effect
def _clocked_out(state: State, event: ev.ClockedOut) -> None:
    worker = state.workers[event.worker]
    worker.present = False
    worker.since = event.at
    worker.attended += event.minutes


@effect
def _absence_marked(state: State, event: ev.AbsenceMarked) -> None:
    worker = worker_record(state, event.worker)
    worker.absences = marked(worker.absences, event.start, event.end, on=event.absent)


@effect
def _tends(state: State, event: ev.Tends) -> None:
    worker = worker_record(state, event.worker)
    for name in worker.tends:
        state.stations[name].tenders.remove(event.worker)
    for name in event.stations:
        station_record(state, name).tenders.append(event.worker)
    worker.tends = event.stations
    worker.mode = event.mode
    if event.mode == "parallel" and event.day not in worker.parallel_days:
        worker.parallel_days = (*worker.parallel_days, event.day)[-REMEMBERED_DAYS:]
