"""Fitting a plant's dispatch rule."""

from typing import Any

from floortwin.outset import PlantSource, Start, check_search, outset
from planners.batches import Batches
from planners.tuning import tune_weights
from twin.progress import Progress, quietly


def tune(
    plant: PlantSource,
    *,
    start: Start = None,
    time_limit: float = 30.0,
    seed: int = 0,
    scheduler: str | None = None,
    progress: Progress = quietly,
) -> dict[str, Any]:
    """Search the dispatch settings of a plant, and give what `floortwin tune --json` prints."""
    check_search(time_limit, seed)
    with Batches(scheduler) as batches:
        tuned = tune_weights(*outset(plant, start), time_limit, seed, batches, progress)
    weights = tuned.weights.model_dump()
    lines = [
        "[dispatch]",
        'rule = "ajw"',
        *(f"{key} = {value:g}" for key, value in weights.items()),
    ]
    return {
        "objective": "earned_minutes",
        "baseline": round(tuned.baseline, 2),
        "best": round(tuned.best, 2),
        "evaluations": tuned.evaluations,
        "weights": weights,
        "settings": "\n".join(lines),
    }
