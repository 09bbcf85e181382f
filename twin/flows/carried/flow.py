"""The carried flow, as the rest of the twin sees it."""

from collections.abc import Collection, Iterator, Sequence
from itertools import permutations
from statistics import fmean

from twin.errors import InputProblem
from twin.floor.shifts import crew
from twin.flows.carried import measures, progress, table_checks
from twin.flows.interface import IdleColumn, Progress, TwinFlow, Way
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.plant.tables import Tables
from twin.simulation.outcome import Outcome
from twin.state import events as ev
from twin.state.model import Order, State
from twin.times import work_between


class CarriedFlow(TwinFlow):
    """A worker carries one piece through all its steps, and does each of them."""

    name = "carried"
    required_tables = ("stations", "routings", "workers", "shifts", "roster")

    def needs_workers(self, plant: Plant) -> bool:
        return True

    def measure(self, plant: Plant, before: State, after: State) -> Outcome:
        return measures.measure(plant, before, after)

    def enter_progress(
        self, plant: Plant, state: State, order: Order, at: float
    ) -> Iterator[ev.Event]:
        return progress.enter_progress(plant, state, order, at)

    def table_problems(self, draft: Plant, tables: Tables) -> Iterator[InputProblem]:
        return iter(())

    def progress_problems(
        self, draft: Plant, tables: Tables, progress: Progress
    ) -> Iterator[InputProblem]:
        return table_checks.too_many_pieces_under_way(draft, tables, progress)

    def qualified_workers(
        self, plant: Plant, routing_name: str, workers: Collection[str]
    ) -> Iterator[tuple[Step | None, set[str]]]:
        yield None, {name for name in workers if plant.skill(name, routing_name) > 0}

    def needs_qualified_worker(self, tables: Tables) -> bool:
        return True

    def demand_by_step(self, plant: Plant, routing_name: str, pieces: Sequence[int]) -> list[float]:
        """The mean over the step's stations, at the mean pace of the qualified workers."""
        qualified = [name for name in plant.workers if plant.skill(name, routing_name)]
        pace = fmean(plant.pace(name, routing_name) for name in qualified) if qualified else 1.0
        return [
            count * pace * fmean(plant.table_duration(step.key, name) for name in step.stations)
            for step, count in zip(plant.routings[routing_name], pieces, strict=True)
        ]

    def worker_capacity(
        self, plant: Plant, state: State, shifts: list[Shift], end: float
    ) -> float | None:
        """Each minute at a station takes a minute of a worker. Beyond `shifts` nothing is known."""
        if not shifts or end > shifts[-1].end:
            return None
        capacity = 0.0
        for shift in shifts:
            minutes = work_between(shift.start, min(shift.end, end), shift.breaks)
            capacity += len(crew(plant, state, shift)) * minutes
        return capacity

    def idle_columns(self, plant: Plant) -> Iterator[IdleColumn]:
        return iter(table_checks.IDLE_COLUMNS)

    def idle_settings(self, plant: Plant) -> Iterator[InputProblem]:
        if plant.settings.orders.overrun_percent:
            cause = "overrun_percent has no effect: in a carried plant a job is one piece"
            yield InputProblem("plant.toml", cause, 'Remove it, or set flow = "queued"')

    def travel_places(self, plant: Plant) -> list[str]:
        """The stores, and the stations that some routing uses."""
        stations = plant.stations.items()
        return [name for name, row in stations if row.is_store or plant.steps_at[name]]

    def travel_ways(self, plant: Plant) -> set[Way]:
        """Rework, a handover or a change of station can send a worker between any two places.

        From the output store, a worker only ever goes to the input store.
        """
        return {
            (origin, destination)
            for origin, destination in permutations(self.travel_places(plant), 2)
            if origin != plant.output or destination == plant.input
        }

    def setups_table_warning(self, tables: Tables) -> InputProblem | None:
        first = next((row for row in tables.setups if row.minutes), None)
        if first is None:
            return None
        cause = "its rows can never apply: a carried plant has no setups"
        remedy = 'Add the time to the steps\' fixed_minutes, or set flow = "queued"'
        return tables.problem("setups", first.row, None, cause, remedy)
