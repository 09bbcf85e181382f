"""Workers come and go."""

from daemon.desk import Desk, Reply
from daemon.messages import Message, Remark
from twin import events as ev
from twin.calendar import Shift
from twin.carried import moves
from twin.floor import shifts_between
from twin.times import DAY, next_open

NO_SHIFT = "no shift is running now"
LOOK_AHEAD_DAYS = 14


def shift_for(desk: Desk, name: str, at: float) -> Shift | None:
    """The shift that someone who comes at `at` has come for: their own, if they have one."""
    early = desk.plant.settings.floor.early_minutes
    shifts = shifts_between(desk.plant, desk.state, at, at + early)
    own = [shift for shift in shifts if name in desk.plant.roster.get(shift.name, ())]
    return own[0] if own else max(shifts, key=lambda shift: shift.end, default=None)


def _enter(desk: Desk, shift: Shift | None) -> None:
    name, at, worker = desk.name, desk.at, desk.state.worker(desk.name)
    if worker.present:
        desk.emit(moves.clocked_out(desk.state, name, at))
    returns = worker.shift is not None and shift is not None and worker.shift.id == shift.id
    desk.emit(ev.ClockedIn(at, name, shift, desk.plant.input))
    back = next_open(desk.state.now, worker.absences)
    if back > desk.state.now:
        desk.emit(ev.AbsenceMarked(at, name, at, back, absent=False))
        desk.clear("no_show", name)
    stranger = shift is not None and name not in desk.plant.roster.get(shift.name, ())
    if shift and stranger and not returns:
        desk.flag("unrostered", name, f"{name} came for shift {shift.id} and is not on its roster")
    if stranger or returns or back > desk.state.now:
        desk.replan(f"{name} came")


def _is_on_shift(desk: Desk) -> bool:
    worker = desk.state.worker(desk.name)
    return worker.present and worker.shift is not None and desk.at < worker.shift.end


def clock_in(desk: Desk, _: Message) -> Reply:
    if not _is_on_shift(desk):
        _enter(
            desk, shift_for(desk, desk.name, desk.at) or shift_for(desk, desk.name, desk.state.now)
        )
    shift = desk.state.workers[desk.name].shift
    return {"shift": shift.id if shift else None, "until": desk.time(shift.end if shift else None)}


def _next_shift(desk: Desk) -> str:
    """The rest of a sentence that tells the asking worker when they are rostered next."""
    now = desk.state.now
    for shift in shifts_between(desk.plant, desk.state, now, now + LOOK_AHEAD_DAYS * DAY):
        if desk.name in desk.plant.roster.get(shift.name, ()):
            return f"; your next one begins {desk.clock(shift.start)}"
    return ""


def why_off_shift(desk: Desk) -> str | None:
    """Why the asking worker can get no new work. One who only forgot to clock in is let in."""
    name, worker = desk.name, desk.state.worker(desk.name)
    if _is_on_shift(desk):
        return None
    shift = shift_for(desk, name, desk.at)
    if worker.present and worker.shift:
        if shift is None or name not in desk.plant.roster.get(shift.name, ()):
            return "your shift is over; clock out, or clock in again to stay"
    elif shift is None:
        return NO_SHIFT + _next_shift(desk)
    elif worker.shift and worker.shift.id == shift.id and not worker.present:
        return "you have clocked out; clock in to go on"
    elif not worker.present:
        desk.flag("no_clock_in", name, f"{name} asked for work without clocking in")
    _enter(desk, shift)
    return None


def clock_out(desk: Desk, _: Message) -> Reply:
    name, worker = desk.name, desk.state.worker(desk.name)
    job = worker.job
    if worker.present:
        desk.emit_all(moves.clock_out(desk.plant, desk.state, name, desk.at))
        if worker.shift and desk.at < worker.shift.end - desk.plant.settings.floor.early_minutes:
            desk.replan(f"{name} left early")
    desk.clear("no_clock_out", name)
    return {"handed_over": job}


def call_for_help(desk: Desk, message: Remark) -> Reply:
    place = desk.state.worker(desk.name).place
    text = f"{desk.name} needs help{f' at {place}' if place else ''}"
    desk.flag("help", desk.name, f"{text}: {message.reason}" if message.reason else text)
    return {}
