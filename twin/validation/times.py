"""Problems with the times of shifts, breaks and downtime."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, tzinfo
from itertools import pairwise
from typing import NamedTuple

from twin.errors import InputProblem
from twin.plant.calendar import Calendar, Shift
from twin.plant.tables import DowntimeRow, RosterRow, ShiftRow, Tables
from twin.times import DAY, LAST_YEAR, merged, to_minutes

_SAMPLE_START = 20461 * DAY
"""In January 2026. Weekly shifts are laid out from here, and around each date in the tables."""
_SAMPLE_LENGTH = 21 * DAY
"""Long enough for the weekly shifts to meet in every combination."""
_WEEK_AND_A_DAY = 8 * DAY


def bad_spans(tables: Tables) -> Iterator[InputProblem]:
    """The shifts, breaks, downtimes and roster rows whose start and end do not go together."""
    for shift in tables.shifts:
        yield from _check_span(tables, "shifts", shift)
    for pause in tables.breaks:
        yield from _check_span(tables, "breaks", pause)
    for stop in tables.downtime:
        yield from _check_span(tables, "downtime", stop)
    for row in tables.roster:
        if ends_before_it_begins(row):
            cause = f"its last day, {row.last_day}, is before its first, {row.first_day}"
            yield tables.problem("roster", row.row, "until", cause, "Swap or correct the dates")


def without_bad_spans(tables: Tables) -> Tables:
    """The tables without the shifts and breaks that no calendar can lay out."""
    return replace(
        tables,
        shifts=tuple(row for row in tables.shifts if not _is_half_dated(row)),
        breaks=tuple(row for row in tables.breaks if not _is_half_dated(row)),
    )


def overlapping_shifts(tables: Tables, zone: tzinfo) -> Iterator[InputProblem]:
    """The shifts that overlap themselves, and the workers who are in two shifts at once."""
    occurrences: dict[str, list[Shift]] = {}
    calendar = Calendar(tables, zone)
    for shift in sample_shifts(calendar, tables):
        occurrences.setdefault(shift.name, []).append(shift)
    yield from _shifts_overlapping_themselves(tables, occurrences)
    yield from _workers_in_two_shifts(tables, calendar, occurrences)


def breaks_outside_shifts(tables: Tables, zone: tzinfo) -> Iterator[InputProblem]:
    """The breaks that fall in no occurrence of their shift."""
    for row in tables.breaks:
        shift_rows = tuple(shift for shift in tables.shifts if shift.shift == row.shift)
        if not shift_rows:
            continue  # The unknown shift is the problem.
        calendar = Calendar(Tables(shifts=shift_rows, breaks=(row,)), zone)
        start = _SAMPLE_START if isinstance(row.start, time) else row.start
        shifts = calendar.dated + calendar.between(start, start + _WEEK_AND_A_DAY)
        if not any(shift.breaks for shift in shifts):
            cause = f"the break lies outside shift {row.shift!r}"
            yield tables.problem("breaks", row.row, "start", cause, "Correct its times")


def ends_before_it_begins(row: RosterRow) -> bool:
    """Whether the row's last day is before its first."""
    return (row.last_day or date.max) < (row.first_day or date.min)


def _is_half_dated(row: ShiftRow | DowntimeRow) -> bool:
    return isinstance(row.start, time) != isinstance(row.end, time)


def _check_span(tables: Tables, table: str, row: ShiftRow | DowntimeRow) -> Iterator[InputProblem]:
    if _is_half_dated(row):
        cause = "one time has a date and one has none"
        yield tables.problem(table, row.row, "end", cause, "Date both or neither")
    elif isinstance(row.start, time) or isinstance(row.end, time):
        return  # Any two clock times will do: an end before the start is on the next day.
    elif row.end <= row.start:
        cause = "the end is not after the start"
        yield tables.problem(table, row.row, "end", cause, "Correct one of the two")
    elif isinstance(row, ShiftRow) and row.days:
        cause = "a dated row cannot repeat"
        yield tables.problem(table, row.row, "days", cause, "Use clock times or clear days")


def sample_shifts(calendar: Calendar, tables: Tables) -> list[Shift]:
    """Every dated shift, and enough weeks of the others to meet each combination, in order.

    The combinations change only where a dated shift, a holiday or a roster row begins or ends.
    """
    if not calendar.repeats:
        return calendar.dated
    days = {day for row in tables.roster for day in (row.first_day, row.last_day) if day}
    days.update(row.date for row in tables.holidays)
    changes = [_SAMPLE_START, *(shift.start for shift in calendar.dated)]
    changes += [to_minutes(datetime.combine(day, time())) for day in days if day.year < LAST_YEAR]
    shifts = {
        (shift.name, shift.start, shift.end): shift
        for start, end in merged((at - _WEEK_AND_A_DAY, at + _SAMPLE_LENGTH) for at in changes)
        for shift in calendar.between(start, end)
    }
    return sorted(shifts.values(), key=lambda shift: shift.start)


def _shifts_overlapping_themselves(
    tables: Tables, occurrences: dict[str, list[Shift]]
) -> Iterator[InputProblem]:
    last_rows = {row.shift: row.row for row in tables.shifts}
    for name, last_row in last_rows.items():
        pairs = pairwise(occurrences.get(name, ()))
        # An id is a name and a date, so two starts on one day would get the same.
        if any(first.id == second.id or first.end > second.start for first, second in pairs):
            cause = f"shift {name!r} overlaps itself or starts twice on one day"
            yield tables.problem("shifts", last_row, "shift", cause, "Rename or remove one row")


def _workers_in_two_shifts(
    tables: Tables, calendar: Calendar, occurrences: dict[str, list[Shift]]
) -> Iterator[InputProblem]:
    rows_by_worker: dict[str, list[RosterRow]] = {}
    for row in tables.roster:
        rows_by_worker.setdefault(row.worker, []).append(row)
    days = {
        name: [calendar.day_of(shift.start) for shift in shifts]
        for name, shifts in occurrences.items()
    }

    def duties_of(row: RosterRow) -> list[_Duty]:
        first = bisect_left(days.get(row.shift, ()), row.first_day or date.min)
        end = bisect_right(days.get(row.shift, ()), row.last_day or date.max)
        return [_Duty(shift, row) for shift in occurrences.get(row.shift, [])[first:end]]

    for worker, rows in rows_by_worker.items():
        for first, second in _clashes([duty for row in rows for duty in duties_of(row)]):
            cause = f"{worker!r} is in shifts {first.shift!r} and {second.shift!r}, which overlap"
            remedy = "Take them off one"
            if any((first.first_day, first.last_day, second.first_day, second.last_day)):
                remedy += f", or correct the dates here or in row {first.row}"
            yield tables.problem("roster", second.row, "shift", cause, remedy)


class _Duty(NamedTuple):
    """A shift in which a worker works, and the row of the roster that says so."""

    shift: Shift
    row: RosterRow


def _clashes(duties: Sequence[_Duty]) -> list[list[RosterRow]]:
    """For each two shifts of one worker that overlap, the rows of the first such case, in order."""
    clashes: dict[frozenset[str], list[RosterRow]] = {}
    running: _Duty | None = None
    for duty in sorted(duties, key=lambda duty: duty.shift.start):
        if running and running.shift.end > duty.shift.start and running.row.shift != duty.row.shift:
            rows = sorted((running.row, duty.row), key=lambda row: row.row)
            clashes.setdefault(frozenset(row.shift for row in rows), rows)
        if running is None or duty.shift.end > running.shift.end:
            running = duty
    return list(clashes.values())
