"""The commands' interface to a queued plant."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from floortwin.flows.interface import FloorType, FlowCommands, SingleRun
from floortwin.flows.queued.starter import machine_shop, staffed_machine_shop
from floortwin.flows.starters import PlantFiles
from twin.errors import bad_input

if TYPE_CHECKING:
    from adapters.files.schedules import SavedSchedule
    from floortwin.parameters import PlanParams, SolveParams, TuneParams
    from floortwin.scenario import Scenario
    from twin.results.schedules import FrontResult, SolveResult
    from twin.results.tuning import TunedTables
    from twin.simulation.randomness import Randomness

_DEMO_FIRST_DUE_MINUTES = 500
_DEMO_MINUTES_BETWEEN_DUES = 110


class QueuedCommands(FlowCommands):
    """A queued plant has schedules and, if it is a line, decision tables. It has no shift plans."""

    def plan(self, scenario: Scenario, params: PlanParams) -> NoReturn:
        raise bad_input("plan", f"{scenario.plant.name} is a queued plant", "Use `floortwin solve`")

    def solve(self, scenario: Scenario, params: SolveParams) -> SolveResult | FrontResult:
        from floortwin.flows.queued.solving import solve_scenario

        return solve_scenario(scenario, params)

    def tune(self, scenario: Scenario, params: TuneParams) -> TunedTables:
        from floortwin.flows.queued.tuning import evolve_tables

        return evolve_tables(scenario, params)

    def with_schedule(self, scenario: Scenario, saved: SavedSchedule) -> Scenario:
        from floortwin.flows.queued.simulation import put_in_force

        return put_in_force(scenario, saved)

    def run_once(self, scenario: Scenario, rule: str, randomness: Randomness) -> SingleRun:
        from floortwin.flows.queued.simulation import run_and_record

        return run_and_record(scenario, rule, randomness)

    def starter(self, name: str) -> PlantFiles:
        return machine_shop(name)

    def demo_plant(self, name: str) -> PlantFiles:
        return staffed_machine_shop(name)

    def demo_due_minutes(self, position: int) -> float:
        return _DEMO_FIRST_DUE_MINUTES + _DEMO_MINUTES_BETWEEN_DUES * position

    def floor_type(self) -> FloorType:
        from floortwin.flows.queued.floor import QueuedFloor

        return QueuedFloor
