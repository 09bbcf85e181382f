"""Workers clock in and out, and call for help."""

from daemon.context import HandlerContext
from twin.floor.attendance import clocked_out
from twin.floor.shifts import shifts_between
from twin.flows.carried import actions
from twin.plant.calendar import Shift
from twin.protocol.replies.attendance import ClockInReply, ClockOutReply
from twin.protocol.replies.base import EmptyReply
from twin.protocol.requests import Message, Remark
from twin.state import events as ev
from twin.times import DAY, next_open

LOOK_AHEAD_DAYS = 14
"""How far ahead the next shift of a worker is looked for."""


def clock_in(context: HandlerContext, _: Message) -> ClockInReply:
    """Enter the worker as present. For one who is on shift already, nothing changes."""
    if not _is_on_shift(context):
        _enter(context, _shift_at(context, context.at) or _shift_at(context, context.state.now))
    shift = context.state.workers[context.sender].shift
    if shift is None:
        return ClockInReply(shift=None, until=None)
    return ClockInReply(shift=shift.id, until=context.rfc3339(shift.end))


def clock_out(context: HandlerContext, _: Message) -> ClockOutReply:
    """Let the worker go. A piece that they have in hand is put aside for the next worker."""
    name = context.sender
    worker = context.state.worker(name)
    in_hand = worker.job
    if worker.present:
        context.emit_all(actions.clock_out(context.plant, context.state, name, context.at))
        early_minutes = context.plant.settings.floor.early_minutes
        if worker.shift and context.at < worker.shift.end - early_minutes:
            context.request_replan(f"{name} left early")
    context.clear_alert("no_clock_out", name)
    return ClockOutReply(handed_over=in_hand)


def call_for_help(context: HandlerContext, message: Remark) -> EmptyReply:
    """Raise an alert that says who needs help, where, and why."""
    text = f"{context.sender} needs help"
    if place := context.state.worker(context.sender).place:
        text += f" at {place}"
    if message.reason:
        text += f": {message.reason}"
    context.raise_alert("help", context.sender, text)
    return EmptyReply()


def admit_to_shift(context: HandlerContext) -> str | None:
    """Make sure that a worker who asks for work is on shift, or else return why they get none.

    One who only forgot to clock in is clocked in. So is one who stays for another shift of theirs.
    """
    if _is_on_shift(context):
        return None
    name = context.sender
    worker = context.state.worker(name)
    shift = _shift_at(context, context.at)
    if worker.present and worker.shift:
        if shift is None or not _is_rostered(context, shift):
            return "your shift is over; clock out, or clock in again to stay"
    elif shift is None:
        return _why_no_shift(context)
    elif not worker.present:
        if worker.shift and worker.shift.id == shift.id:
            return "you have clocked out; clock in to go on"
        context.raise_alert("no_clock_in", name, f"{name} asked for work without clocking in")
    _enter(context, shift)
    return None


def _why_no_shift(context: HandlerContext) -> str:
    """Say that no shift runs, and when the sender is rostered next."""
    text = "no shift is running now"
    now = context.state.now
    for shift in shifts_between(context.plant, context.state, now, now + LOOK_AHEAD_DAYS * DAY):
        if _is_rostered(context, shift):
            return f"{text}; your next one begins {context.weekday_and_time(shift.start)}"
    return text


def _is_on_shift(context: HandlerContext) -> bool:
    worker = context.state.worker(context.sender)
    return worker.present and worker.shift is not None and context.at < worker.shift.end


def _is_rostered(context: HandlerContext, shift: Shift) -> bool:
    return context.sender in context.plant.rostered(shift)


def _shift_at(context: HandlerContext, at: float) -> Shift | None:
    """The shift that the sender has come for at `at`: their own, else the one that ends last."""
    early_minutes = context.plant.settings.floor.early_minutes
    shifts = shifts_between(context.plant, context.state, at, at + early_minutes)
    for shift in shifts:
        if _is_rostered(context, shift):
            return shift
    return max(shifts, key=lambda shift: shift.end, default=None)


def _enter(context: HandlerContext, shift: Shift | None) -> None:
    """Clock the sender in for a shift, and replan if the plan did not count on them."""
    name = context.sender
    state = context.state
    worker = state.worker(name)
    if worker.present:  # They have stayed on from an earlier shift.
        context.emit(clocked_out(state, name, context.at))
    comes_back = worker.shift is not None and shift is not None and worker.shift.id == shift.id
    context.emit(ev.ClockedIn(context.at, name, shift, context.plant.input))

    absent_until = next_open(state.now, worker.absences)
    was_absent = absent_until > state.now
    if was_absent:
        context.emit(ev.AbsenceMarked(context.at, name, context.at, absent_until, absent=False))
        context.clear_alert("no_show", name)

    is_unrostered = shift is not None and not _is_rostered(context, shift)
    if shift and is_unrostered and not comes_back:
        text = f"{name} came for shift {shift.id} and is not on its roster"
        context.raise_alert("unrostered", name, text)
    if is_unrostered or comes_back or was_absent:
        context.request_replan(f"{name} came")
