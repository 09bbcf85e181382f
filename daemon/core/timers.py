"""What the passing of time brings: shifts, no-shows, forgotten clock-outs and overdue returns.

Nothing is scheduled ahead. Once in each minute of the daemon's clock, `keep_time` compares the
state with the time and emits what is missing. So it also catches up after a restart or a jump.
"""

from daemon.context import HandlerContext
from daemon.handlers.progress import read_progress_table
from daemon.handlers.waits import watch_returns
from daemon.reload.order_table import note_closed_rows
from twin.floor.shifts import shifts_between
from twin.floor.stations import expected_up
from twin.flows.carried import actions
from twin.plant.calendar import Shift
from twin.state import events as ev
from twin.state.model import Worker
from twin.times import DAY, Pauses, next_open, next_pause, to_datetime

KEEP_DAYS = 14
"""How long closed orders and past shifts stay in the live state."""
KEEP_NUMBER_DAYS = 366
"""How long after that an order's number is still known, if no row of the table has it."""
CLOSED_NOTED_DAYS = 7
"""How far ahead a station's closed time is journalled. After its last shift it has no end."""
LONGEST_STAY_MINUTES = 720.0
"""How long a worker without a shift may be silent before they are taken to have gone home."""


def keep_time(context: HandlerContext) -> None:
    """Bring the state up to its own `now`. Doing so twice changes nothing."""
    state = context.state
    read_progress_table(context)
    _note_closed_hours(context)
    _change_shifts(context)
    _begin_day_without_shifts(context)
    for name, worker in state.workers.items():
        if worker.present and state.now > _clock_out_deadline(context, worker):
            _clock_out_forgetful_worker(context, name, worker)
    for shift in state.shifts.values():
        _mark_no_shows(context, shift)
    _redirect_from_stopped_stations(context)
    watch_returns(context)
    context.flow.floor.place_workers(context)


def _note_closed_hours(context: HandlerContext) -> None:
    """Journal the times outside stations' own shifts, since a report has no tables to read."""
    state = context.state
    now = state.now
    for name in context.plant.station_shifts:
        noted = state.station(name).closed
        since = noted[1] if noted else (state.period or now)
        off_shift = context.plant.hours.off_shift(name, now, state.overtime)
        while (start := _next_closed(since, off_shift)) <= now:
            since = min(next_open(start, off_shift), now + CLOSED_NOTED_DAYS * DAY)
            context.emit(ev.StationClosed(now, name, start, since))


def _next_closed(at: float, pauses: Pauses) -> float:
    return at if next_open(at, pauses) > at else next_pause(at, pauses)


def _change_shifts(context: HandlerContext) -> None:
    """End the shifts that are over, and start those that have begun."""
    state = context.state
    shifts_now = shifts_between(context.plant, state, state.now, state.now)
    running = {shift.id: shift for shift in shifts_now}
    for shift in list(state.shifts.values()):
        if shift.id not in running:
            context.emit(ev.ShiftEnded(min(shift.end, state.now), shift.id))
    for shift in running.values():
        if shift.id not in state.shifts:
            context.emit(ev.ShiftStarted(shift.start, shift))
            _begin_period(context, shift.start)
            context.request_replan(f"shift {shift.id} began")


def _begin_day_without_shifts(context: HandlerContext) -> None:
    """In a plant that has no shifts, each new day begins a period."""
    plant = context.plant
    state = context.state
    if plant.calendar.dated or plant.calendar.repeats:
        return
    if to_datetime(state.period, plant.zone).date() != to_datetime(state.now, plant.zone).date():
        _begin_period(context, state.now)


def _begin_period(context: HandlerContext, at: float) -> None:
    """Begin the period that OEE is measured over, and retire what is old from the live state."""
    now = context.state.now
    certain_time = now
    if context.transient.clock == "wall":
        # The system's clock may be far ahead for a while, and what is retired cannot come back.
        # So age is counted up to the start of the period that is ending.
        certain_time = min(now, context.state.period)
    context.emit(ev.PeriodBegan(at))
    context.emit(
        ev.Retired(
            now,
            before=certain_time - KEEP_DAYS * DAY,
            forget_before=certain_time - KEEP_NUMBER_DAYS * DAY,
        )
    )
    note_closed_rows(context)


def _clock_out_deadline(context: HandlerContext, worker: Worker) -> float:
    """The time after which a silent worker is taken to have gone home."""
    settings = context.plant.settings
    if worker.shift is None:
        return worker.since + LONGEST_STAY_MINUTES
    busy_until = worker.since
    if worker.job and not settings.handover:
        # Without handover, a worker stays past the shift's end to finish the step in hand.
        job = context.state.jobs[worker.job]
        if job.station:
            busy_until += actions.expected_minutes(context.plant, job)
    return max(worker.shift.end, busy_until) + settings.floor.grace_minutes


def _clock_out_forgetful_worker(context: HandlerContext, name: str, worker: Worker) -> None:
    """Clock a worker out as of their shift's end, or of their last report if that is later."""
    state = context.state
    shift_end = worker.shift.end if worker.shift else 0.0
    left_at = max(shift_end, worker.since)
    open_job = worker.job  # Clocking out takes it from them.
    context.emit_all(actions.clock_out(context.plant, state, name, min(left_at, state.now)))

    text = f"{name} did not clock out; closed at {context.weekday_and_time(left_at)}"
    context.raise_alert("no_clock_out", name, text)
    if open_job:
        text = f"{name} left {open_job} open; it is offered to the next worker"
        context.raise_alert("open_job", open_job, text)


def _mark_no_shows(context: HandlerContext, shift: Shift) -> None:
    """Mark as absent those on a shift's roster who have not come, and were not known to be away."""
    now = context.state.now
    if now < shift.start + context.plant.settings.floor.no_show_minutes:
        return
    for name in context.plant.rostered(shift):
        worker = context.state.worker(name)
        came = worker.present or (worker.shift is not None and worker.shift.id == shift.id)
        if came or next_open(now, worker.absences) != now:
            continue
        context.emit(ev.AbsenceMarked(now, name, shift.start, shift.end))
        context.raise_alert("no_show", name, f"{name} has not come for shift {shift.id}")
        context.request_replan(f"{name} did not come")


def _redirect_from_stopped_stations(context: HandlerContext) -> None:
    """Send carried pieces elsewhere if their station has stopped, as when a downtime begins."""
    state = context.state
    stations_in_use = {job.station for job in state.jobs.values() if job.station}
    for station in stations_in_use:
        if expected_up(context.plant, state, station) > state.now:
            context.flow.floor.redirect_from(context, station)
