"""`solve`: schedules of a queued plant or a benchmark file."""

from collections.abc import Callable
from typing import Any

from floortwin.flows.lookup import commands_for
from floortwin.parameters import SolveParams, Start, never
from floortwin.scenario import PlantSource, load_scenario
from twin.progress import Progress, quietly
from twin.results.plain import as_dict
from twin.results.schedules import FrontResult, SolveResult


def solve(
    plant: PlantSource,
    *,
    method: str = "auto",
    sublots: str | None = None,
    pareto: bool = False,
    start: Start = None,
    time_limit: float = 10.0,
    seed: int = 0,
    progress: Progress = quietly,
    stop: Callable[[], bool] = never,
) -> dict[str, Any]:
    """Schedule a queued plant or a benchmark file, and give what `floortwin solve --json` prints.

    Once `stop` returns true, the search ends with the best that it has.
    """
    params = SolveParams(
        method=method,
        sublots=sublots,
        pareto=pareto,
        start=start,
        time_limit=time_limit,
        seed=seed,
        progress=progress,
        stop=stop,
    )
    return as_dict(solve_plant(plant, params))


def solve_plant(source: PlantSource, params: SolveParams) -> SolveResult | FrontResult:
    """Load a plant and schedule it."""
    scenario = load_scenario(source, params.start)
    return commands_for(scenario.plant).solve(scenario, params)
