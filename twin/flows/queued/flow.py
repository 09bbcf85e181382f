"""The queued flow, as the rest of the twin sees it."""

import math
from collections.abc import Iterator
from itertools import pairwise

from twin.errors import InputProblem
from twin.flows.interface import TwinFlow, Way
from twin.flows.queued import measures, progress
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.tables import MAX_QUANTITY, MAX_SUBLOTS, Tables
from twin.simulation.outcome import Outcome
from twin.state import events as ev
from twin.state.model import Order, State


class QueuedFlow(TwinFlow):
    """Lots wait in front of stations. Workers, if there is a roster, tend the stations."""

    name = "queued"
    required_tables = ("stations", "routings")

    def needs_workers(self, plant: Plant) -> bool:
        return plant.crewed

    def measure(self, plant: Plant, before: State, after: State) -> Outcome:
        return measures.measure(plant, before, after)

    def enter_progress(
        self, plant: Plant, state: State, order: Order, at: float
    ) -> Iterator[ev.Event]:
        return progress.enter_progress(plant, state, order, at)

    def table_problems(self, tables: Tables) -> Iterator[InputProblem]:
        """The order, if any, with which the plant has more sublots than can be scheduled."""
        sizes = _sublot_sizes(tables)
        count = 0
        for row in tables.orders:
            for size in sizes.get(row.product, {}).values():
                count += math.ceil(row.quantity / size)
            if count > MAX_SUBLOTS:
                cause = f"the orders up to here make more than {MAX_SUBLOTS:,} sublots"
                yield tables.problem("orders", row.row, "quantity", cause, "Use larger sublots")
                return

    def needs_qualified_worker(self, tables: Tables) -> bool:
        """Not where there are teams: a team may tend a group of stations whatever it makes."""
        has_teams = bool(tables.groups) and any(row.team for row in tables.workers)
        return not has_teams

    def demand_by_step(self, plant: Plant, product: str) -> list[float]:
        """The time on the step's fastest station."""
        return [
            min(plant.standard_duration(step.key, station) for station in step.stations)
            for step in plant.routings[product]
        ]

    def worker_capacity(
        self, plant: Plant, state: State, shifts: list[Shift], end: float
    ) -> float | None:
        """None: one worker may tend several stations, so their minutes do not add up."""
        return None

    def travel_places(self, plant: Plant) -> list[str]:
        """The stations that some routing uses. Travel from and to the stores is not counted."""
        return [name for name in plant.work_stations if plant.steps_at[name]]

    def travel_ways(self, plant: Plant) -> set[Way]:
        """A lot goes only from a station of one step to a station of the next."""
        ways: set[Way] = set()
        for steps in plant.routings.values():
            for step, next_step in pairwise(steps):
                for origin in step.stations:
                    ways.update((origin, destination) for destination in next_step.stations)
        return ways

    def setups_table_warning(self, tables: Tables) -> InputProblem | None:
        return None


def _sublot_sizes(tables: Tables) -> dict[str, dict[int, int]]:
    """The sublot size by product and step. A step without one takes any lot in one sublot."""
    sizes: dict[str, dict[int, int]] = {}
    for row in tables.routings:
        by_step = sizes.setdefault(row.product, {})
        by_step[row.step] = row.sublot or by_step.get(row.step, MAX_QUANTITY)
    return sizes
