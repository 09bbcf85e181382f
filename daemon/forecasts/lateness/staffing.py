"""When workers are there who could work on a product."""

from functools import cached_property

from twin.floor.shifts import crew, shifts_between
from twin.flows.lookup import flow_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import DAY, NEVER, Pauses, gaps, merged, union

LONGEST_DAYS = 731


class Staffing:
    """The coming shifts of a floor, until a week after its last due time."""

    def __init__(self, plant: Plant, state: State) -> None:
        self.plant, self.state = plant, state
        self.needs_workers = flow_of(plant).needs_workers(plant)
        self._able: dict[str, frozenset[str]] = {}
        self._unstaffed: dict[frozenset[str], Pauses] = {}

    @cached_property
    def crews(self) -> list[tuple[Shift, frozenset[str]]]:
        plant, state = self.plant, self.state
        last_due = max((order.terms.due or 0.0 for order in state.orders.values()), default=0.0)
        until = min(max(last_due, state.now) + 7 * DAY, state.now + LONGEST_DAYS * DAY)
        shifts = shifts_between(plant, state, state.now, until) if self.needs_workers else []
        return [(shift, frozenset(crew(plant, state, shift))) for shift in shifts]

    def able(self, product: str) -> frozenset[str]:
        """The qualified workers, and teams, which may tend a cell whatever their skills."""
        if product not in self._able:
            plant = self.plant
            has_cell = plant.crewed and any(len(group) == 4 for group in plant.groups.values())
            self._able[product] = frozenset(
                name
                for name, worker in plant.workers.items()
                if plant.skill(name, product) > 0 or (has_cell and worker.team)
            )
        return self._able[product]

    def unstaffed(self, product: str) -> Pauses:
        """When none of the able workers is at work. Unattended stations need nobody."""
        if not self.needs_workers:
            return ()
        able = self.able(product)
        if able not in self._unstaffed:
            absences = {name: self.state.worker(name).absences for name in able}
            spans = [
                span
                for shift, names in self.crews
                for away in {absences[name] for name in able & names}
                for span in gaps(union(shift.breaks, away), shift.start, shift.end)
            ]
            self._unstaffed[able] = gaps(merged(spans), self.state.now, NEVER)
        return self._unstaffed[able]

    def has_shift(self, start: float, end: float) -> bool:
        return any(shift.start < end and shift.end > start for shift, _ in self.crews)

    def ends_before(self, at: float) -> bool:
        """Whether the shifts table has nothing as late as `at`, so that more may yet be entered."""
        calendar = self.plant.calendar
        last_end = max((shift.end for shift in calendar.dated), default=0.0)
        return self.needs_workers and not calendar.repeats and last_end < at
