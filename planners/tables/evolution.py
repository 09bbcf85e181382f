"""The published genetic algorithm for decision tables."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from planners import stopwatch
from planners.batches import Batches
from planners.compiled import Array
from planners.tables.genes import GENES, SPT
from planners.tables.line import Line, makespans
from twin.progress import Progress

POPULATION, ELITISM, CROSSOVER, MUTATION, EVALUATIONS = 300, 0.7, 0.8, 0.05, 15_000


class Evolved(NamedTuple):
    tables: Array
    evaluations: int


def shuffled(line: Line, rng: np.random.Generator) -> Line:
    """Another list of jobs like this one: each station's times dealt out anew."""
    return line._replace(minutes=rng.permuted(line.minutes, axis=0))


def mean_makespans(lines: Sequence[Line], population: Array) -> Array:
    results = np.zeros((len(lines), len(population)))
    for line, row in zip(lines, results, strict=True):
        makespans(Line(*(each.copy() for each in line)), population, row)
        stopwatch.count(0.13 * len(population) * line.minutes.size * stopwatch.MICROSECOND)
    return np.asarray(results.mean(axis=0))


def spt_tables(line: Line) -> Array:
    return np.tile(np.array(SPT, np.int8), (len(line.stops), 1))


def _offspring(elite: Array, rng: np.random.Generator) -> Array:
    """One-point crossover of random pairs; each gene then mutates with the given chance."""
    count, length = POPULATION - len(elite), elite[0].size
    first, second = (
        elite[rng.integers(len(elite), size=count)].reshape(count, -1) for _ in range(2)
    )
    cuts = np.where(rng.random(count) < CROSSOVER, rng.integers(1, length, count), length)
    children = np.where(np.arange(length) < cuts[:, None], first, second)
    flips = (rng.random(children.shape) < MUTATION) * rng.integers(1, 3, children.shape)
    return np.asarray(((children + flips + 1) % 3 - 1).astype(np.int8).reshape(count, -1, GENES))


def evolve(
    lines: Sequence[Line], seconds: float, seed: int, batches: Batches, progress: Progress
) -> Evolved:
    """The tables with the least mean makespan on `lines`; those of SPT, if none met are better."""
    rng, spt = np.random.default_rng(seed), spt_tables(lines[0])
    baseline, began = mean_makespans(lines, spt[None])[0], stopwatch.now()

    def scored(population: Array) -> Array:
        return np.concatenate(
            list(batches.map(partial(mean_makespans, lines), np.array_split(population, 2)))
        )

    population = rng.integers(-1, 2, (POPULATION, *spt.shape)).astype(np.int8)
    scores, count = scored(population), POPULATION
    while count < EVALUATIONS and (elapsed := (stopwatch.now() - began) / seconds) < 1:
        elite = np.argsort(scores, kind="stable")[: int(POPULATION * ELITISM)]
        children = _offspring(population[elite], rng)[: EVALUATIONS - count]
        population, scores = (
            np.concatenate([children, population[elite]]),
            np.concatenate([scored(children), scores[elite]]),
        )
        count += len(children)
        progress(max(elapsed, count / EVALUATIONS), f"makespan {scores.min():,.1f}")
    return Evolved(population[scores.argmin()] if scores.min() < baseline else spt, count)
