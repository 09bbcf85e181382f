"""The commands' interface to a carried plant."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from floortwin.flows.carried.starter import assembly_floor, assembly_floor_at_any_hour
from floortwin.flows.interface import FloorType, FlowCommands, SingleRun
from floortwin.flows.starters import PlantFiles
from twin.errors import bad_input

if TYPE_CHECKING:
    from adapters.files.schedules import SavedSchedule
    from floortwin.parameters import PlanParams, SolveParams, TuneParams
    from floortwin.scenario import Scenario
    from twin.results.plans import PlanResult
    from twin.results.tuning import TunedWeights
    from twin.simulation.randomness import Randomness

_DEMO_DUE_MINUTES = (3600, 4900, 2000)


class CarriedCommands(FlowCommands):
    """A carried plant has shift plans, and weights for its dispatch rule. It has no schedules."""

    def plan(self, scenario: Scenario, params: PlanParams) -> PlanResult:
        from floortwin.flows.carried.planning import shift_plan

        return shift_plan(scenario, params)

    def solve(self, scenario: Scenario, params: SolveParams) -> NoReturn:
        cause = f"{scenario.plant.name} is a carried plant"
        raise bad_input("solve", cause, "Use `floortwin plan`")

    def tune(self, scenario: Scenario, params: TuneParams) -> TunedWeights:
        from floortwin.flows.carried.tuning import fit_weights

        return fit_weights(scenario, params)

    def with_schedule(self, scenario: Scenario, saved: SavedSchedule) -> NoReturn:
        raise bad_input("--schedule", f"{scenario.plant.name} is a carried plant", "Leave it out")

    def run_once(self, scenario: Scenario, rule: str, randomness: Randomness) -> SingleRun:
        from planners.forecast.runs import run_twin

        outcome = run_twin(scenario.plant, scenario.state, rule, randomness)
        return SingleRun(outcome, schedule=None)

    def starter(self, name: str) -> PlantFiles:
        return assembly_floor_at_any_hour(name)

    def demo_plant(self, name: str) -> PlantFiles:
        # The demo's floor is simulated, so everyone keeps to one shift.
        return assembly_floor(name)

    def demo_due_minutes(self, position: int) -> float:
        return _DEMO_DUE_MINUTES[position]

    def floor_type(self) -> FloorType:
        from floortwin.flows.carried.floor import CarriedFloor

        return CarriedFloor
