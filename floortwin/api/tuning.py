"""`tune`: weights for a carried plant's dispatch rule, or decision tables for a line."""

from typing import Any

from floortwin.flows.lookup import commands_for
from floortwin.parameters import Start, TuneParams
from floortwin.scenario import PlantSource, load_scenario
from twin.progress import Progress, quietly
from twin.results.plain import as_dict
from twin.results.tuning import TuningResult


def tune(
    plant: PlantSource,
    *,
    method: str = "auto",
    lists: int = 1,
    start: Start = None,
    time_limit: float = 30.0,
    seed: int = 0,
    scheduler: str | None = None,
    progress: Progress = quietly,
) -> dict[str, Any]:
    """Search the dispatch settings of a plant, and give what `floortwin tune --json` prints.

    Decision tables are evolved on the plant's orders and on `lists` - 1 job lists like them. The
    `method` "ga" is the published genetic algorithm; "auto" mutates more and runs longer.
    """
    params = TuneParams(
        method=method,
        lists=lists,
        start=start,
        time_limit=time_limit,
        seed=seed,
        scheduler=scheduler,
        progress=progress,
    )
    return as_dict(tune_plant(plant, params))


def tune_plant(source: PlantSource, params: TuneParams) -> TuningResult:
    """Load a plant and fit its dispatch rule."""
    scenario = load_scenario(source, params.start)
    return commands_for(scenario.plant).tune(scenario, params)
