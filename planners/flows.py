"""What the planners need of a flow, and the one place that looks up the flow of a plant.

Importing this module loads neither numba nor OR-Tools. A flow imports them in the methods that
need them, so that commands start quickly and OR-Tools stays out of the daemon's own process.
"""

from typing import Protocol

from planners.carried.flow import CarriedPlanner
from planners.queued.flow import QueuedPlanner
from twin.flows.queued.dispatcher import StationDispatcher
from twin.plant.model import Plant
from twin.simulation.decisions import WorkerDispatcher
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.state.plan import Plan


class FlowPlanner(Protocol):
    """Dispatch, planning and runs of the twin, for the plants of one flow."""

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of the dispatch rules. The first is the default."""

    @property
    def methods(self) -> tuple[str, ...]:
        """The names of the replan methods."""

    def default_method(self, rule: str) -> str:
        """The replan method that goes with a rule, where none is asked for."""

    def check_rule(self, plant: Plant, rule: str) -> None:
        """Raise an InputError if the tables do not suit the rule. This compiles nothing."""

    def dispatcher(self, plant: Plant, rule: str) -> WorkerDispatcher | StationDispatcher:
        """The dispatcher that applies a rule."""

    def plant_for_decisions(self, plant: Plant, state: State, rule: str) -> Plant:
        """The plant with the times, learned or from the tables, that the rule decides by."""

    def new_plan(self, plant: Plant, state: State, rule: str, method: str, seed: int) -> Plan:
        """A plan for the work that is left, made within the time that a replan has."""

    def run_twin(self, plant: Plant, state: State, rule: str, randomness: Randomness) -> Outcome:
        """One run of the SimPy twin."""

    def is_compiled(self, plant: Plant, rule: str) -> bool:
        """Whether `compiled_outcomes` can run this plant under this rule."""

    def compiled_outcomes(
        self, plant: Plant, state: State, rule: str, randomness: Randomness, seeds: range
    ) -> list[Outcome]:
        """One run of the compiled twin for each seed."""

    def long_range_runs(self, plant: Plant, state: State) -> int:
        """How many runs a forecast can afford beyond the horizon; 0 if plans have no horizon."""

    def long_range_start(self, state: State, rule: str) -> tuple[State, str]:
        """The state and the rule for runs through shifts that no plan covers yet."""


_PLANNERS: dict[str, FlowPlanner] = {"carried": CarriedPlanner(), "queued": QueuedPlanner()}


def planner_for(plant: Plant) -> FlowPlanner:
    """The planner of the plant's flow."""
    return _PLANNERS[plant.settings.flow]
