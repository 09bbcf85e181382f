"""When workers are there who could work on a product."""

from functools import cached_property
from typing import NamedTuple

from twin.floor.shifts import crew, shifts_between
from twin.flows.lookup import flow_of
from twin.flows.queued.tending import CELL_SIZE
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import DAY, NEVER, Pauses, gaps, merged, union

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
        self._unstaffed_by_workers: dict[frozenset[str], Pauses] = {}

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
            plant = self._plant
            has_cell = plant.crewed and any(
                len(group) == CELL_SIZE for group in plant.groups.values()
            )
            self._able_by_product[product] = frozenset(
                name
                for name, worker in plant.workers.items()
                if plant.skill(name, product) > 0 or (has_cell and worker.team)
            )
        return self._able_by_product[product]

    def unstaffed(self, product: str) -> Pauses:
        """When none of the able workers is at work. Unattended stations need nobody."""
        if not self.needs_workers:
            return ()
        able = self.able(product)
        if able not in self._unstaffed_by_workers:
            self._unstaffed_by_workers[able] = gaps(self._at_work(able), self._state.now, NEVER)
        return self._unstaffed_by_workers[able]

    def _at_work(self, workers: frozenset[str]) -> Pauses:
        """When at least one of these workers is in a shift, and neither on a break nor absent."""
        absences_of = {name: self._state.worker(name).absences for name in workers}
        spans: list[tuple[float, float]] = []
        for shift, its_crew in self.shifts:
            # Workers with the same absences, which mostly means none, give the same spans.
            for absences in {absences_of[name] for name in workers & its_crew}:
                spans += gaps(union(shift.breaks, absences), shift.start, shift.end)
        return merged(spans)

    def has_shift(self, start: float, end: float) -> bool:
        """Whether any shift runs at some time between `start` and `end`."""
        return any(shift.start < end and shift.end > start for shift, _ in self.shifts)

    def ends_before(self, at: float) -> bool:
        """Whether the shifts table has nothing as late as `at`, so that more may yet be entered."""
        calendar = self._plant.calendar
        last_end = max((shift.end for shift in calendar.dated), default=0.0)
        return self.needs_workers and not calendar.repeats and last_end < at
