"""When stations are closed: in their planned downtime, and outside their own shifts.

Weekly shifts go on for ever, and a list of pauses cannot. So the pauses are laid out for a window
of more than a year on both sides of the present. The window moves on in steps, and what has been
laid out is kept until then.
"""

from collections.abc import Mapping

from twin.plant.calendar import Calendar
from twin.times import DAY, NEVER, Pauses, gaps, merged, union

WINDOW_DAYS = 400
"""How far from the present the pauses are laid out, unless more is asked for."""

WINDOW_STEP = 28 * DAY

MOST_KEPT = 2000
"""So many lists of pauses are kept. A daemon runs for years."""

Overtime = Mapping[str, float]
"""The ends that supervisors have given to shifts, by shift id."""


class StationHours:
    """The downtime table and the station_shifts table."""

    def __init__(
        self,
        calendar: Calendar,
        downtime: Mapping[str, Pauses],
        shifts: Mapping[str, tuple[str, ...]],
    ) -> None:
        self._calendar = calendar
        self._downtime = downtime
        self._shifts = shifts
        self._kept: dict[object, Pauses] = {}
        self.close_for_good = {
            station for station, names in shifts.items() if calendar.weekly_names.isdisjoint(names)
        }
        """The stations whose shifts are all dated."""

    def __getstate__(self) -> dict[str, object]:
        """A plant is sent to another process for each replan, so the lists stay behind."""
        return {**self.__dict__, "_kept": {}}

    def closed_times(
        self,
        station: str,
        now: float,
        overtime: Overtime,
        also: Pauses = (),
        days_ahead: int = WINDOW_DAYS,
    ) -> Pauses:
        """When the station does not work, with the pauses in `also`.

        If its shifts are all dated, the last pause never ends.
        """
        if station not in self._shifts:
            return union(self._downtime.get(station, ()), also)
        key = (station, now // WINDOW_STEP, also, days_ahead, *overtime.items())
        if key not in self._kept:
            stops = union(self._downtime.get(station, ()), also)
            self._keep(key, union(self.off_shift(station, now, overtime, days_ahead), stops))
        return self._kept[key]

    def off_shift(
        self, station: str, now: float, overtime: Overtime, days_ahead: int = WINDOW_DAYS
    ) -> Pauses:
        """The time outside the station's own shifts, and their breaks."""
        names = self._shifts.get(station)
        if not names:
            return ()
        key = (frozenset(names), now // WINDOW_STEP, days_ahead, *overtime.items())
        if key not in self._kept:
            self._keep(key, self._outside(names, now, overtime, days_ahead))
        return self._kept[key]

    def _keep(self, key: object, pauses: Pauses) -> None:
        if len(self._kept) >= MOST_KEPT:
            self._kept.clear()
        self._kept[key] = pauses

    def _outside(
        self, names: tuple[str, ...], now: float, overtime: Overtime, days_ahead: int
    ) -> Pauses:
        middle = now // WINDOW_STEP * WINDOW_STEP
        start = middle - WINDOW_DAYS * DAY
        end = middle + WINDOW_STEP + days_ahead * DAY
        shifts = self._calendar.between(start, end)
        if self._calendar.weekly_names.isdisjoint(names):
            shifts = self._calendar.dated
            end = NEVER
        open_spans = merged(
            span
            for shift in shifts
            if shift.name in names
            for span in gaps(shift.breaks, shift.start, overtime.get(shift.id, shift.end))
        )
        return gaps(open_spans, start, end)
