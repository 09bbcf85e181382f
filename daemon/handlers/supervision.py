"""Supervisors mark absences, downtime and overtime, acknowledge alerts and ask for a replan."""

from msgspec.structs import replace

from daemon.context import HandlerContext, check_known
from daemon.handlers import stations
from twin.floor.shifts import DATED_HORIZON_DAYS, horizon, shifts_between
from twin.flows.carried import actions
from twin.plant.calendar import Shift
from twin.protocol.notices import ClockedOutNotice
from twin.protocol.replies.base import EmptyReply
from twin.protocol.replies.supervision import (
    AbsenceReply,
    DowntimeReply,
    OvertimeReply,
    PlanVersion,
    ReplanReply,
)
from twin.protocol.requests import (
    Absence,
    Acknowledge,
    Downtime,
    Message,
    Overtime,
    Period,
    Refusal,
)
from twin.state import events as ev
from twin.times import DAY, Pauses, Span

MINUTE = 1
JUST_ENDED_MINUTES = 120.0
"""For so long after a shift, overtime without a name still means that shift."""
OVERTIME_AFTERWARDS_MINUTES = DAY / 2
"""For so long after a shift, it can still be given overtime by its name."""


def absence(context: HandlerContext, message: Absence) -> AbsenceReply:
    """Mark a worker absent, or take that back.

    With no end, an absence lasts for the worker's running or next shift.
    """
    state = context.state
    name = check_known("worker", message.worker, context.plant.workers)
    worker = state.worker(name)
    start = _start_of(context, message)
    default_end = _end_of_own_shift(context, name, start)
    if message.cancel:
        begins_by = default_end - MINUTE if default_end else start
        default_end = _end_of_marked(worker.absences, start, begins_by)
    start, end = _span_of(context, message, default_end)

    context.emit(ev.AbsenceMarked(context.at, name, start, end, absent=not message.cancel))
    if worker.present and not message.cancel and start <= state.now < end:
        context.emit_all(actions.clock_out(context.plant, state, name, state.now))
        context.notify_worker(name, ClockedOutNotice(f"{context.sender} marked you absent"))
    context.request_replan(f"{name} is back" if message.cancel else f"{name} is absent")
    return AbsenceReply(worker=name, start=context.rfc3339(start), end=context.rfc3339(end))


def _end_of_own_shift(context: HandlerContext, name: str, after: float) -> float | None:
    """The first end after `after` of a shift that the worker is at, or is rostered for."""
    plant = context.plant
    worker = context.state.worker(name)
    if worker.present and worker.shift and worker.shift.end > after:
        return worker.shift.end
    for shift in shifts_between(plant, context.state, after, after + DATED_HORIZON_DAYS * DAY):
        if shift.end > after and name in plant.rostered(shift):
            return shift.end
    return None


def downtime(context: HandlerContext, message: Downtime) -> DowntimeReply:
    """Mark a planned stop of a station or of a group's machines, or take one back.

    With no times, the station is down until further notice, or with `cancel` up again.
    """
    name = message.station
    machines = context.machines(name)
    reason = message.reason or ""
    has_no_times = message.start is None and message.end is None and message.minutes is None
    if has_no_times and not message.cancel:
        for machine in machines:
            stations.go_down(context, machine, reason, until=None)
        return DowntimeReply(station=name)

    spans = {machine: _downtime_span(context, message, machine) for machine in machines}
    for machine, (start, end) in spans.items():
        if has_no_times:
            stations.come_up(context, machine)
        context.emit(ev.DowntimeMarked(context.at, machine, start, end, not message.cancel, reason))
    start, end = max(spans.values())
    if not message.cancel and start <= context.state.now < end:
        for machine in machines:
            context.flow.floor.redirect_from(context, machine)
    context.request_replan(f"downtime of {name} changed")
    return DowntimeReply(station=name, start=context.rfc3339(start), end=context.rfc3339(end))


def _downtime_span(context: HandlerContext, message: Downtime, station: str) -> Span:
    default_end = None
    if message.cancel:
        start = _start_of(context, message)
        # A start that is given may be the day alone.
        begins_by = start + DAY - MINUTE if message.start else start
        default_end = _end_of_marked(context.state.station(station).downtime, start, begins_by)
    return _span_of(context, message, default_end)


def _start_of(context: HandlerContext, message: Period) -> float:
    return context.to_minutes(message.start) or context.state.now


def _span_of(context: HandlerContext, message: Period, default_end: float | None) -> Span:
    """The time that a message gives by `start` and by `minutes` or `end`, or a refusal."""
    start = _start_of(context, message)
    given_end = start + message.minutes if message.minutes else context.to_minutes(message.end)
    end = given_end or default_end
    if end is None or end <= start:
        raise Refusal("invalid", "end: give a time after the start")
    return start, end


def _end_of_marked(marked: Pauses, start: float, begins_by: float) -> float:
    """Where taking back ends, if the message gives no end.

    It means one span, and not all that is marked for later: the one that `start` falls in, or the
    next if that begins by `begins_by`. With no such span, a single minute is taken back.
    """
    for begin, end in marked:
        if end > start and begin <= begins_by:
            return end
    return start + MINUTE


def overtime(context: HandlerContext, message: Overtime) -> OvertimeReply:
    """Make a shift end so many minutes later than the tables say."""
    shift = _shift_for_overtime(context, message.shift)
    as_listed = context.plant.calendar.between(shift.start, shift.start)
    listed_end = next(listed.end for listed in as_listed if listed.id == shift.id)
    end = listed_end + message.minutes
    context.emit(ev.OvertimeSet(context.at, shift.id, end))
    if shift.end <= context.state.now < end:  # It had ended, and goes on again.
        context.emit(ev.ShiftStarted(context.at, replace(shift, end=end)))
    context.request_replan(f"shift {shift.id} got overtime")
    return OvertimeReply(shift=shift.id, end=context.rfc3339(end))


def _shift_for_overtime(context: HandlerContext, shift_id: str | None) -> Shift:
    """The shift of this id. By default the running one, else one just ended, else the next."""
    plant = context.plant
    state = context.state
    coming = horizon(plant, state)
    recent = shifts_between(plant, state, state.now - OVERTIME_AFTERWARDS_MINUTES, state.now)
    ended = [shift for shift in recent if shift.end <= state.now]
    if not shift_id:
        running = [shift for shift in coming if shift.start <= state.now]
        just_ended = [shift for shift in ended if state.now - shift.end <= JUST_ENDED_MINUTES]
        by_preference = [*running, *reversed(just_ended), *coming]
        shift_id = by_preference[0].id if by_preference else ""
    shifts = {shift.id: shift for shift in (*coming, *ended)}
    return shifts[check_known("shift", shift_id, shifts)]


def acknowledge(context: HandlerContext, message: Acknowledge) -> EmptyReply:
    """Clear an alert that a supervisor has seen."""
    alerts = context.state.alerts
    alert = alerts[check_known("alert", message.alert, alerts)]
    context.clear_alert(alert.code, alert.subject)
    return EmptyReply()


def replan(context: HandlerContext, _: Message) -> ReplanReply:
    """Have a new plan made. The reply does not wait for it, and names the plan in force."""
    context.request_replan(f"{context.sender} asked for it")
    return ReplanReply(plan=PlanVersion(context.state.plan.version))
