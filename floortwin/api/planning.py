"""`plan`: the shift plan of a carried plant."""

from typing import Any

from floortwin.flows.lookup import commands_for
from floortwin.parameters import PlanParams, Start
from floortwin.scenario import PlantSource, load_scenario
from twin.progress import Progress, quietly
from twin.results.plain import as_dict
from twin.results.plans import PlanResult


def plan(
    plant: PlantSource,
    *,
    method: str | None = None,
    dispatch: str | None = None,
    start: Start = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress = quietly,
) -> dict[str, Any]:
    """Plan the shifts of a carried plant, and give what `floortwin plan --json` prints."""
    params = PlanParams(
        method=method,
        dispatch=dispatch,
        start=start,
        time_limit=time_limit,
        seed=seed,
        progress=progress,
    )
    return as_dict(plan_plant(plant, params))


def plan_plant(source: PlantSource, params: PlanParams) -> PlanResult:
    """Load a plant and plan its shifts."""
    scenario = load_scenario(source, params.start)
    return commands_for(scenario.plant).plan(scenario, params)
