"""What the passing of time brings: shifts, no-shows and forgotten clock-outs."""

from daemon.context import HandlerContext
from daemon.flows.queued.crews import place_crews
from daemon.handlers.stations import send_elsewhere
from daemon.reload.order_table import note_closed_rows
from twin.floor.shifts import shifts_between
from twin.floor.stations import expected_up
from twin.flows.carried import actions
from twin.plant.calendar import Shift
from twin.state import events as ev
from twin.state.model import Worker
from twin.times import DAY, next_open, to_datetime

KEEP_DAYS = 14
"""How long closed orders and past shifts stay in the live state."""
NUMBER_DAYS = 366
"""How long after that an order's number is still known, if no row of the table has it."""
LONGEST_STAY = 720.0


def keep_time(context: HandlerContext) -> None:
    """Bring the state up to its own `now`. Doing so twice changes nothing."""
    _turn_shifts(context)
    for name, worker in context.state.workers.items():
        if worker.present and context.state.now > _last_call(context, worker):
            _close_attendance(context, name, worker)
    for shift in context.state.shifts.values():
        _mark_no_shows(context, shift)
    for station in {job.station for job in context.state.jobs.values() if job.station}:
        if expected_up(context.plant, context.state, station) > context.state.now:
            send_elsewhere(context, station)
    place_crews(context)


def _turn_shifts(context: HandlerContext) -> None:
    state = context.state
    running = {s.id: s for s in shifts_between(context.plant, state, state.now, state.now)}
    for shift in list(state.shifts.values()):
        if shift.id not in running:
            context.emit(ev.ShiftEnded(min(shift.end, state.now), shift.id))
    for shift in running.values():
        if shift.id not in state.shifts:
            context.emit(ev.ShiftStarted(shift.start, shift))
            _begin_period(context, shift.start)
            context.request_replan(f"shift {shift.id} began")
    days = {to_datetime(at, context.plant.zone).date() for at in (state.period, state.now)}
    if len(days) > 1 and not context.plant.calendar.dated and not context.plant.calendar.repeats:
        _begin_period(context, state.now)


def _begin_period(context: HandlerContext, at: float) -> None:
    now = context.state.now
    # The system's clock may be far ahead for a while, and what is retired cannot come back.
    sure = min(now, context.state.period) if context.transient.clock == "wall" else now
    context.emit(ev.PeriodBegan(at))
    context.emit(ev.Retired(now, sure - KEEP_DAYS * DAY, sure - NUMBER_DAYS * DAY))
    note_closed_rows(context)


def _last_call(context: HandlerContext, worker: Worker) -> float:
    """Past this, someone who is silent after their shift is taken to have gone home."""
    if worker.shift is None:
        return worker.since + LONGEST_STAY
    heard = worker.since
    if worker.job and not context.plant.settings.handover:
        job = context.state.jobs[worker.job]
        heard += actions.expected_minutes(context.plant, job) if job.station else 0.0
    return max(worker.shift.end, heard) + context.plant.settings.floor.grace_minutes


def _close_attendance(context: HandlerContext, name: str, worker: Worker) -> None:
    at, job = max(worker.shift.end if worker.shift else 0.0, worker.since), worker.job
    context.emit_all(
        actions.clock_out(context.plant, context.state, name, min(at, context.state.now))
    )
    context.raise_alert(
        "no_clock_out", name, f"{name} did not clock out; closed at {context.weekday_and_time(at)}"
    )
    if job:
        context.raise_alert(
            "open_job", job, f"{name} left {job} open; it is offered to the next worker"
        )


def _mark_no_shows(context: HandlerContext, shift: Shift) -> None:
    now = context.state.now
    if now < shift.start + context.plant.settings.floor.no_show_minutes:
        return
    for name in context.plant.roster.get(shift.name, ()):
        worker = context.state.worker(name)
        came = worker.present or (worker.shift is not None and worker.shift.id == shift.id)
        if not came and next_open(now, worker.absences) == now:
            context.emit(ev.AbsenceMarked(now, name, shift.start, shift.end))
            context.raise_alert("no_show", name, f"{name} has not come for shift {shift.id}")
            context.request_replan(f"{name} did not come")
