"""What the passing of time brings: shifts, no-shows and forgotten clock-outs."""

from daemon.desk import Desk
from daemon.handlers.crews import place_crews
from daemon.handlers.stations import send_elsewhere
from daemon.order_table import note_closed_rows
from twin import events as ev
from twin.calendar import Shift
from twin.carried import moves
from twin.floor import expected_up, shifts_between
from twin.state import Worker
from twin.times import DAY, next_open, to_datetime

KEEP_DAYS = 14
"""How long closed orders and past shifts stay in the live state."""
NUMBER_DAYS = 366
"""How long after that an order's number is still known, if no row of the table has it."""
LONGEST_STAY = 720.0


def keep_time(desk: Desk) -> None:
    """Bring the state up to its own `now`. Doing so twice changes nothing."""
    _turn_shifts(desk)
    for name, worker in desk.state.workers.items():
        if worker.present and desk.state.now > _last_call(desk, worker):
            _close_attendance(desk, name, worker)
    for shift in desk.state.shifts.values():
        _mark_no_shows(desk, shift)
    for station in {job.station for job in desk.state.jobs.values() if job.station}:
        if expected_up(desk.plant, desk.state, station) > desk.state.now:
            send_elsewhere(desk, station)
    place_crews(desk)


def _turn_shifts(desk: Desk) -> None:
    state = desk.state
    running = {s.id: s for s in shifts_between(desk.plant, state, state.now, state.now)}
    for shift in list(state.shifts.values()):
        if shift.id not in running:
            desk.emit(ev.ShiftEnded(min(shift.end, state.now), shift.id))
    for shift in running.values():
        if shift.id not in state.shifts:
            desk.emit(ev.ShiftStarted(shift.start, shift))
            _begin_period(desk, shift.start)
            desk.replan(f"shift {shift.id} began")
    days = {to_datetime(at, desk.plant.zone).date() for at in (state.period, state.now)}
    if len(days) > 1 and not desk.plant.calendar.dated and not desk.plant.calendar.repeats:
        _begin_period(desk, state.now)


def _begin_period(desk: Desk, at: float) -> None:
    now = desk.state.now
    # The system's clock may be far ahead for a while, and what is retired cannot come back.
    sure = min(now, desk.state.period) if desk.passing.clock == "wall" else now
    desk.emit(ev.PeriodBegan(at))
    desk.emit(ev.Retired(now, sure - KEEP_DAYS * DAY, sure - NUMBER_DAYS * DAY))
    note_closed_rows(desk)


def _last_call(desk: Desk, worker: Worker) -> float:
    """Past this, someone who is silent after their shift is taken to have gone home."""
    if worker.shift is None:
        return worker.since + LONGEST_STAY
    heard = worker.since
    if worker.job and not desk.plant.settings.handover:
        job = desk.state.jobs[worker.job]
        heard += moves.expected_minutes(desk.plant, job) if job.station else 0.0
    return max(worker.shift.end, heard) + desk.plant.settings.floor.grace_minutes


def _close_attendance(desk: Desk, name: str, worker: Worker) -> None:
    at, job = max(worker.shift.end if worker.shift else 0.0, worker.since), worker.job
    desk.emit_all(moves.clock_out(desk.plant, desk.state, name, min(at, desk.state.now)))
    desk.flag("no_clock_out", name, f"{name} did not clock out; closed at {desk.clock(at)}")
    if job:
        desk.flag("open_job", job, f"{name} left {job} open; it is offered to the next worker")


def _mark_no_shows(desk: Desk, shift: Shift) -> None:
    now = desk.state.now
    if now < shift.start + desk.plant.settings.floor.no_show_minutes:
        return
    for name in desk.plant.roster.get(shift.name, ()):
        worker = desk.state.worker(name)
        came = worker.present or (worker.shift is not None and worker.shift.id == shift.id)
        if not came and next_open(now, worker.absences) == now:
            desk.emit(ev.AbsenceMarked(now, name, shift.start, shift.end))
            desk.flag("no_show", name, f"{name} has not come for shift {shift.id}")
            desk.replan(f"{name} did not come")
