"""Fits the weights of a carried plant's dispatch rule."""

from floortwin.parameters import TuneParams
from floortwin.scenario import Scenario
from planners.carried.tuning import tune_weights
from planners.compute.batches import Batches
from twin.errors import checked_name
from twin.results.tuning import TunedWeights

METHODS = ("auto",)


def fit_weights(scenario: Scenario, params: TuneParams) -> TunedWeights:
    """Search for the weights of the rule `ajw` that earn the most minutes."""
    plant, state = scenario
    checked_name(params.method, METHODS, "--method")
    with Batches(params.scheduler) as batches:
        tuned = tune_weights(plant, state, params.time_limit, params.seed, batches, params.progress)

    weights = tuned.weights.model_dump()
    settings = ["[dispatch]", 'rule = "ajw"']
    settings.extend(f"{name} = {weight:g}" for name, weight in weights.items())
    return TunedWeights(
        objective="earned_minutes",
        baseline=round(tuned.baseline, 2),
        best=round(tuned.best, 2),
        evaluations=tuned.evaluations,
        weights=weights,
        settings="\n".join(settings),
    )
