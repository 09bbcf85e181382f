"""Following the system's clock back, after it has been ahead.

When the clock jumps forward the daemon cannot tell that from time passing: it ends shifts, marks
no-shows and clocks workers out. When the clock is put right, all that has to be taken back.
What people and machines reported meanwhile did happen, and stays.
"""

from daemon.context import HandlerContext
from twin.flows.carried import actions
from twin.plant.calendar import Shift
from twin.state import events as ev
from twin.state.model import alert_key
from twin.times import to_datetime

_ALERTS_RAISED_BY_TIME = ("no_show", "no_clock_out", "open_job", "late_order", "wrong_clock")


def set_back(context: HandlerContext, now: float) -> None:
    """Go back to `now`, and undo what the mere passing of the false time brought."""
    state = context.state
    false_now = state.now
    # These are noted first, because setting the clock back changes them.
    false_alerts = [alert for alert in state.alerts.values() if alert.at > now]
    false_shifts = [shift for shift in state.shifts.values() if shift.start > now]

    context.at = now
    context.emit(ev.ClockSetBack(now))
    for name in state.workers:
        _take_back_no_shows(context, name, false_shifts)
        _clock_out_of_false_shift(context, name)
    for alert in false_alerts:
        if alert.code == "no_clock_out":
            _clock_in_again(context, alert.subject)
        if alert.code in _ALERTS_RAISED_BY_TIME:
            context.clear_alert(alert.code, alert.subject)

    zone = context.plant.zone
    text = (
        f"The server's clock went back from {to_datetime(false_now, zone):%Y-%m-%d %H:%M}"
        f" to {to_datetime(now, zone):%Y-%m-%d %H:%M}. Check its time service"
    )
    context.raise_alert("clock_set_back", "", text)
    context.request_replan("the clock was set back")


def _take_back_no_shows(context: HandlerContext, name: str, false_shifts: list[Shift]) -> None:
    """A no-show is known by an absence that covers exactly one shift."""
    worker = context.state.workers[name]
    for shift in false_shifts:
        if (shift.start, shift.end) in worker.absences:
            context.emit(ev.AbsenceMarked(context.at, name, shift.start, shift.end, absent=False))


def _clock_out_of_false_shift(context: HandlerContext, name: str) -> None:
    """Clock out a worker who clocked in for a shift that is in truth still far off."""
    worker = context.state.workers[name]
    latest_start = context.at + context.plant.settings.floor.early_minutes
    if worker.present and worker.shift and worker.shift.start > latest_start:
        context.emit_all(actions.clock_out(context.plant, context.state, name, context.at))


def _clock_in_again(context: HandlerContext, name: str) -> None:
    """Bring back a worker who was taken to have gone home, with the piece that they had in hand."""
    state = context.state
    worker = state.workers[name]
    shift = worker.shift
    if worker.present or name not in context.plant.workers or shift is None:
        return
    earliest = shift.start - context.plant.settings.floor.early_minutes
    if not earliest <= context.at < shift.end:
        return
    context.emit(ev.ClockedIn(context.at, name, shift, worker.place))

    last_job = next(reversed(worker.recent), "")
    job = state.jobs.get(last_job)
    if job and job.phase == "parked" and alert_key("open_job", job.id) in state.alerts:
        context.emit(ev.Taken(context.at, job.id, name, worker.place))
