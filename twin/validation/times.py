"""Problems with the times of shifts, breaks and downtime."""

from collections.abc import Iterator
from datetime import time, tzinfo
from itertools import pairwise

from twin.errors import InputProblem
from twin.plant.calendar import Calendar, Shift
from twin.plant.tables import DowntimeRow, ShiftRow, Tables
from twin.times import DAY

_SAMPLE_START = 20461 * DAY
"""A day in January 2026. Where nothing has a date, weekly shifts are laid out from here."""
_SAMPLE_LENGTH = 21 * DAY
"""Long enough for the weekly shifts to meet in every combination."""
_WEEK_AND_A_DAY = 8 * DAY


def bad_spans(tables: Tables) -> Iterator[InputProblem]:
    """The shifts, breaks and downtimes whose start, end and days do not go together."""
    for shift in tables.shifts:
        yield from _check_span(tables, "shifts", shift)
    for pause in tables.breaks:
        yield from _check_span(tables, "breaks", pause)
    for stop in tables.downtime:
        yield from _check_span(tables, "downtime", stop)


def overlapping_shifts(tables: Tables, zone: tzinfo) -> Iterator[InputProblem]:
    """The shifts that overlap themselves, and the workers who are in two shifts at once."""
    occurrences: dict[str, list[Shift]] = {}
    for shift in _sample_shifts(Calendar(tables, zone)):
        occurrences.setdefault(shift.name, []).append(shift)
    yield from _shifts_overlapping_themselves(tables, occurrences)
    yield from _workers_in_two_shifts(tables, occurrences)


def breaks_outside_shifts(tables: Tables, zone: tzinfo) -> Iterator[InputProblem]:
    """The breaks that fall in no occurrence of their shift."""
    for row in tables.breaks:
        shift_rows = tuple(shift for shift in tables.shifts if shift.shift == row.shift)
        if not shift_rows or _is_half_dated(row):
            continue  # Other checks report these.
        calendar = Calendar(Tables(shifts=shift_rows, breaks=(row,)), zone)
        start = _SAMPLE_START if isinstance(row.start, time) else row.start
        shifts = calendar.dated + calendar.between(start, start + _WEEK_AND_A_DAY)
        if not any(shift.breaks for shift in shifts):
            cause = f"the break lies outside shift {row.shift!r}"
            yield tables.problem("breaks", row.row, "start", cause, "Correct its times")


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


def _sample_shifts(calendar: Calendar) -> list[Shift]:
    """Every dated shift, and enough weeks of the others to meet each combination."""
    if not calendar.dated:
        return calendar.between(_SAMPLE_START, _SAMPLE_START + _SAMPLE_LENGTH)
    last_end = max(shift.end for shift in calendar.dated)
    return calendar.between(calendar.dated[0].start, last_end + _SAMPLE_LENGTH)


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
    tables: Tables, occurrences: dict[str, list[Shift]]
) -> Iterator[InputProblem]:
    rows_by_worker: dict[str, dict[str, int]] = {}
    for row in tables.roster:
        rows_by_worker.setdefault(row.worker, {}).setdefault(row.shift, row.row)
    for worker, roster_rows in rows_by_worker.items():
        for first, second in _clashes(roster_rows, occurrences):
            cause = f"{worker!r} is in shifts {first!r} and {second!r}, which overlap"
            yield tables.problem("roster", roster_rows[second], "shift", cause, "Take them off one")


def _clashes(
    roster_rows: dict[str, int], occurrences: dict[str, list[Shift]]
) -> list[tuple[str, str]]:
    """The pairs of one worker's shifts that overlap, each in the order of its roster rows."""
    shifts = [shift for name in roster_rows for shift in occurrences.get(name, ())]
    shifts.sort(key=lambda shift: shift.start)
    clashes = set()
    for earlier, later in pairwise(shifts):
        if earlier.end > later.start and earlier.name != later.name:
            first, second = sorted((earlier.name, later.name), key=roster_rows.__getitem__)
            clashes.add((first, second))
    return sorted(clashes)
