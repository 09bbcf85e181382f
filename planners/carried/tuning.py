"""A search for the weights of AJW and AWO that suit one plant.

It is the cross-entropy method (Rubinstein). Each generation draws sets of weights from a normal
distribution, scores them by runs of the twin, and moves the distribution to the best of them. Each
generation has new seeds, so that no weights win by suiting a few draws. At the end, the best
weights and those of plant.toml are compared on seeds that the search has not used.
"""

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

# The range of each weight, in the order of `Weights`: five of AJW, then two of AWO.
LOWEST = np.array([-5.0] * 5 + [0.0] * 2)
HIGHEST = np.array([5.0] * 5 + [100.0] * 2)

GENERATIONS = 12
CANDIDATES = 40
ELITE = 8
"""How many of a generation's best candidates give the next distribution."""
NEW_SPREAD_WEIGHT = 0.7
OLD_SPREAD_WEIGHT = 0.3
"""Keeping some of the old spread stops the search from narrowing too soon."""
BATCHES_PER_GENERATION = 4

SEARCH_RUNS = 6
VALIDATION_RUNS = 60
_SEEDS_PER_SEARCH = 1000
"""Each search has a block of seeds: its first half for the generations, its second to validate."""


class Tuned(NamedTuple):
    """The result of a search. The minutes are means over seeds that the search has not used."""

    weights: Weights
    baseline: float
    """The minutes earned with the weights of plant.toml."""
    best: float
    """The minutes earned with `weights`."""
    evaluations: int
    """How many sets of weights were scored."""


def tune_weights(
    plant: Plant, state: State, seconds: float, seed: int, batches: Batches, progress: Progress
) -> Tuned:
    """Search for better weights. If none prove better, those of plant.toml are returned."""
    given = Weights(**plant.settings.dispatch.model_dump(include=set(Weights.model_fields)))
    first_seed = seed * _SEEDS_PER_SEARCH
    first_unused = first_seed + _SEEDS_PER_SEARCH // 2
    unused_seeds = range(first_unused, first_unused + VALIDATION_RUNS)
    baseline = earned_minutes(plant, state, unused_seeds, given)

    began = stopwatch.now()
    search = _CrossEntropy(given, seed)
    for generation in range(1, GENERATIONS + 1):
        points = search.candidates()
        seeds = range(first_seed, first_seed + SEARCH_RUNS)
        first_seed = seeds.stop
        parts = np.array_split(points, BATCHES_PER_GENERATION)
        scores = np.concatenate(list(batches.map(partial(_scores, plant, state, seeds), parts)))
        search.learn(points, scores)
        share_done = max(generation / GENERATIONS, (stopwatch.now() - began) / seconds)
        progress(share_done, f"{scores.max():,.0f} earned minutes")
        if stopwatch.now() - began >= seconds:
            break

    weights = _weights_at(search.best)
    earned = earned_minutes(plant, state, unused_seeds, weights)
    if earned <= baseline:
        return Tuned(given, baseline, best=baseline, evaluations=search.evaluations)
    return Tuned(weights, baseline, best=earned, evaluations=search.evaluations)


def earned_minutes(plant: Plant, state: State, seeds: range, weights: Weights) -> float:
    """What the published method earns with these weights: MPP plans, and then runs with scatter."""

    def twin(plan: Plan, randomness: Randomness = Randomness()) -> CompiledTwin:
        return CompiledTwin(plant, replace(state, plan=plan), "ajw", randomness, weights)

    plan = sbppc(plant, state, ipp(plant, state), lambda plan: twin(plan).outcome()).plan
    with_scatter = twin(plan, assumed_randomness(plant, 0))
    return fmean(with_scatter.outcome(seed).earned_minutes for seed in seeds)


class _CrossEntropy:
    """The distribution of the search, and its best point. A point is an array of the weights."""

    def __init__(self, start: Weights, seed: int) -> None:
        self.best = np.array(list(start.model_dump().values()))
        self.evaluations = 0
        self._mean = (LOWEST + HIGHEST) / 2
        self._spread = (HIGHEST - LOWEST) / 2
        self._rng = np.random.default_rng(seed)

    def candidates(self) -> Array:
        """The points of a generation. The best so far is one of them, and must win again."""
        drawn = self._rng.normal(self._mean, self._spread, (CANDIDATES - 1, len(LOWEST)))
        return np.vstack([self.best, drawn.clip(LOWEST, HIGHEST)])

    def learn(self, points: Array, scores: Array) -> None:
        """Move the distribution to the points with the highest scores."""
        elite = points[np.argsort(-scores, kind="stable")[:ELITE]]
        self.best = elite[0]
        self.evaluations += len(points)
        self._mean = elite.mean(axis=0)
        self._spread = NEW_SPREAD_WEIGHT * elite.std(axis=0) + OLD_SPREAD_WEIGHT * self._spread


def _weights_at(point: Array) -> Weights:
    """Rounded to one decimal, as they will be written in plant.toml."""
    values = point.round(1).tolist()
    return Weights(**dict(zip(Weights.model_fields, values, strict=True)))


def _scores(plant: Plant, state: State, seeds: range, points: Array) -> list[float]:
    return [earned_minutes(plant, state, seeds, _weights_at(point)) for point in points]
