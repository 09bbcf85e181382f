"""The plant: what the tables say, and the one place where their rules become numbers.

`Step.from_rows` reads the columns of the routings table. Four methods of `Plant` then answer
every question about time that a twin or a planner can have:

- `duration`: how long a job is processed (`standard_duration`: by the tables alone);
- `setup`: how long a station needs to change from one step to another;
- `lag`: how long the pieces need, after a step, until they can go on;
- `closed_times`: when a station does not work.

So a new column of the routings table is a field of `RoutingRow` and of `Step`, and a line in one of
these methods. Only the checker states the rules a second time, in `twin.checker.rules`.
"""

from collections.abc import KeysView, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import Self
from zoneinfo import ZoneInfo

from twin.plant import layout
from twin.plant.calendar import Calendar
from twin.plant.layout import Leg
from twin.plant.settings import Settings
from twin.plant.setups import Setups, StepKey
from twin.plant.tables import DecisionRow, OrderRow, RoutingRow, SetupCells, StationRow, WorkerRow
from twin.times import Pauses, Span

FULL_SKILL = 100.0
"""The skill, in percent, of a worker who needs exactly the standard time."""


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

    @classmethod
    def from_rows(cls, rows: Sequence[RoutingRow]) -> Self:
        """Build a step from its rows in the routings table, one for each able station."""
        minutes = {row.station: row.minutes for row in rows}
        return cls(
            key=(rows[0].product, rows[0].step),
            table_minutes=minutes,
            learned_minutes=minutes,
            sublot=next((row.sublot for row in reversed(rows) if row.sublot), None),
        )

    @property
    def stations(self) -> KeysView[str]:
        """The stations that can do it, in the order of the table."""
        return self.table_minutes.keys()


@dataclass(frozen=True, eq=False)
class Plant:
    """A validated plant. It never changes. Build one with `build_plant`."""

    settings: Settings
    stations: Mapping[str, StationRow]
    routings: Mapping[str, tuple[Step, ...]]
    """The steps of each product, in order."""
    orders: tuple[OrderRow, ...]
    workers: Mapping[str, WorkerRow]
    skills: Mapping[tuple[str, str], float] | None
    """Percent, by worker and product. None if there is no such table, which qualifies everyone."""
    calendar: Calendar
    roster: Mapping[str, tuple[str, ...]]
    """The workers of each shift, by the shift's name."""
    travel: Mapping[tuple[str, str], float]
    """The minutes in the travel table, by origin and destination."""
    downtime: Mapping[str, tuple[Span, ...]]
    """The planned stops of each station that has some."""
    groups: Mapping[str, tuple[str, ...]]
    """The stations of each pair or cell."""
    setup_table: Mapping[SetupCells, float]
    """The minutes in the setups table, by the other cells of their row."""
    setups: Setups
    """The same table, indexed for `setup`."""
    decisions: Mapping[str, DecisionRow]
    """The decision table of each station that has one."""
    paces: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """The paces that were learned, by worker and product."""
    _legs: dict[str, Sequence[Leg]] = field(default_factory=dict, init=False, repr=False)

    # The rules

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

    # Means of the rules, for estimates

    def mean_duration(self, step: StepKey) -> float:
        """The `duration` of one piece, on average over the step's stations."""
        return fmean([self.duration(step, name) for name in self.step(*step).stations])

    def mean_standard_duration(self, step: StepKey) -> float:
        """The `standard_duration` of one piece, on average over the step's stations."""
        return fmean([self.standard_duration(step, name) for name in self.step(*step).stations])

    @cached_property
    def standard_minutes(self) -> Mapping[str, float]:
        """What one finished piece of each product earns."""
        return {
            product: sum(self.mean_standard_duration(step.key) for step in steps)
            for product, steps in self.routings.items()
        }

    @cached_property
    def mean_step_minutes(self) -> float:
        """The standard minutes of one piece at one step, on average over all routings."""
        steps = (step for routing in self.routings.values() for step in routing)
        return fmean(self.mean_standard_duration(step.key) for step in steps)

    def piece_minutes(self, worker: str, product: str, step: int = 1) -> float:
        """A worker's minutes of work and walking from `step` to the end of a piece."""
        metres, travel, work = self.legs(product)[step - 1]
        speed = self.workers[worker].walk_speed
        return metres / (speed * 60) + travel + work * self.pace(worker, product)

    def legs(self, product: str) -> Sequence[Leg]:
        """For each step, the mean walking and work from before it to the end of the routing."""
        if product not in self._legs:
            legs = []
            origins = [self.input] if self.input else []
            for step in self.routings[product]:
                destinations = list(step.stations)
                metres, travel = layout.mean_way(self.stations, self.travel, origins, destinations)
                legs.append(Leg(metres, travel, work=self.mean_duration(step.key)))
                origins = destinations
            self._legs[product] = [layout.total(legs[first:]) for first in range(len(legs))]
        return self._legs[product]

    # Workers and their ways

    def skill(self, worker: str, product: str) -> float:
        """A worker's skill for a product, in percent. 0 is not qualified."""
        return FULL_SKILL if self.skills is None else self.skills.get((worker, product), 0.0)

    def pace(self, worker: str, product: str) -> float:
        """What a step's minutes are multiplied by for this worker: as learned, or as listed."""
        return self.paces.get((worker, product)) or self.table_pace(worker, product)

    def table_pace(self, worker: str, product: str) -> float:
        """The pace by the skills table: a skill of 120 % takes 0.8 of the standard time."""
        return 2 - self.skill(worker, product) / FULL_SKILL

    def walk(self, worker: str | None, origin: str | None, destination: str | None) -> float:
        """The minutes from one station to another: as the travel table says, or else straight.

        With no worker, the straight line is covered at 1 m/s.
        """
        if origin is None or destination is None or origin == destination:
            return 0.0
        minutes = self.travel.get((origin, destination))
        if minutes is None:
            speed = self.workers[worker].walk_speed if worker else 1.0
            minutes = layout.metres(self.stations, origin, destination) / (speed * 60)
        return minutes

    def walk_back(self, worker: str, origin: str | None) -> float:
        """The minutes from a piece's last station by way of the output store to the input store."""
        if origin == self.input:
            return 0.0
        via = self.output or origin
        return self.walk(worker, origin, via) + self.walk(worker, via, self.input)

    @cached_property
    def has_travel(self) -> bool:
        """Whether a travel row or the coordinates could put time between two stations."""
        return layout.has_travel(self.stations, self.travel)

    # Look-ups

    @property
    def name(self) -> str:
        return self.settings.name

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.timezone)

    @cached_property
    def queued(self) -> bool:
        """Whether lots wait at stations. If not, workers carry single pieces."""
        return self.settings.flow == "queued"

    @cached_property
    def crewed(self) -> bool:
        """Whether stations work only while they are tended."""
        return self.queued and bool(self.roster)

    def step(self, product: str, number: int) -> Step:
        """A step of a product's routing. The first has the number 1."""
        return self.routings[product][number - 1]

    @cached_property
    def steps_at(self) -> Mapping[str, Mapping[str, list[int]]]:
        """The numbers of the steps that each station can do, by product."""
        found: dict[str, dict[str, list[int]]] = {name: {} for name in self.stations}
        for product, steps in self.routings.items():
            for number, step in enumerate(steps, 1):
                for name in step.stations:
                    found[name].setdefault(product, []).append(number)
        return found

    @cached_property
    def input(self) -> str | None:
        """The store at which workers take new pieces, if there is one."""
        return next((name for name, row in self.stations.items() if row.kind == "input"), None)

    @cached_property
    def output(self) -> str | None:
        """The store to which workers bring finished pieces, if there is one."""
        return next((name for name, row in self.stations.items() if row.kind == "output"), None)

    @cached_property
    def work_stations(self) -> tuple[str, ...]:
        """Every station but the stores."""
        return tuple(name for name, row in self.stations.items() if row.kind is None)

    @cached_property
    def first_moment(self) -> float | None:
        """The start of the first dated shift, or else the earliest release of an order."""
        if self.calendar.dated:
            return self.calendar.dated[0].start
        return min((row.release for row in self.orders if row.release is not None), default=None)
