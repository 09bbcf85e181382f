"""Shifts on the time line: dated ones, and weekly ones laid out in the plant's time zone."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo

from msgspec import Struct

from twin.plant.tables import ShiftRow, Tables
from twin.times import Span, merged, to_datetime, to_minutes

ONE_DAY = timedelta(days=1)
CACHED_DAYS = 1000
"""The most days whose weekly shifts are kept laid out. A daemon runs for years."""


class Shift(Struct, frozen=True, omit_defaults=True):
    """One occurrence of a shift. Events and snapshots store it."""

    id: str
    """The shift's name, and its date if the name recurs."""
    name: str
    """The name in the shifts and roster tables."""
    start: float
    end: float
    breaks: tuple[Span, ...] = ()


class Calendar:
    """The shifts of a plant, with their breaks.

    A weekly shift belongs to the day it starts on, and holidays cancel it by that day. Clock times
    are local, so a night shift is an hour shorter or longer when the clocks change.
    """

    def __init__(self, tables: Tables, zone: tzinfo) -> None:
        self._zone = zone
        self._holidays = {row.date for row in tables.holidays}
        self._breaks: dict[str, list[ShiftRow]] = {}
        for row in tables.breaks:
            self._breaks.setdefault(row.shift, []).append(row)
        self._weekly = [row for row in tables.shifts if isinstance(row.start, time)]
        self.weekly_names = {row.shift for row in self._weekly}
        self._shifts_by_day: dict[date, list[Shift]] = {}
        self.dated = sorted(self._dated_shifts(tables), key=lambda shift: shift.start)
        """The shifts that the table gives with a date, in order."""

    @property
    def repeats(self) -> bool:
        """Whether there are weekly shifts, so that the calendar never ends."""
        return bool(self._weekly)

    def between(self, start: float, end: float) -> list[Shift]:
        """The shifts that end after `start` and begin no later than `end`, in order."""
        shifts = list(self.dated)
        if self._weekly:
            # A night shift of the day before may still be running at `start`.
            day = self.day_of(start) - ONE_DAY
            last_day = self.day_of(end)
            while day <= last_day:
                shifts += self._weekly_shifts(day)
                day += ONE_DAY
        found = [shift for shift in shifts if shift.end > start and shift.start <= end]
        return sorted(found, key=lambda shift: shift.start)

    def day_of(self, at: float) -> date:
        """The local date of an instant."""
        return to_datetime(at, self._zone).date()

    def _dated_shifts(self, tables: Tables) -> Iterator[Shift]:
        rows_by_name = Counter(row.shift for row in tables.shifts)
        for row in tables.shifts:
            if not isinstance(row.start, time) and not isinstance(row.end, time):
                recurs = rows_by_name[row.shift] > 1
                yield self._shift(row.shift, (row.start, row.end), recurs)

    def _weekly_shifts(self, day: date) -> list[Shift]:
        if day in self._holidays:
            return []
        if day not in self._shifts_by_day:
            if len(self._shifts_by_day) > CACHED_DAYS:
                self._shifts_by_day.clear()
            self._shifts_by_day[day] = [
                self._shift(row.shift, self._span(row, day), recurs=True)
                for row in self._weekly
                if _applies_on(row, day)
            ]
        return self._shifts_by_day[day]

    def _span(self, row: ShiftRow, day: date) -> Span:
        """When a shift or break is: as it is dated, or by its clock times from `day` on."""
        if isinstance(row.start, time) and isinstance(row.end, time):
            last_day = day + ONE_DAY if row.end <= row.start else day
            start = to_minutes(datetime.combine(day, row.start), self._zone)
            end = to_minutes(datetime.combine(last_day, row.end), self._zone)
            return start, end
        assert not isinstance(row.start, time) and not isinstance(row.end, time)
        return row.start, row.end

    def _shift(self, name: str, span: Span, recurs: bool) -> Shift:
        start, end = span
        day = self.day_of(start)
        breaks = []
        for row in self._breaks.get(name, ()):
            if not _applies_on(row, day):
                continue
            # The break of a night shift may fall after midnight. Cutting each candidate to the
            # shift leaves nothing of the one on the wrong day.
            for break_day in (day, day + ONE_DAY):
                break_start, break_end = self._span(row, break_day)
                breaks.append((max(break_start, start), min(break_end, end)))
        return Shift(f"{name} {day}" if recurs else name, name, start, end, merged(breaks))


def _applies_on(row: ShiftRow, day: date) -> bool:
    return row.days is None or day.weekday() in row.days
