"""Fitting a plant's dispatch rule: weights for a carried plant, decision tables for a line."""

from dataclasses import replace
from typing import Any

import numpy as np

from floortwin.scenario import PlantSource, Scenario, Start, check_search, load_scenario
from planners.carried.tuning import tune_weights
from planners.compute.batches import Batches
from planners.forecast.runs import run_twin
from planners.queued.decision_tables import evolution, genes
from planners.queued.decision_tables.line import line_arrays
from twin.errors import bad_input, checked_name
from twin.progress import Progress, quietly
from twin.simulation.randomness import Randomness

UNSEEN_LISTS = 200


def _weights(begin: Scenario, *search: Any) -> dict[str, Any]:
    tuned = tune_weights(*begin, *search)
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


def _tables(
    begin: Scenario, method: str, lists: int, seconds: float, seed: int, *search: Any
) -> dict[str, Any]:
    (plant, state), rng = begin, np.random.default_rng([seed, 1])
    line = line_arrays(plant, state)
    unseen = [evolution.shuffled(line, rng) for _ in range(UNSEEN_LISTS)]
    lines = [line, *(evolution.shuffled(line, rng) for _ in range(lists - 1))]
    tables, evaluations = evolution.evolve(lines, evolution.METHODS[method], seconds, seed, *search)
    rows = {
        name: genes.as_row(name, own)
        for name, own in zip(genes.line_of(plant), tables.tolist(), strict=True)
    }
    ends = (
        run_twin(replace(plant, decisions=rows), state, rule, Randomness()).end
        for rule in ("spt", "tables")
    )
    baseline, best = map(begin.offset, ends)
    before, after = (
        evolution.mean_makespans(unseen, np.stack([evolution.spt_tables(line), tables]))
        .round(2)
        .tolist()
    )
    return {
        "objective": "makespan",
        "baseline": baseline,
        "best": best,
        "evaluations": evaluations,
        "unseen": {"lists": UNSEEN_LISTS, "baseline": before, "best": after},
        "tables": [
            {key: value for key, value in row._asdict().items() if key != "row"}
            for row in rows.values()
        ],
        "words": [each for row in rows.values() for each in genes.in_words(row)],
        "settings": '[dispatch]\nrule = "tables"',
    }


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
    check_search(time_limit, seed)
    if not 1 <= lists <= 1000:
        raise bad_input("--lists", f"{lists} is out of range", "Give a number from 1 to 1,000")
    begin = load_scenario(plant, start)
    method = checked_name(method, evolution.METHODS if begin.plant.queued else ["auto"], "--method")
    with Batches(scheduler) as batches:
        search = time_limit, seed, batches, progress
        if begin.plant.queued:
            return _tables(begin, method, lists, *search)
        return _weights(begin, *search)
