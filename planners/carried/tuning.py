"""A search for the weights of AJW and AWO that suit one plant."""

from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.shifts.mpp import ipp, sbppc
from planners.compute import stopwatch
from planners.compute.batches import Batches
from planners.compute.records import Array
from twin.plant.model import Plant
from twin.plant.settings import Weights
from twin.progress import Progress
from twin.simulation.randomness import Randomness, assumed_randomness
from twin.state.model import State
from twin.state.plan import Plan

LOW = np.array([-5.0] * 5 + [0.0] * 2)
HIGH = np.array([5.0] * 5 + [100.0] * 2)
GENERATIONS, CANDIDATES, ELITE = 12, 40, 8
SEARCH_RUNS, VALIDATION_RUNS = 6, 60


class Tuned(NamedTuple):
    """Mean earned minutes, before and after, on seeds that the search has not seen."""

    weights: Weights
    baseline: float
    best: float
    evaluations: int


def _weights(point: Array) -> Weights:
    return Weights(**dict(zip(Weights.model_fields, point.round(1).tolist(), strict=True)))


def earned(plant: Plant, state: State, seeds: range, weights: Weights) -> float:
    """What the published method earns with these weights: MPP plans, then runs with scatter."""

    def twin(plan: Plan, randomness: Randomness = Randomness()) -> CompiledTwin:
        return CompiledTwin(plant, replace(state, plan=plan), "ajw", randomness, weights)

    plan = sbppc(plant, state, ipp(plant, state), lambda plan: twin(plan).outcome()).plan
    floor = twin(plan, assumed_randomness(plant, 0))
    return fmean(floor.outcome(seed).earned_minutes for seed in seeds)


def _earned_by_each(plant: Plant, state: State, seeds: range, points: Array) -> list[float]:
    return [earned(plant, state, seeds, _weights(point)) for point in points]


def tune_weights(
    plant: Plant, state: State, seconds: float, seed: int, batches: Batches, progress: Progress
) -> Tuned:
    """The cross-entropy method (Rubinstein). Weights that fail validation are not proposed."""
    given = Weights(**plant.settings.dispatch.model_dump(include=set(Weights.model_fields)))
    fresh = range(seed * 1000 + 500, seed * 1000 + 500 + VALIDATION_RUNS)
    baseline, began = earned(plant, state, fresh, given), stopwatch.now()
    rng, best = np.random.default_rng(seed), np.array(list(given.model_dump().values()))
    mean, spread, generation = (LOW + HIGH) / 2, (HIGH - LOW) / 2, 0
    while generation < GENERATIONS and (not generation or stopwatch.now() - began < seconds):
        points = np.vstack(
            [best, rng.normal(mean, spread, (CANDIDATES - 1, len(LOW))).clip(LOW, HIGH)]
        )
        first = seed * 1000 + generation * SEARCH_RUNS
        work = partial(_earned_by_each, plant, state, range(first, first + SEARCH_RUNS))
        scores = np.concatenate(list(batches.map(work, np.array_split(points, 4))))
        elite = points[np.argsort(-scores, kind="stable")[:ELITE]]
        best, mean, spread = elite[0], elite.mean(axis=0), 0.7 * elite.std(axis=0) + 0.3 * spread
        generation += 1
        share = max(generation / GENERATIONS, (stopwatch.now() - began) / seconds)
        progress(share, f"{scores.max():,.0f} earned minutes")
    found, count = earned(plant, state, fresh, _weights(best)), generation * CANDIDATES
    if found <= baseline:
        return Tuned(given, baseline, baseline, count)
    return Tuned(_weights(best), baseline, found, count)
