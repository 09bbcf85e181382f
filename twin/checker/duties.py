"""Who is on duty in which shift, as the checker reads it from the roster and the state."""

from datetime import date, datetime

from msgspec.structs import replace

from twin.checker.hours import DAY
from twin.checker.rules import Rules
from twin.plant.calendar import Shift

HORIZON_DAYS = 92
UNTENDED_WEEKLY_HORIZON_DAYS = 7
LONGEST_CLOSURE_DAYS = 60
"""How far ahead the first weekly shift is looked for."""


def shifts_by_worker(rules: Rules) -> dict[str, list[Shift]]:
    """The shifts within the horizon in which each worker can be counted on, in order."""
    duties: dict[str, list[Shift]] = {}
    for shift in _shifts_in_horizon(rules):
        rostered = _rostered(rules, shift)
        for name in rules.plant.workers:
            if _comes(rules, name, shift, is_rostered=name in rostered):
                duties.setdefault(name, []).append(shift)
    return duties


def day_of(rules: Rules, shift: Shift) -> date:
    """The local date on which the shift starts."""
    return datetime.fromtimestamp(round(shift.start * 60, 3), rules.plant.zone).date()


def _rostered(rules: Rules, shift: Shift) -> set[str]:
    """Those with a row for the shift that has no dates, or whose dates take in its day."""
    day = day_of(rules, shift)
    rostered = set()
    for name in rules.plant.roster.get(shift.name, ()):
        dated = rules.plant.roster_days.get((shift.name, name), [(day, day)])
        if any(first <= day <= last for first, last in dated):
            rostered.add(name)
    return rostered


def _horizon_minutes(rules: Rules) -> float:
    if days := rules.plant.settings.replan.horizon_days:
        return days * DAY
    if rules.plant.calendar.repeats and not rules.has_crews:
        return UNTENDED_WEEKLY_HORIZON_DAYS * DAY
    return HORIZON_DAYS * DAY


def _shifts_in_horizon(rules: Rules) -> list[Shift]:
    """The shifts that have not ended, with their overtime. The horizon starts with the first."""
    calendar = rules.plant.calendar
    state = rules.state
    horizon = _horizon_minutes(rules)
    latest_first_start = state.now + LONGEST_CLOSURE_DAYS * DAY
    if calendar.dated:
        latest_first_start = max(latest_first_start, calendar.dated[-1].start)
    shifts = []
    # Overtime may keep a shift running that has ended by the calendar.
    for listed in calendar.between(state.now - DAY, latest_first_start + horizon):
        end = state.overtime.get(listed.id, listed.end)
        if end > state.now:
            shifts.append(replace(listed, end=end))
    return [shift for shift in shifts if shift.start < shifts[0].start + horizon]


def _comes(rules: Rules, name: str, shift: Shift, is_rostered: bool) -> bool:
    """Whether a worker can be counted on. Once they have clocked in, the roster has no say."""
    worker = rules.state.workers.get(name)
    if worker is None or worker.shift is None or worker.shift.id != shift.id:
        return is_rostered
    if worker.present:
        return True
    # They have clocked out. They come back only if they left for an absence that still lasts.
    now = rules.state.now
    left_by = min(worker.since + rules.plant.settings.floor.early_minutes, now)
    return any(start <= left_by and now < end for start, end in worker.absences)
