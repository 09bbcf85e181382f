"""Supervisors mark absences, downtime and overtime, reassign jobs and correct entries."""

from msgspec.structs import replace

from daemon.desk import Desk, Reply, known
from daemon.handlers import stations
from daemon.messages import (
    Absence,
    Acknowledge,
    Command,
    Downtime,
    Overtime,
    Period,
    Reassign,
    Refusal,
)
from twin import events as ev
from twin.calendar import Shift
from twin.carried import moves
from twin.floor import DATED_HORIZON_DAYS, horizon, shifts_between
from twin.times import DAY, Pauses, Span

JUST_ENDED = 120.0
"""For so many minutes after a shift, overtime without a name still means that shift."""


def _span(desk: Desk, message: Period, default_end: float | None) -> Span:
    start = desk.minutes(message.start) or desk.state.now
    end = start + message.minutes if message.minutes else desk.minutes(message.end)
    end = end or default_end
    if end is None or end <= start:
        raise Refusal("invalid", "end: give a time after the start")
    return start, end


def _end_of_marked(spans: Pauses, start: float, within: float) -> float | None:
    """The end of the marked span that `start` falls in, or that begins before `within`.

    Taking back with no end means that span alone, and not all that is marked for later.
    """
    return next((end for begin, end in spans if end > start and begin <= within), None)


def absence(desk: Desk, message: Absence) -> Reply:
    """With no end, the absence lasts for the worker's running or next shift."""
    name, state = known("worker", message.worker, desk.plant.workers), desk.state
    worker, since = state.worker(name), desk.minutes(message.start) or state.now
    coming = shifts_between(desk.plant, state, since, since + DATED_HORIZON_DAYS * DAY)
    own = [shift for shift in coming if name in desk.plant.roster.get(shift.name, ())]
    own = [worker.shift, *own] if worker.present and worker.shift else own
    default_end = next((shift.end for shift in own if shift.end > since), None)
    if message.cancel:
        within = default_end - 1 if default_end else since
        default_end = _end_of_marked(worker.absences, since, within) or since + 1
    start, end = _span(desk, message, default_end)
    desk.emit(ev.AbsenceMarked(desk.at, name, start, end, not message.cancel))
    if worker.present and not message.cancel and start <= state.now < end:
        desk.emit_all(moves.clock_out(desk.plant, state, name, state.now))
        desk.tell("worker", name, "clocked_out", reason=f"{desk.name} marked you absent")
    desk.replan(f"{name} is {'back' if message.cancel else 'absent'}")
    return {"worker": name, "start": desk.time(start), "end": desk.time(end)}


def downtime(desk: Desk, message: Downtime) -> Reply:
    """With no times, the station is down until further notice, or with `cancel` up again."""
    name = known("station", message.station, desk.plant.work_stations)
    if message.start is None and message.end is None and message.minutes is None:
        if not message.cancel:
            stations.go_down(desk, name, message.reason or "", None)
            return {"station": name}
        stations.come_up(desk, name)
    default_end = None
    if message.cancel:
        since = desk.minutes(message.start) or desk.state.now
        # A start that is given may be the day alone.
        within = since + DAY - 1 if message.start else since
        default_end = _end_of_marked(desk.state.station(name).downtime, since, within) or since + 1
    start, end = _span(desk, message, default_end)
    desk.emit(
        ev.DowntimeMarked(desk.at, name, start, end, not message.cancel, message.reason or "")
    )
    if not message.cancel and start <= desk.state.now < end:
        stations.send_elsewhere(desk, name)
    desk.replan(f"downtime of {name} changed")
    return {"station": name, "start": desk.time(start), "end": desk.time(end)}


def _shift_for_overtime(desk: Desk, name: str | None) -> Shift:
    """By default the running shift, else one that has just ended, else the next."""
    now, coming = desk.state.now, horizon(desk.plant, desk.state)
    ended = [s for s in shifts_between(desk.plant, desk.state, now - DAY / 2, now) if s.end <= now]
    shifts = {shift.id: shift for shift in (*coming, *ended)}
    running = [shift for shift in coming if shift.start <= now]
    just_ended = [shift for shift in reversed(ended) if now - shift.end <= JUST_ENDED]
    usual = next((shift.id for shift in (*running, *just_ended, *coming)), "")
    return shifts[known("shift", name or usual, shifts)]


def overtime(desk: Desk, message: Overtime) -> Reply:
    """Make a shift end so many minutes later than listed."""
    shift = _shift_for_overtime(desk, message.shift)
    listed = desk.plant.calendar.between(shift.start, shift.start)
    end = next(each.end for each in listed if each.id == shift.id) + message.minutes
    desk.emit(ev.OvertimeSet(desk.at, shift.id, end))
    if shift.end <= desk.state.now < end:
        desk.emit(ev.ShiftStarted(desk.at, replace(shift, end=end)))
    desk.replan(f"shift {shift.id} got overtime")
    return {"shift": shift.id, "end": desk.time(end)}


def reassign(desk: Desk, message: Reassign) -> Reply:
    """The piece is put aside with its progress and is the new worker's next job."""
    job, name = desk.job(message.job), known("worker", message.worker, desk.plant.workers)
    if desk.plant.skill(name, job.product) <= 0:
        raise Refusal("not_qualified", f"{name} is not qualified for {job.product}")
    if not desk.state.worker(name).present:
        raise Refusal("not_present", f"{name} is not clocked in")
    if (status := desk.state.orders[job.order].status) != "open":
        raise Refusal("not_ready", f"order {job.order} is {status}; resume it first")
    if job.worker != name:
        if job.worker:
            desk.tell("worker", job.worker, "withdrawn", job=job.id, reason=f"it goes to {name}")
        desk.emit_all(moves.park(desk.plant, desk.state, job, desk.at, reserved=name))
        desk.tell("worker", name, "assigned", job=job.id, reason=f"{desk.name} gave it to you")
    return {"job": job.id, "worker": name}


def acknowledge(desk: Desk, message: Acknowledge) -> Reply:
    alert = desk.state.alerts[known("alert", message.alert, desk.state.alerts)]
    desk.clear(alert.code, alert.subject)
    return {}


def replan(desk: Desk, _: Command) -> Reply:
    desk.replan(f"{desk.name} asked for it")
    return {"plan": {"version": desk.state.plan.version}}
