"""What a command may ask of a plant's flow."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    from adapters.files.schedules import SavedSchedule
    from floortwin.flows.starters import PlantFiles
    from floortwin.parameters import PlanParams, SolveParams, TuneParams
    from floortwin.scenario import Scenario
    from floortwin.terminals import Terminals
    from twin.plant.model import Plant
    from twin.results.plans import PlanResult
    from twin.results.schedules import FrontResult, ScheduleResult, SolveResult
    from twin.results.tuning import TuningResult
    from twin.simulation.engine import Engine, Listener
    from twin.simulation.outcome import Outcome
    from twin.simulation.randomness import Randomness
    from twin.state.model import State


class SingleRun(NamedTuple):
    """One run of the twin."""

    outcome: Outcome
    schedule: ScheduleResult | None
    """What came about, if the flow has schedules."""


class FloorType(Protocol):
    """Makes a twin that decides nothing itself, but asks a daemon through `terminals`."""

    def __call__(
        self,
        plant: Plant,
        state: State,
        terminals: Terminals,
        randomness: Randomness,
        listener: Listener,
    ) -> Engine: ...


class FlowCommands(ABC):
    """The part of each command that depends on the flow.

    A flow refuses with InputError what only the other flow can do. Each method imports its
    planners when it is called, so that no command waits for the libraries of another.
    """

    @abstractmethod
    def plan(self, scenario: Scenario, params: PlanParams) -> PlanResult:
        """Plan the shifts."""

    @abstractmethod
    def solve(self, scenario: Scenario, params: SolveParams) -> SolveResult | FrontResult:
        """Make a schedule, or a front of them."""

    @abstractmethod
    def tune(self, scenario: Scenario, params: TuneParams) -> TuningResult:
        """Fit the dispatch rule to the plant."""

    @abstractmethod
    def with_schedule(self, scenario: Scenario, saved: SavedSchedule) -> Scenario:
        """Put in force a schedule that was solved before. This changes the scenario's state."""

    @abstractmethod
    def run_once(self, scenario: Scenario, rule: str, randomness: Randomness) -> SingleRun:
        """Run the twin once under a dispatch rule."""

    @abstractmethod
    def starter(self, name: str) -> PlantFiles:
        """Make the plant that `init` writes."""

    @abstractmethod
    def demo_plant(self, name: str) -> PlantFiles:
        """Make the plant that `demo` plays."""

    @abstractmethod
    def demo_due_minutes(self, position: int) -> float:
        """Say how long after the demo's start its order at this position, from 0, is due."""

    @abstractmethod
    def floor_type(self) -> FloorType:
        """Return the class of the simulated floor that a daemon can control."""
