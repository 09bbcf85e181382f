"""The system's clock may jump. Forward, the daemon follows it; and so it must follow it back."""

from daemon.desk import Desk
from twin import events as ev
from twin.carried import moves
from twin.times import to_datetime

_RAISED_BY_TIME = ("no_show", "no_clock_out", "open_job", "late_order", "wrong_clock")


def set_back(desk: Desk, now: float) -> None:
    """Go back to `now`, and undo what the mere passing of the false time brought."""
    state, was = desk.state, desk.state.now
    alerts = [each for each in state.alerts.values() if each.at > now]
    false_shifts = [shift for shift in state.shifts.values() if shift.start > now]
    desk.at = now
    desk.emit(ev.ClockSetBack(now))
    for name, worker in state.workers.items():
        for shift in false_shifts:
            if (shift.start, shift.end) in worker.absences:  # As a no-show is marked.
                desk.emit(ev.AbsenceMarked(now, name, shift.start, shift.end, absent=False))
        early = desk.plant.settings.floor.early_minutes
        if worker.present and worker.shift and worker.shift.start > now + early:
            desk.emit_all(moves.clock_out(desk.plant, state, name, now))
    for alert in alerts:
        if alert.code == "no_clock_out":
            _clock_in_again(desk, alert.subject)
        if alert.code in _RAISED_BY_TIME:
            desk.clear(alert.code, alert.subject)
    shown = (f"{to_datetime(at, desk.plant.zone):%Y-%m-%d %H:%M}" for at in (was, now))
    text = "The server's clock went back from {} to {}. Check its time service".format(*shown)
    desk.flag("clock_set_back", "", text)
    desk.replan("the clock was set back")


def _clock_in_again(desk: Desk, name: str) -> None:
    """The worker was taken to have gone home. They get back the piece that they had in hand."""
    worker = desk.state.workers[name]
    shift = worker.shift
    if worker.present or name not in desk.plant.workers or shift is None:
        return
    if not shift.start - desk.plant.settings.floor.early_minutes <= desk.at < shift.end:
        return
    desk.emit(ev.ClockedIn(desk.at, name, shift, worker.place))
    job = desk.state.jobs.get(next(reversed(worker.recent), ""))
    if job and job.phase == "parked" and f"open_job:{job.id}" in desk.state.alerts:
        desk.emit(ev.Taken(desk.at, job.id, name, worker.place))
