"""Supervisors mark absences, downtime and overtime, reassign jobs and correct entries."""

from msgspec.structs import replace

from daemon.context import HandlerContext, Reply, check_known
from daemon.handlers import stations
from twin.floor.shifts import DATED_HORIZON_DAYS, horizon, shifts_between
from twin.flows.carried import actions
from twin.plant.calendar import Shift
from twin.protocol.requests import (
    Absence,
    Acknowledge,
    Command,
    Downtime,
    Overtime,
    Period,
    Refusal,
)
from twin.state import events as ev
from twin.times import DAY, Pauses, Span

JUST_ENDED = 120.0
"""For so many minutes after a shift, overtime without a name still means that shift."""


def _span(context: HandlerContext, message: Period, default_end: float | None) -> Span:
    start = context.to_minutes(message.start) or context.state.now
    end = start + message.minutes if message.minutes else context.to_minutes(message.end)
    end = end or default_end
    if end is None or end <= start:
        raise Refusal("invalid", "end: give a time after the start")
    return start, end


def _end_of_marked(spans: Pauses, start: float, within: float) -> float | None:
    """The end of the marked span that `start` falls in, or that begins before `within`.

    Taking back with no end means that span alone, and not all that is marked for later.
    """
    return next((end for begin, end in spans if end > start and begin <= within), None)


def absence(context: HandlerContext, message: Absence) -> Reply:
    """With no end, the absence lasts for the worker's running or next shift."""
    name, state = check_known("worker", message.worker, context.plant.workers), context.state
    worker, since = state.worker(name), context.to_minutes(message.start) or state.now
    coming = shifts_between(context.plant, state, since, since + DATED_HORIZON_DAYS * DAY)
    own = [shift for shift in coming if name in context.plant.roster.get(shift.name, ())]
    own = [worker.shift, *own] if worker.present and worker.shift else own
    default_end = next((shift.end for shift in own if shift.end > since), None)
    if message.cancel:
        within = default_end - 1 if default_end else since
        default_end = _end_of_marked(worker.absences, since, within) or since + 1
    start, end = _span(context, message, default_end)
    context.emit(ev.AbsenceMarked(context.at, name, start, end, not message.cancel))
    if worker.present and not message.cancel and start <= state.now < end:
        context.emit_all(actions.clock_out(context.plant, state, name, state.now))
        context.tell("worker", name, "clocked_out", reason=f"{context.sender} marked you absent")
    context.request_replan(f"{name} is {'back' if message.cancel else 'absent'}")
    return {"worker": name, "start": context.rfc3339(start), "end": context.rfc3339(end)}


def downtime(context: HandlerContext, message: Downtime) -> Reply:
    """With no times, the station is down until further notice, or with `cancel` up again."""
    name = check_known("station", message.station, context.plant.work_stations)
    if message.start is None and message.end is None and message.minutes is None:
        if not message.cancel:
            stations.go_down(context, name, message.reason or "", None)
            return {"station": name}
        stations.come_up(context, name)
    default_end = None
    if message.cancel:
        since = context.to_minutes(message.start) or context.state.now
        # A start that is given may be the day alone.
        within = since + DAY - 1 if message.start else since
        default_end = (
            _end_of_marked(context.state.station(name).downtime, since, within) or since + 1
        )
    start, end = _span(context, message, default_end)
    context.emit(
        ev.DowntimeMarked(context.at, name, start, end, not message.cancel, message.reason or "")
    )
    if not message.cancel and start <= context.state.now < end:
        context.flow.floor.redirect_from(context, name)
    context.request_replan(f"downtime of {name} changed")
    return {"station": name, "start": context.rfc3339(start), "end": context.rfc3339(end)}


def _shift_for_overtime(context: HandlerContext, name: str | None) -> Shift:
    """By default the running shift, else one that has just ended, else the next."""
    now, coming = context.state.now, horizon(context.plant, context.state)
    ended = [
        s for s in shifts_between(context.plant, context.state, now - DAY / 2, now) if s.end <= now
    ]
    shifts = {shift.id: shift for shift in (*coming, *ended)}
    running = [shift for shift in coming if shift.start <= now]
    just_ended = [shift for shift in reversed(ended) if now - shift.end <= JUST_ENDED]
    usual = next((shift.id for shift in (*running, *just_ended, *coming)), "")
    return shifts[check_known("shift", name or usual, shifts)]


def overtime(context: HandlerContext, message: Overtime) -> Reply:
    """Make a shift end so many minutes later than listed."""
    shift = _shift_for_overtime(context, message.shift)
    listed = context.plant.calendar.between(shift.start, shift.start)
    end = next(each.end for each in listed if each.id == shift.id) + message.minutes
    context.emit(ev.OvertimeSet(context.at, shift.id, end))
    if shift.end <= context.state.now < end:
        context.emit(ev.ShiftStarted(context.at, replace(shift, end=end)))
    context.request_replan(f"shift {shift.id} got overtime")
    return {"shift": shift.id, "end": context.rfc3339(end)}


def acknowledge(context: HandlerContext, message: Acknowledge) -> Reply:
    alert = context.state.alerts[check_known("alert", message.alert, context.state.alerts)]
    context.clear_alert(alert.code, alert.subject)
    return {}


def replan(context: HandlerContext, _: Command) -> Reply:
    context.request_replan(f"{context.sender} asked for it")
    return {"plan": {"version": context.state.plan.version}}
