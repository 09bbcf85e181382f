"""The queued flow, as the rest of the twin sees it."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise, product

from twin.errors import InputProblem
from twin.flows.interface import IdleColumn, Progress, TwinFlow, Way
from twin.flows.queued import measures, progress, table_checks
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.plant.tables import Tables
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

    def table_problems(self, draft: Plant, tables: Tables) -> Iterator[InputProblem]:
        return table_checks.too_many_sublots(draft, tables)

    def progress_problems(
        self, draft: Plant, tables: Tables, progress: Progress
    ) -> Iterator[InputProblem]:
        return table_checks.too_many_running(draft, tables, progress)

    def qualified_workers(
        self, plant: Plant, routing_name: str, workers: Collection[str]
    ) -> Iterator[tuple[Step | None, set[str]]]:
        """Each step may have other workers. One that a subcontractor can do needs none."""
        routing = plant.routings[routing_name]
        steps = [step for step in routing if plant.outside.isdisjoint(step.stations)]
        if not plant.station_skills:
            if steps:
                yield None, {name for name in workers if plant.skill(name, routing_name) > 0}
            return
        for step in steps:
            posts = product(workers, step.stations)
            yield step, {name for name, at in posts if plant.skill(name, routing_name, at) > 0}

    def needs_qualified_worker(self, tables: Tables) -> bool:
        """Not where there are teams: a team may tend a group of stations whatever it makes."""
        has_teams = bool(tables.groups) and any(row.team for row in tables.workers)
        return not has_teams

    def demand_by_step(self, plant: Plant, routing_name: str, pieces: Sequence[int]) -> list[float]:
        """The time on the step's fastest station, with the step's own setup."""
        return [
            min(_lot_minutes(plant, step, station, count) for station in step.stations)
            for step, count in zip(plant.routings[routing_name], pieces, strict=True)
        ]

    def worker_capacity(
        self, plant: Plant, state: State, shifts: list[Shift], end: float
    ) -> float | None:
        """None: one worker may tend several stations, so their minutes do not add up."""
        return None

    def idle_columns(self, plant: Plant) -> Iterator[IdleColumn]:
        return iter(() if plant.crewed else table_checks.IDLE_WITHOUT_ROSTER)

    def idle_settings(self, plant: Plant) -> Iterator[InputProblem]:
        return iter(())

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


def _lot_minutes(plant: Plant, step: Step, station: str, pieces: int) -> float:
    if not pieces:
        return 0.0
    further_sublots = math.ceil(pieces / (step.sublot or pieces)) - 1
    fixed = further_sublots * plant.table_duration(step.key, station, pieces=0)
    processing = plant.table_duration(step.key, station, pieces) + fixed
    return plant.setup(station, None, step.key) + processing
