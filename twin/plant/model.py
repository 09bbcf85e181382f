"""The plant: what the tables say, and the one place where their rules become numbers.

`routings.Step` reads the columns of the routings table. Four methods of `Plant` then answer
every question about time that a twin or a planner can have:

- `duration`: how long a job is processed (`table_duration`: with nothing learned);
- `setup`: how long a station needs to change from one step to another;
- `lag`: how long the pieces need, after a step, until they can go on;
- `closed_times`: when a station does not work.

So a new column of the routings table is a field of `RoutingRow` and of `Step`, and a line in one of
these methods. Only the checker states the rules a second time, in `twin.checker.rules`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from statistics import fmean
from zoneinfo import ZoneInfo

from twin.plant import layout
from twin.plant.calendar import Calendar, Shift
from twin.plant.hours import Overtime, StationHours
from twin.plant.layout import Leg
from twin.plant.machines import MachineGroups
from twin.plant.routings import FULL_YIELD, Routing, Step, StepKey
from twin.plant.settings import Settings
from twin.plant.setups import Setups
from twin.plant.tables import (
    OUTSIDE,
    DecisionRow,
    OrderRow,
    ProgressRow,
    SetupCells,
    StationRow,
    WorkerRow,
)
from twin.times import Pauses, Span

FULL_SKILL = 100.0
"""The skill, in percent, of a worker who needs exactly the standard time."""

FULL_EFFICIENCY = 100.0


@dataclass(frozen=True, eq=False)
class Plant:
    """A validated plant. It never changes. Build one with `build_plant`."""

    settings: Settings
    stations: Mapping[str, StationRow]
    """Every single machine, subcontractor and store."""
    machine_groups: MachineGroups
    """The stations that each name of a group stands for."""
    routings: Mapping[str, Routing]
    """The steps of each product. An order's own routing stands here too; see `routing_name`."""
    orders: tuple[OrderRow, ...]
    progress: Mapping[str, tuple[ProgressRow, ...]]
    """The rows of the progress table, by order."""
    workers: Mapping[str, WorkerRow]
    skills: Mapping[tuple[str, str], float] | None
    """Percent, by worker and product. None if there is no such table, which qualifies everyone."""
    station_skills: Mapping[tuple[str, str | None, str], float]
    """The rows of that table that name a station, by worker, product (or None) and station."""
    calendar: Calendar
    roster: Mapping[str, tuple[str, ...]]
    """By a shift's name, everyone who is ever in it. Ask `rostered` for one day's shift."""
    roster_days: Mapping[tuple[str, str], tuple[tuple[date, date], ...]]
    """By shift and worker, the first and last days of their rows, unless one holds always."""
    travel: Mapping[tuple[str, str], float]
    """The minutes in the travel table, by origin and destination."""
    downtime: Mapping[str, tuple[Span, ...]]
    """The planned stops of each station that has some."""
    station_shifts: Mapping[str, tuple[str, ...]]
    """The names of the shifts of each station that has its own hours."""
    hours: StationHours
    """The two tables before, laid out for `closed_times`."""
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
        own = self.step(*step)
        minutes = pieces * own.learned_minutes[station]
        if own.learned_fixed:
            minutes += own.learned_fixed.get(station, 0.0)
        minutes *= self.time_factors[station]
        return minutes if worker is None else minutes * self.pace(worker, step[0], station)

    def table_duration(self, step: StepKey, station: str, pieces: float = 1) -> float:
        """As `duration`, by the tables alone."""
        return self.standard_duration(step, station, pieces) * self.time_factors[station]

    def standard_duration(self, step: StepKey, station: str, pieces: float = 1) -> float:
        """As `table_duration`, at full efficiency. Output is measured in these minutes."""
        own = self.step(*step)
        return pieces * own.table_minutes[station] + own.table_fixed.get(station, 0.0)

    def setup(self, station: str, before: StepKey | None, after: StepKey) -> float:
        """The minutes that a station needs to change from one step to another."""
        if before == after or station in self.outside:
            return 0.0
        origin = before[:2] if before else None
        own = self.step(*after).learned_setup.get(station)
        if own is None:
            return self.setups.minutes(station, origin, after[:2])
        return self.setups.minutes_beside_own(station, origin, after[:2], own)

    def setup_key(self, station: str, step: StepKey) -> StepKey:
        """What a station is set up for when it does the step. Mostly that is so for any order."""
        if station in self.step(*step).table_setup:
            return step
        return step[0], step[1], ""

    def lag(
        self, step: StepKey, origin: str | None = None, destination: str | None = None
    ) -> float:
        """The minutes from the end of a step at `origin` until its pieces can go on.

        They go on with the next step at `destination`, or after the last step count as finished.
        Without a destination this is the step's wait alone, and without an origin its longest.
        A lag passes in calendar time, and holds no station and no worker.
        """
        travel = self.walk(None, origin, destination)
        waits = self.step(*step).waits
        if not waits:
            return travel
        return waits.get(origin or "", max(waits.values())) + travel

    def closed_times(
        self, station: str, now: float, overtime: Overtime, also: Pauses = ()
    ) -> Pauses:
        """When the tables say that the station does not work, in the years around `now`.

        Overtime keeps it open with its shift. The pauses in `also` are added.
        """
        return self.hours.closed_times(station, now, overtime, also)

    def crew_size(self, step: StepKey, station: str) -> int:
        """How many workers must tend the step's processing, in a plant with a roster."""
        if station in self.unattended or station in self.outside:
            return 0
        return self.step(*step).crew_sizes.get(station, 1)

    # Means of the rules, for estimates

    def mean_duration(self, step: StepKey) -> float:
        """The `duration` of one piece, on average over the step's stations."""
        return fmean([self.duration(step, name) for name in self.step(*step).stations])

    def mean_standard_duration(self, step: StepKey) -> float:
        """The `standard_duration` of one piece, on average over the step's stations."""
        return fmean([self.standard_duration(step, name) for name in self.step(*step).stations])

    @cached_property
    def standard_minutes(self) -> Mapping[str, float]:
        """What one piece of each routing earns, if it is a job by itself at each step."""
        return {
            product: sum(self.mean_standard_duration(step.key) for step in steps)
            for product, steps in self.routings.items()
        }

    @cached_property
    def mean_step_minutes(self) -> float:
        """The standard minutes of one piece at one step, on average over all routings."""
        steps = (step for routing in self.routings.values() for step in routing)
        return fmean(self.mean_standard_duration(step.key) for step in steps)

    def piece_minutes(self, worker: str, product: str, position: int = 1) -> float:
        """A worker's minutes of work and walking from a step to the end of a piece."""
        metres, travel, work = self.legs(product)[position - 1]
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

    def rostered(self, shift: Shift) -> tuple[str, ...]:
        """Who is on the roster of a shift, on the day that it starts."""
        names = self.roster.get(shift.name, ())
        if not self.roster_days:
            return names
        day = self.calendar.day_of(shift.start)

        def holds(worker: str) -> bool:
            spans = self.roster_days.get((shift.name, worker))
            return spans is None or any(first <= day <= last for first, last in spans)

        return tuple(filter(holds, names))

    def skill(self, worker: str, product: str, station: str | None = None) -> float:
        """A worker's skill for a product, or for a routing by its name. 0 % is not qualified.

        Without a station, it is that for a whole piece: at the best station of the weakest step.
        """
        if self.skills is None:
            return FULL_SKILL
        if not self.station_skills:
            return self.skills.get((worker, self.product_of(product)), 0.0)
        if station is not None:
            return self._skill_at(worker, self.product_of(product), station)
        best_by_step = (
            max(self._skill_at(worker, step.key[0], name) for name in step.stations)
            for step in self.routings.get(product, ())
        )
        return min(best_by_step, default=0.0)

    def _skill_at(self, worker: str, product: str, station: str) -> float:
        """The row for the product and the station wins, then the station's, then the product's."""
        assert self.skills is not None
        if station in self.outside:
            return FULL_SKILL
        for key in ((worker, product, station), (worker, None, station)):
            if key in self.station_skills:
                return self.station_skills[key]
        return self.skills.get((worker, product), 0.0)

    def pace(self, worker: str, product: str, station: str | None = None) -> float:
        """What a step's minutes are multiplied by for this worker: as learned, or as listed."""
        return self.paces.get((worker, product)) or self.table_pace(worker, product, station)

    def table_pace(self, worker: str, product: str, station: str | None = None) -> float:
        """The pace by the skills table: a skill of 120 % takes 0.8 of the standard time."""
        return 2 - self.skill(worker, product, station) / FULL_SKILL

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

    @cached_property
    def has_own_setups(self) -> bool:
        """Whether any step has `setup_minutes`."""
        return any(step.table_setup for steps in self.routings.values() for step in steps)

    @cached_property
    def has_crew_rules(self) -> bool:
        """Whether tending is more than one worker for a station, qualified by product alone."""
        if not self.crewed:
            return False
        has_crews = any(step.crew_sizes for steps in self.routings.values() for step in steps)
        return has_crews or bool(self.unattended or self.outside or self.station_skills)

    @cached_property
    def own_routings(self) -> Mapping[tuple[str, str], str]:
        """The name of each routing that is for one order alone, by its product and its order."""
        first_steps = {name: steps[0].key for name, steps in self.routings.items()}
        return {
            (product, order): name for name, (product, _, order) in first_steps.items() if order
        }

    @cached_property
    def orders_with_own_routing(self) -> frozenset[str]:
        return frozenset(order for _, order in self.own_routings)

    def routing_name(self, product: str, order: str) -> str:
        """The key in `routings` of the steps that an order takes. Mostly that is its product."""
        if not self.own_routings:
            return product
        return self.own_routings.get((product, order), product)

    def routing(self, product: str, order: str) -> Routing:
        """The steps that an order takes. There are none if they have left the tables."""
        return self.routings.get(self.routing_name(product, order), ())

    def product_of(self, routing_name: str) -> str:
        """The product that a routing makes."""
        if self.own_routings and routing_name in self.routings:
            return self.routings[routing_name][0].key[0]
        return routing_name

    @cached_property
    def products(self) -> tuple[str, ...]:
        """The products that any order can be for."""
        return tuple(name for name, steps in self.routings.items() if not steps[0].key[2])

    @cached_property
    def _steps(self) -> Mapping[str, Mapping[int, Step]]:
        return {
            name: {step.number: step for step in steps} for name, steps in self.routings.items()
        }

    def step(self, product: str, number: int, order: str = "") -> Step:
        """A step by its number in the table. The arguments are those of a `StepKey`."""
        if self.own_routings:
            product = self.routing_name(product, order)
        return self._steps[product][number]

    def steps_after(self, step: Step) -> Routing:
        """The rest of the step's routing. It is empty after the last step."""
        product, _, order = step.key
        return self.routing(product, order)[step.position :]

    @cached_property
    def steps_at(self) -> Mapping[str, Mapping[str, list[Step]]]:
        """The steps that each station can do, by the name of their routing."""
        found: dict[str, dict[str, list[Step]]] = {name: {} for name in self.stations}
        for routing_name, steps in self.routings.items():
            for step in steps:
                for station in step.stations:
                    found[station].setdefault(routing_name, []).append(step)
        return found

    @cached_property
    def narrowest_progress_row(self) -> Mapping[str, int]:
        """For each station that the progress table names: the fewest that a row names with it."""
        sizes: dict[str, int] = {}
        for name in {row.station for rows in self.progress.values() for row in rows if row.station}:
            machines = self.machine_groups.get(name, (name,))
            for machine in machines:
                sizes[machine] = min(sizes.get(machine, len(machines)), len(machines))
        return sizes

    @cached_property
    def with_planned_scrap(self) -> frozenset[str]:
        """The names of the routings in which some step has a yield below 100 %."""
        return frozenset(
            name
            for name, steps in self.routings.items()
            if any(step.yield_percent < FULL_YIELD for step in steps)
        )

    @cached_property
    def time_factors(self) -> Mapping[str, float]:
        """What each station's efficiency multiplies the standard time by."""
        return {name: FULL_EFFICIENCY / row.efficiency for name, row in self.stations.items()}

    @cached_property
    def outside(self) -> frozenset[str]:
        """The subcontractors. They take any number of jobs at once, and need no worker."""
        return frozenset(name for name, row in self.stations.items() if row.kind == OUTSIDE)

    @cached_property
    def unattended(self) -> frozenset[str]:
        """The machines that need a worker only to set up and to start a step."""
        stations = self.stations.items()
        return frozenset(name for name, row in stations if row.attended is False and not row.kind)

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
        return tuple(name for name, row in self.stations.items() if not row.is_store)

    @cached_property
    def first_moment(self) -> float | None:
        """The start of the first dated shift, or else the earliest release of an order."""
        if self.calendar.dated:
            return self.calendar.dated[0].start
        return min((row.release for row in self.orders if row.release is not None), default=None)
