"""The rules of crews."""

from collections.abc import Iterator
from itertools import combinations

from twin.checker.stations import stops
from twin.floor.shifts import crew, horizon
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Operation, Schedule, Tending
from twin.times import Span, gaps, merged, to_datetime, work_between


class CrewCheck:
    def __init__(self, plant: Plant, state: State, schedule: Schedule, slack: float) -> None:
        self.plant, self.state, self.rows, self.slack = plant, state, schedule.tending, slack
        self.queues = schedule.by_station() if self.rows else {}
        self.duties: dict[str, list[Shift]] = {}
        for shift in horizon(plant, state) if self.rows else ():
            for name in crew(plant, state, shift):
                self.duties.setdefault(name, []).append(shift)
        self.at_station: dict[str, list[Tending]] = {}
        for row in self.rows:
            self.at_station.setdefault(row.station, []).append(row)

    def shift_of(self, row: Tending) -> Shift | None:
        shifts = self.duties.get(row.worker, ())
        return next(
            (
                s
                for s in shifts
                if s.start - self.slack <= row.start and row.end <= s.end + self.slack
            ),
            None,
        )

    def _product(self, operation: Operation) -> str:
        return self.state.orders[operation.order].terms.product

    def _is_able(self, row: Tending, product: str, setup: bool) -> bool:
        plant = self.plant
        if row.mode == "team" or not setup:
            return row.mode == "team" or plant.skill(row.worker, product) > 0
        qualified = [
            name
            for name in self.duties
            if plant.workers[name].setup and plant.skill(name, product) > 0
        ]
        return plant.workers[row.worker].setup and (row.worker in qualified or not qualified)

    def tended(
        self, operation: Operation, start: float, end: float, setup: bool
    ) -> tuple[Span, ...]:
        """When, from `start` to `end`, someone who may do so attends to the operation."""
        spans: list[Span] = []
        for row in self.at_station.get(operation.station, ()):
            shift = self.shift_of(row) if row.start < end and row.end > start else None
            if shift and self._is_able(row, self._product(operation), setup):
                spans += gaps(shift.breaks, max(start, row.start), min(end, row.end))
        return merged(spans)

    def rules(self) -> Iterator[str]:
        by_worker: dict[str, list[Tending]] = {}
        for row in self.rows:
            absences = self.state.worker(row.worker).absences
            away = row.end - row.start - work_between(row.start, row.end, absences)
            if (
                self.shift_of(row) is None
                or away > self.slack
                or row.station not in self.plant.stations
            ):
                yield f"{row.worker} is not there to tend {row.station}"
            else:
                by_worker.setdefault(row.worker, []).append(row)
                yield from self._team(row) if row.mode == "team" else ()
        for name, rows in by_worker.items():
            yield from self._one_worker(name, rows)

    def _team(self, row: Tending) -> Iterator[str]:
        plant, shift = self.plant, self.shift_of(row)
        assert shift is not None
        team = plant.workers[row.worker].team
        members = {name for name, each in plant.workers.items() if team and each.team == team}
        alike = {
            (each.worker, each.station)
            for each in self.rows
            if each.mode == "team"
            and each.worker in members
            and abs(each.start - row.start) < self.slack
        }
        cell = {station for _, station in alike}
        if len(members) != 3 or len(alike) != 12 or cell not in map(set, plant.groups.values()):
            yield (
                f"{row.worker} tends {row.station} as a team, but not in a team of three at a cell"
                " of four"
            )
        elif max(row.start - max(shift.start, self.state.now), shift.end - row.end) > self.slack:
            yield f"the team of {row.worker} does not stay for the whole of shift {shift.id}"

    def _one_worker(self, name: str, rows: list[Tending]) -> Iterator[str]:
        days = set(self.state.worker(name).parallel_days)
        for index, row in enumerate(rows := sorted(rows, key=lambda row: row.start)):
            others = [
                each for each in rows[:index] if min(each.end, row.end) - row.start > self.slack
            ]
            if all(each.mode == "team" for each in (row, *others)) or not others:
                continue
            pair, shift = {row.station, others[0].station}, self.shift_of(row)
            assert shift is not None
            if len(others) > 1 or len(pair) < 2 or pair not in map(set, self.plant.groups.values()):
                yield (
                    f"{name} tends {row.station} and {others[0].station} at once, which are no pair"
                )
            else:
                yield from self._speed(row, others[0])
            day = to_datetime(shift.start, self.plant.zone).toordinal()
            if day - 1 in days and day not in days:
                yield f"{name} tends two stations on two days running, in shift {shift.id}"
            days.add(day)

    def _speed(self, first: Tending, second: Tending) -> Iterator[str]:
        start, end = max(first.start, second.start), min(first.end, second.end)
        cap = self.plant.settings.tending.max_pieces_per_hour
        running = [
            o
            for row in (first, second)
            for o in self.queues.get(row.station, ())
            if o.start < end and o.end > start
        ]
        for a, b in combinations(running, 2) if cap else ():
            pauses = merged(
                [span for each in (a, b) for span in stops(self.plant, self.state, each.station)]
            )
            both = work_between(max(a.start, b.start, start), min(a.end, b.end, end), pauses)
            minutes = [
                self.plant.step(self._product(o), o.step).table_minutes[o.station] for o in (a, b)
            ]
            if (
                a.station != b.station
                and both > self.slack
                and sum(60 / m for m in minutes) > (cap or 0) + 1e-6
            ):
                yield (
                    f"{first.worker} tends {a.job} and {b.job}, which together run faster than"
                    f" {cap:g} an hour"
                )
