"""The constraints on who tends which station, and the time for which a station counts as tended.

- A worker tends only within one of their shifts, and not while they are absent.
- A team of three tends a cell of four stations for a whole shift, whatever their skills.
- Anyone else tends one station, or both stations of a pair. A pair must not run too fast, and
  nobody tends a pair on two days running.
- A step with a crew of several counts as tended while so many tend it, and no other station.
"""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from twin.checker.candidate import Candidate, Faults
from twin.checker.duties import day_of, shifts_by_worker
from twin.checker.rules import CELL_SIZE, TEAM_SIZE
from twin.checker.spans import (
    ROUNDING,
    SLACK,
    Span,
    Spans,
    Timeline,
    covered_by,
    minutes_outside,
    outside,
    union,
)
from twin.plant.calendar import Shift
from twin.state.schedule import Operation, Tending

_START = attrgetter("start")


class _Stint(NamedTuple):
    """A row of tending, with the shift of its worker that it lies in."""

    row: Tending
    shift: Shift

    @property
    def start(self) -> float:
        return self.row.start

    @property
    def end(self) -> float:
        return self.row.end


class Crews:
    """The tending of a complete schedule."""

    def __init__(self, candidate: Candidate) -> None:
        self._candidate = candidate
        self._plant = candidate.plant
        self._rules = candidate.rules
        self._rows = candidate.schedule.tending
        self._groups = {frozenset(stations) for stations in self._plant.groups.values()}
        self._stints = [self._stint(row) for row in self._rows]
        """For each row. None where it lies in no shift of its worker."""
        by_station = defaultdict(list)
        for stint in filter(None, self._stints):
            by_station[stint.row.station].append(stint)
        self._stints_at = {station: Timeline(stints) for station, stints in by_station.items()}
        self._setters: dict[tuple[str, str], set[str]] = {}
        self._pair_stops: dict[tuple[str, str], Spans] = {}

    @cached_property
    def _duties(self) -> dict[str, list[Shift]]:
        return shifts_by_worker(self._rules)

    def _stint(self, row: Tending) -> _Stint | None:
        for shift in self._duties.get(row.worker, ()):
            if shift.start - SLACK <= row.start and row.end <= shift.end + SLACK:
                return _Stint(row, shift)
        return None

    def tended(self, operation: Operation, start: float, end: float, setup: bool) -> Spans:
        """When, from `start` to `end`, someone who may do so tends its setup or its processing."""
        if operation.station not in self._stints_at:
            return ()
        step = self._candidate.step_key(operation)
        size = 1 if setup else self._rules.crew_size(step, operation.station)
        by_worker: dict[str, list[Span]] = defaultdict(list)
        for row, shift in self._stints_at[operation.station].overlapping(start, end):
            if self._is_able(row, step[0], setup) and (size == 1 or row.mode != "team"):
                spans = outside(shift.breaks, max(start, row.start), min(end, row.end))
                by_worker[row.worker] += spans
        return covered_by(size, map(union, by_worker.values()))

    def _is_able(self, row: Tending, product: str, setup: bool) -> bool:
        if row.mode == "team":
            return True
        if not setup:
            return self._rules.is_qualified(row.worker, product, row.station)
        if (product, row.station) not in self._setters:
            self._setters[product, row.station] = self._rules.able_setters(product, row.station)
        return row.worker in self._setters[product, row.station]

    def can_start(self, operation: Operation) -> bool:
        """Whether a qualified worker is at work, and on no break, as the operation starts."""
        product, _, _ = self._candidate.step_key(operation)
        earliest = operation.start - SLACK
        latest = operation.start + SLACK
        for name, shifts in self._duties.items():
            if not self._rules.is_qualified(name, product, operation.station):
                continue
            absences = self._candidate.state.worker(name).absences
            for shift in shifts:
                if shift.start < latest and earliest < shift.end:
                    away = union([*shift.breaks, *absences])
                    if minutes_outside(away, max(shift.start, earliest), min(shift.end, latest)):
                        return True
        return False

    def presence_and_teams(self) -> Faults:
        """Each worker is there when they are to tend, and each team is whole and stays."""
        for row, stint in zip(self._rows, self._stints, strict=True):
            if stint is None or not self._is_there(row):
                yield f"{row.worker} is not there to tend {row.station}"
            elif row.mode == "team":
                yield from self._team(row, stint.shift)

    def _is_there(self, row: Tending) -> bool:
        absences = self._candidate.state.worker(row.worker).absences
        absent = row.end - row.start - minutes_outside(absences, row.start, row.end)
        return absent <= SLACK and row.station in self._plant.stations

    def _team(self, row: Tending, shift: Shift) -> Faults:
        comes_late_by = row.start - max(shift.start, self._candidate.state.now)
        leaves_early_by = shift.end - row.end
        if not self._is_whole_team_at_cell(row):
            yield (
                f"{row.worker} tends {row.station} as a team, but not in a team of three at a cell"
                " of four"
            )
        elif max(comes_late_by, leaves_early_by) > SLACK:
            yield f"the team of {row.worker} does not stay for the whole of shift {shift.id}"

    def _is_whole_team_at_cell(self, row: Tending) -> bool:
        """Whether each member of the worker's team begins at each station of a cell with them."""
        team = self._plant.workers[row.worker].team
        if not team or self._team_sizes[team] != TEAM_SIZE:
            return False
        rows = self._team_rows[team]
        first = bisect_right(rows, row.start - SLACK, key=_START)
        stop = bisect_left(rows, row.start + SLACK, key=_START)
        posts = {(other.worker, other.station) for other in rows[first:stop]}
        cell = frozenset(station for _, station in posts)
        return len(posts) == TEAM_SIZE * CELL_SIZE and cell in self._groups

    @cached_property
    def _team_sizes(self) -> Counter[str | None]:
        return Counter(worker.team for worker in self._plant.workers.values())

    @cached_property
    def _team_rows(self) -> dict[str | None, list[Tending]]:
        """The rows in which the members of each team tend as a team, by their start."""
        by_team = defaultdict(list)
        for row in self._rows:
            worker = self._plant.workers.get(row.worker)
            if worker and row.mode == "team" and not math.isnan(row.start):
                by_team[worker.team].append(row)
        return {team: sorted(rows, key=_START) for team, rows in by_team.items()}

    def parallel_tending(self) -> Faults:
        """Whoever tends several stations at once, and not in a team, keeps the rules of pairs."""
        by_worker = defaultdict(list)
        for stint in filter(None, self._stints):
            if self._is_there(stint.row):
                by_worker[stint.row.worker].append(stint)
        for name, stints in by_worker.items():
            yield from self._parallel_tending_of(name, sorted(stints, key=_START))

    def _parallel_tending_of(self, name: str, stints: list[_Stint]) -> Faults:
        days = set(self._candidate.state.worker(name).parallel_days)
        going_on: list[Tending] = []
        for row, shift in stints:
            others = [other for other in going_on if other.end - row.start > SLACK]
            going_on = [*others, row]
            if not others or row.end - row.start <= SLACK:
                continue
            if all(tending.mode == "team" for tending in going_on):
                continue
            yield from self._pair(row, others)
            day = day_of(self._rules, shift).toordinal()
            if day - 1 in days and day not in days:
                yield f"{name} tends two stations on two days running, in shift {shift.id}"
            days.add(day)

    def _pair(self, row: Tending, others: list[Tending]) -> Faults:
        """A worker who tends `row` and `others` at once has the two stations of a pair."""
        other = others[0]
        stations = frozenset((row.station, other.station))
        if len(others) == 1 and len(stations) == 2 and stations in self._groups:
            yield from self._speed(row, other)
        else:
            yield f"{row.worker} tends {row.station} and {other.station} at once, which are no pair"

    def _speed(self, row: Tending, other: Tending) -> Faults:
        """While both stations of a pair process, their speeds together are within the limit.

        Neither may have a step that needs several workers.
        """
        limit = self._plant.settings.tending.max_pieces_per_hour or math.inf
        start = max(row.start, other.start)
        end = min(row.end, other.end)
        stops = self._stops_of_either(row.station, other.station)
        here = self._operations_at[row.station].overlapping(start, end)
        there = self._operations_at[other.station].overlapping(start, end)
        for operation in (*here, *there):
            size = self._rules.crew_size(self._candidate.step_key(operation), operation.station)
            if size > 1 and min(operation.end, end) - max(operation.start, start) > SLACK:
                yield f"{row.worker} is in the crew of {operation.job}, and tends another station"
        for first, second in itertools.product(here, there) if limit < math.inf else ():
            both_from = max(first.start, second.start, start)
            both_until = min(first.end, second.end, end)
            if minutes_outside(stops, both_from, both_until) <= SLACK:
                continue
            if self._pieces_per_hour(first) + self._pieces_per_hour(second) > limit + ROUNDING:
                yield (
                    f"{row.worker} tends {first.job} and {second.job}, which together run faster"
                    f" than {limit:g} an hour"
                )

    def _stops_of_either(self, station: str, other: str) -> Spans:
        if (station, other) not in self._pair_stops:
            stops = self._rules.stops
            self._pair_stops[station, other] = union([*stops[station], *stops[other]])
        return self._pair_stops[station, other]

    @cached_property
    def _operations_at(self) -> dict[str, Timeline[Operation]]:
        queues = self._candidate.queues
        return {station: Timeline(queues.get(station, [])) for station in self._plant.stations}

    def _pieces_per_hour(self, operation: Operation) -> float:
        return self._rules.pieces_per_hour(self._candidate.step_key(operation), operation.station)
