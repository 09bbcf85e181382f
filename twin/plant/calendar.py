"""Shifts on the time line: dated ones, and weekly ones laid out in the plant's time zone."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo

from msgspec import Struct

from twin.plant.tables import ShiftRow, Tables
from twin.times import Span, merged, to_datetime, to_minutes

ONE_DAY = timedelta(days=1)


class Shift(Struct, frozen=True, omit_defaults=True):
    """One occurrence of a shift. `id` is its name, plus its date if the name recurs."""

    id: str
    name: str
    start: float
    end: float
    breaks: tuple[Span, ...] = ()


class Calendar:
    """A weekly shift belongs to the day it starts on, and holidays cancel it by that day.

    Clock times are local, so a night shift is an hour shorter or longer when the clocks change.
    """

    def __init__(self, tables: Tables, zone: tzinfo) -> None:
        self._zone = zone
        self._holidays = {row.date for row in tables.holidays}
        self._breaks: dict[str, list[ShiftRow]] = {}
        for row in tables.breaks:
            self._breaks.setdefault(row.shift, []).append(row)
        self._weekly = [row for row in tables.shifts if isinstance(row.start, time)]
        self._uses = Counter(row.shift for row in tables.shifts)
        self.dated = sorted(self._dated(tables), key=lambda shift: shift.start)
        self._days: dict[date, list[Shift]] = {}

    @property
    def repeats(self) -> bool:
        return bool(self._weekly)

    def between(self, start: float, end: float) -> list[Shift]:
        """The shifts that end after `start` and begin no later than `end`, in order."""
        shifts = list(self.dated)
        if self._weekly:
            day, last = self._day(start) - ONE_DAY, self._day(end)
            while day <= last:
                shifts += self._on(day)
                day += ONE_DAY
        found = [shift for shift in shifts if shift.end > start and shift.start <= end]
        return sorted(found, key=lambda shift: shift.start)

    def _day(self, at: float) -> date:
        return to_datetime(at, self._zone).date()

    def _dated(self, tables: Tables) -> Iterator[Shift]:
        for row in tables.shifts:
            if not isinstance(row.start, time) and not isinstance(row.end, time):
                yield self._shift(row.shift, row.start, row.end, self._uses[row.shift] == 1)

    def _on(self, day: date) -> list[Shift]:
        if day not in self._days:
            if len(self._days) > 1000:
                self._days.clear()
            rows = [] if day in self._holidays else self._weekly
            self._days[day] = [
                self._shift(row.shift, *self._span(row, day), unique=False)
                for row in rows
                if row.days is None or day.weekday() in row.days
            ]
        return self._days[day]

    def _span(self, row: ShiftRow, day: date) -> Span:
        if isinstance(row.start, time) and isinstance(row.end, time):
            last_day = day + ONE_DAY if row.end <= row.start else day
            start, end = datetime.combine(day, row.start), datetime.combine(last_day, row.end)
            return to_minutes(start, self._zone), to_minutes(end, self._zone)
        assert not isinstance(row.start, time) and not isinstance(row.end, time)
        return row.start, row.end

    def _shift(self, name: str, start: float, end: float, unique: bool) -> Shift:
        day = self._day(start)
        spans = (
            self._span(row, each)
            for row in self._breaks.get(name, ())
            if row.days is None or day.weekday() in row.days
            for each in (day, day + ONE_DAY)
        )
        breaks = merged((max(begin, start), min(until, end)) for begin, until in spans)
        return Shift(name if unique else f"{name} {day}", name, start, end, breaks)
