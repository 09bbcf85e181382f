"""Workers come and go."""

from daemon.context import HandlerContext, Reply
from twin.floor.attendance import clocked_out
from twin.floor.shifts import shifts_between
from twin.flows.carried import actions
from twin.plant.calendar import Shift
from twin.protocol.requests import Message, Remark
from twin.state import events as ev
from twin.times import DAY, next_open

NO_SHIFT = "no shift is running now"
LOOK_AHEAD_DAYS = 14


def shift_for(context: HandlerContext, name: str, at: float) -> Shift | None:
    """The shift that someone who comes at `at` has come for: their own, if they have one."""
    early = context.plant.settings.floor.early_minutes
    shifts = shifts_between(context.plant, context.state, at, at + early)
    own = [shift for shift in shifts if name in context.plant.roster.get(shift.name, ())]
    return own[0] if own else max(shifts, key=lambda shift: shift.end, default=None)


def _enter(context: HandlerContext, shift: Shift | None) -> None:
    name, at, worker = context.sender, context.at, context.state.worker(context.sender)
    if worker.present:
        context.emit(clocked_out(context.state, name, at))
    returns = worker.shift is not None and shift is not None and worker.shift.id == shift.id
    context.emit(ev.ClockedIn(at, name, shift, context.plant.input))
    back = next_open(context.state.now, worker.absences)
    if back > context.state.now:
        context.emit(ev.AbsenceMarked(at, name, at, back, absent=False))
        context.clear_alert("no_show", name)
    stranger = shift is not None and name not in context.plant.roster.get(shift.name, ())
    if shift and stranger and not returns:
        context.raise_alert(
            "unrostered", name, f"{name} came for shift {shift.id} and is not on its roster"
        )
    if stranger or returns or back > context.state.now:
        context.request_replan(f"{name} came")


def _is_on_shift(context: HandlerContext) -> bool:
    worker = context.state.worker(context.sender)
    return worker.present and worker.shift is not None and context.at < worker.shift.end


def clock_in(context: HandlerContext, _: Message) -> Reply:
    if not _is_on_shift(context):
        _enter(
            context,
            shift_for(context, context.sender, context.at)
            or shift_for(context, context.sender, context.state.now),
        )
    shift = context.state.workers[context.sender].shift
    return {
        "shift": shift.id if shift else None,
        "until": context.rfc3339(shift.end if shift else None),
    }


def _next_shift(context: HandlerContext) -> str:
    """The rest of a sentence that tells the asking worker when they are rostered next."""
    now = context.state.now
    for shift in shifts_between(context.plant, context.state, now, now + LOOK_AHEAD_DAYS * DAY):
        if context.sender in context.plant.roster.get(shift.name, ()):
            return f"; your next one begins {context.weekday_and_time(shift.start)}"
    return ""


def admit_to_shift(context: HandlerContext) -> str | None:
    """Why the asking worker can get no new work. One who only forgot to clock in is let in."""
    name, worker = context.sender, context.state.worker(context.sender)
    if _is_on_shift(context):
        return None
    shift = shift_for(context, name, context.at)
    if worker.present and worker.shift:
        if shift is None or name not in context.plant.roster.get(shift.name, ()):
            return "your shift is over; clock out, or clock in again to stay"
    elif shift is None:
        return NO_SHIFT + _next_shift(context)
    elif worker.shift and worker.shift.id == shift.id and not worker.present:
        return "you have clocked out; clock in to go on"
    elif not worker.present:
        context.raise_alert("no_clock_in", name, f"{name} asked for work without clocking in")
    _enter(context, shift)
    return None


def clock_out(context: HandlerContext, _: Message) -> Reply:
    name, worker = context.sender, context.state.worker(context.sender)
    job = worker.job
    if worker.present:
        context.emit_all(actions.clock_out(context.plant, context.state, name, context.at))
        if (
            worker.shift
            and context.at < worker.shift.end - context.plant.settings.floor.early_minutes
        ):
            context.request_replan(f"{name} left early")
    context.clear_alert("no_clock_out", name)
    return {"handed_over": job}


def call_for_help(context: HandlerContext, message: Remark) -> Reply:
    place = context.state.worker(context.sender).place
    text = f"{context.sender} needs help{f' at {place}' if place else ''}"
    context.raise_alert(
        "help", context.sender, f"{text}: {message.reason}" if message.reason else text
    )
    return {}
