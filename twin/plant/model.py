"""The plant: what does not change while the floor works."""

import math
from collections.abc import KeysView, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import NamedTuple
from zoneinfo import ZoneInfo

from twin.plant.calendar import Calendar
from twin.plant.settings import Settings
from twin.plant.setups import Setups, StepKey
from twin.plant.tables import DecisionRow, OrderRow, StationRow, WorkerRow
from twin.times import Pauses, Span


@dataclass(frozen=True, slots=True)
class Step:
    """One step of a product's routing. Ask the plant how long it takes."""

    key: StepKey
    table_minutes: Mapping[str, float]
    """Minutes a piece on each able station, as the routings table gives them."""
    learned_minutes: Mapping[str, float]
    """The same, with what the floor has shown in place of the table where that is known."""
    sublot: int | None = None
    """The pieces in a sublot. None makes the whole lot one sublot."""

    @property
    def stations(self) -> KeysView[str]:
        """The stations that can do it, in the order of the table."""
        return self.table_minutes.keys()


class Leg(NamedTuple):
    metres: float
    travel: float
    work: float


@dataclass(frozen=True, eq=False)
class Plant:
    """A validated plant. Build one with `build_plant`. `paces` are learned ones."""

    settings: Settings
    stations: Mapping[str, StationRow]
    routings: Mapping[str, tuple[Step, ...]]
    orders: tuple[OrderRow, ...]
    workers: Mapping[str, WorkerRow]
    skills: Mapping[tuple[str, str], float] | None
    calendar: Calendar
    roster: Mapping[str, tuple[str, ...]]
    travel: Mapping[tuple[str, str], float]
    downtime: Mapping[str, tuple[Span, ...]]
    groups: Mapping[str, tuple[str, ...]]
    setups: Setups
    decisions: Mapping[str, DecisionRow]
    paces: Mapping[tuple[str, str], float] = field(default_factory=dict)
    _legs: dict[str, Sequence[Leg]] = field(default_factory=dict, init=False, repr=False)

    @property
    def name(self) -> str:
        return self.settings.name

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.timezone)

    @cached_property
    def queued(self) -> bool:
        return self.settings.flow == "queued"

    @cached_property
    def crewed(self) -> bool:
        """Whether stations work only while they are tended."""
        return self.queued and bool(self.roster)

    @cached_property
    def has_travel(self) -> bool:
        """Whether a travel row or the coordinates could put time between two stations."""
        if any(minutes for (origin, to), minutes in self.travel.items() if origin != to):
            return True
        points = {(row.x, row.y) for row in self.stations.values()}
        return sum(None not in point for point in points) > 1

    @cached_property
    def steps_at(self) -> Mapping[str, Mapping[str, list[int]]]:
        """The steps that each station can do, by product."""
        found: dict[str, dict[str, list[int]]] = {name: {} for name in self.stations}
        for product, steps in self.routings.items():
            for number, step in enumerate(steps, 1):
                for name in step.stations:
                    found[name].setdefault(product, []).append(number)
        return found

    @cached_property
    def input(self) -> str | None:
        return next((name for name, row in self.stations.items() if row.kind == "input"), None)

    @cached_property
    def output(self) -> str | None:
        return next((name for name, row in self.stations.items() if row.kind == "output"), None)

    @cached_property
    def work_stations(self) -> tuple[str, ...]:
        """Every station but the stores."""
        return tuple(name for name, row in self.stations.items() if row.kind is None)

    @cached_property
    def standard_minutes(self) -> Mapping[str, float]:
        """What one finished piece of each product earns."""
        return {
            product: sum(self.mean_standard_duration(step.key) for step in steps)
            for product, steps in self.routings.items()
        }

    @cached_property
    def mean_step_minutes(self) -> float:
        steps = (step for routing in self.routings.values() for step in routing)
        return fmean(self.mean_standard_duration(step.key) for step in steps)

    @cached_property
    def first_moment(self) -> float | None:
        """The first dated shift, or else the earliest release."""
        releases = [row.release for row in self.orders if row.release is not None]
        return self.calendar.dated[0].start if self.calendar.dated else min(releases, default=None)

    def step(self, product: str, number: int) -> Step:
        return self.routings[product][number - 1]

    def skill(self, worker: str, product: str) -> float:
        """In percent; 0 is not qualified."""
        return 100.0 if self.skills is None else self.skills.get((worker, product), 0.0)

    def pace(self, worker: str, product: str) -> float:
        """What standard times are multiplied by for this worker."""
        return self.paces.get((worker, product)) or self.table_pace(worker, product)

    def table_pace(self, worker: str, product: str) -> float:
        return 2 - self.skill(worker, product) / 100

    def duration(
        self, step: StepKey, station: str, pieces: float = 1, worker: str | None = None
    ) -> float:
        """The minutes of processing to expect for one job of so many pieces.

        With a `worker`, the job goes at that worker's pace.
        """
        product, number = step
        minutes = pieces * self.routings[product][number - 1].learned_minutes[station]
        return minutes if worker is None else minutes * self.pace(worker, product)

    def standard_duration(self, step: StepKey, station: str, pieces: float = 1) -> float:
        """As `duration`, by the tables alone. Output is measured in these minutes."""
        product, number = step
        return pieces * self.routings[product][number - 1].table_minutes[station]

    def mean_duration(self, step: StepKey) -> float:
        """The `duration` of one piece, on average over the step's stations."""
        return fmean([self.duration(step, name) for name in self.step(*step).stations])

    def mean_standard_duration(self, step: StepKey) -> float:
        """The `standard_duration` of one piece, on average over the step's stations."""
        return fmean([self.standard_duration(step, name) for name in self.step(*step).stations])

    def setup(self, station: str, before: StepKey | None, after: StepKey) -> float:
        """The minutes that a station needs to change from one step to another."""
        return self.setups.minutes(station, before, after)

    def lag(
        self, step: StepKey, origin: str | None = None, destination: str | None = None
    ) -> float:
        """The minutes from the end of a step until its pieces can go on.

        They go on with the next step at `destination`, or after the last step count as finished.
        Without the two stations, this is the part of the lag that no choice of stations changes.
        A lag passes in calendar time, and holds no station and no worker.
        """
        return self.walk(None, origin, destination)

    def closed_times(self, station: str) -> Pauses:
        """When the tables say that the station does not work."""
        return self.downtime.get(station, ())

    def metres(self, origin: str, destination: str) -> float:
        """0 from a station that has left the tables since pieces passed it."""
        a, b = self.stations.get(origin), self.stations[destination]
        if a is None or a.x is None or a.y is None or b.x is None or b.y is None:
            return 0.0
        return math.sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y))

    def walk(self, worker: str | None, origin: str | None, destination: str | None) -> float:
        """Minutes from one station to another; with no worker, at 1 m/s."""
        if origin is None or destination is None or origin == destination:
            return 0.0
        minutes = self.travel.get((origin, destination))
        if minutes is None:
            speed = self.workers[worker].walk_speed if worker else 1.0
            minutes = self.metres(origin, destination) / (speed * 60)
        return minutes

    def walk_back(self, worker: str, origin: str | None) -> float:
        """Minutes from a piece's last station by way of the output store to the input store."""
        if origin == self.input:
            return 0.0
        by = self.output or origin
        return self.walk(worker, origin, by) + self.walk(worker, by, self.input)

    def piece_minutes(self, worker: str, product: str, step: int = 1) -> float:
        """Work and walking from `step` to the end of a piece, with no waiting."""
        metres, travel, work = self.legs(product)[step - 1]
        speed = self.workers[worker].walk_speed
        return metres / (speed * 60) + travel + work * self.pace(worker, product)

    def legs(self, product: str) -> Sequence[Leg]:
        """From each step to the end: mean metres walked, minutes of listed travel, and of work."""
        if product not in self._legs:
            legs, origins = [], [self.input] if self.input else []
            for step in self.routings[product]:
                ways = [(a, b) for a in origins for b in step.stations]
                metres = sum(self.metres(*way) for way in ways if way not in self.travel)
                travel = sum(self.travel.get(way, 0.0) for way in ways if way[0] != way[1])
                count, origins = len(ways) or 1, list(step.stations)
                legs.append((metres / count, travel / count, self.mean_duration(step.key)))
            sums = (map(math.fsum, zip(*legs[index:], strict=True)) for index in range(len(legs)))
            self._legs[product] = [Leg(*each) for each in sums]
        return self._legs[product]
