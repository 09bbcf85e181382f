"""When workers are there who could work on a product, which is named as its routing is."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from twin.floor.shifts import crew, shifts_between
from twin.flows.lookup import flow_of
from twin.flows.queued.tending import CELL_SIZE
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.state.model import State
from twin.times import DAY, NEVER, Pauses, Span, gaps, merged, union

DAYS_AFTER_LAST_DUE = 7
"""Shifts are looked at until so long after the last due time..."""
MOST_DAYS = 731
"""...but no further ahead than this, because a due time may be centuries away."""


class StaffedShift(NamedTuple):
    """A shift, and the workers who are expected in it."""

    shift: Shift
    crew: frozenset[str]


class Staffing:
    """The coming shifts of a floor, and who works in them.

    Attributes:
        needs_workers: False if the stations run unattended.
    """

    def __init__(self, plant: Plant, state: State) -> None:
        self._plant = plant
        self._state = state
        self.needs_workers = flow_of(plant).needs_workers(plant)
        self._able_by_product: dict[str, frozenset[str]] = {}
        self._unstaffed_by_workers: dict[tuple[frozenset[str], int], Pauses] = {}

    @cached_property
    def shifts(self) -> list[StaffedShift]:
        """The running and coming shifts. There are none if no workers are needed."""
        if not self.needs_workers:
            return []
        plant = self._plant
        state = self._state
        last_due = max((order.terms.due or 0.0 for order in state.orders.values()), default=0.0)
        until = max(last_due, state.now) + DAYS_AFTER_LAST_DUE * DAY
        until = min(until, state.now + MOST_DAYS * DAY)
        return [
            StaffedShift(shift, frozenset(crew(plant, state, shift)))
            for shift in shifts_between(plant, state, state.now, until)
        ]

    def able(self, product: str) -> frozenset[str]:
        """The qualified workers, and teams, which may tend a cell whatever their skills."""
        if product not in self._able_by_product:
            qualified = (name for name in self._plant.workers if self._is_qualified(name, product))
            self._able_by_product[product] = self._teams.union(qualified)
        return self._able_by_product[product]

    def _is_qualified(self, worker: str, product: str) -> bool:
        """A carried piece needs one worker for all its steps. Of a lot, they may do only one."""
        plant = self._plant
        if not plant.crewed or not plant.station_skills:
            return plant.skill(worker, product) > 0
        stations = {name for step in plant.routings.get(product, ()) for name in step.stations}
        return any(plant.skill(worker, product, name) > 0 for name in stations - plant.outside)

    @cached_property
    def _teams(self) -> frozenset[str]:
        """The workers of teams, if the plant has a cell for them."""
        plant = self._plant
        if not plant.crewed or all(len(group) != CELL_SIZE for group in plant.groups.values()):
            return frozenset()
        return frozenset(name for name, worker in plant.workers.items() if worker.team)

    def able_at(self, product: str, station: str) -> frozenset[str]:
        """Those of the able workers who may work on the product at this station."""
        plant = self._plant
        able = self.able(product)
        if not plant.station_skills:
            return able
        return self._teams.union(name for name in able if plant.skill(name, product, station) > 0)

    def workers_needed(self, step: Step, station: str) -> int:
        """How many workers the step takes at once while it runs at the station."""
        plant = self._plant
        if not self.needs_workers or station in plant.outside:
            return 0
        return plant.crew_size(step.key, station) if plant.crewed else 1

    def unstaffed(self, product: str) -> Pauses:
        """When none of the able workers is at work. Unattended stations need nobody."""
        return self.without(self.able(product), 1) if self.needs_workers else ()

    def without(self, workers: frozenset[str], count: int) -> Pauses:
        """When fewer than `count` of these workers are at work."""
        if not count:
            return ()
        if (workers, count) not in self._unstaffed_by_workers:
            at_work = self._at_work(workers) if count == 1 else self._together(workers, count)
            self._unstaffed_by_workers[workers, count] = gaps(at_work, self._state.now, NEVER)
        return self._unstaffed_by_workers[workers, count]

    def _at_work(self, workers: frozenset[str]) -> Pauses:
        """When at least one of these workers is in a shift, and neither on a break nor absent."""
        absences_of = {name: self._state.worker(name).absences for name in workers}
        spans: list[Span] = []
        for shift, its_crew in self.shifts:
            # Workers with the same absences, which mostly means none, give the same spans.
            for absences in {absences_of[name] for name in workers & its_crew}:
                spans += gaps(union(shift.breaks, absences), shift.start, shift.end)
        return merged(spans)

    def _together(self, workers: frozenset[str], count: int) -> Pauses:
        """When at least `count` of these workers are at work at once."""
        comings_and_goings = sorted(
            change
            for name in workers
            for start, end in self._at_work(frozenset([name]))
            for change in ((start, 1), (end, -1))
        )
        spans = []
        present = 0
        for (at, change), (until, _) in pairwise(comings_and_goings):
            present += change
            if present >= count:
                spans.append((at, until))
        return merged(spans)

    def has_shift(self, start: float, end: float) -> bool:
        """Whether any shift runs at some time between `start` and `end`."""
        return any(shift.start < end and shift.end > start for shift, _ in self.shifts)

    def ends_before(self, at: float) -> bool:
        """Whether the shifts table has nothing as late as `at`, so that more may yet be entered."""
        calendar = self._plant.calendar
        last_end = max((shift.end for shift in calendar.dated), default=0.0)
        return self.needs_workers and not calendar.repeats and last_end < at
