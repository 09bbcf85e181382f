"""The system's clock may jump. Forward, the daemon follows it; and so it must follow it back."""

from daemon.context import HandlerContext
from twin.flows.carried import actions
from twin.state import events as ev
from twin.times import to_datetime

_RAISED_BY_TIME = ("no_show", "no_clock_out", "open_job", "late_order", "wrong_clock")


def set_back(context: HandlerContext, now: float) -> None:
    """Go back to `now`, and undo what the mere passing of the false time brought."""
    state, was = context.state, context.state.now
    alerts = [each for each in state.alerts.values() if each.at > now]
    false_shifts = [shift for shift in state.shifts.values() if shift.start > now]
    context.at = now
    context.emit(ev.ClockSetBack(now))
    for name, worker in state.workers.items():
        for shift in false_shifts:
            if (shift.start, shift.end) in worker.absences:  # As a no-show is marked.
                context.emit(ev.AbsenceMarked(now, name, shift.start, shift.end, absent=False))
        early = context.plant.settings.floor.early_minutes
        if worker.present and worker.shift and worker.shift.start > now + early:
            context.emit_all(actions.clock_out(context.plant, state, name, now))
    for alert in alerts:
        if alert.code == "no_clock_out":
            _clock_in_again(context, alert.subject)
        if alert.code in _RAISED_BY_TIME:
            context.clear_alert(alert.code, alert.subject)
    shown = (f"{to_datetime(at, context.plant.zone):%Y-%m-%d %H:%M}" for at in (was, now))
    text = "The server's clock went back from {} to {}. Check its time service".format(*shown)
    context.raise_alert("clock_set_back", "", text)
    context.request_replan("the clock was set back")


def _clock_in_again(context: HandlerContext, name: str) -> None:
    """The worker was taken to have gone home. They get back the piece that they had in hand."""
    worker = context.state.workers[name]
    shift = worker.shift
    if worker.present or name not in context.plant.workers or shift is None:
        return
    if not shift.start - context.plant.settings.floor.early_minutes <= context.at < shift.end:
        return
    context.emit(ev.ClockedIn(context.at, name, shift, worker.place))
    job = context.state.jobs.get(next(reversed(worker.recent), ""))
    if job and job.phase == "parked" and f"open_job:{job.id}" in context.state.alerts:
        context.emit(ev.Taken(context.at, job.id, name, worker.place))
