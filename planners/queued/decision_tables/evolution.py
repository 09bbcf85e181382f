"""Genetic algorithms for decision tables: the published one, and a longer one of our own."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from planners.compute import stopwatch
from planners.compute.batches import Batches
from planners.compute.records import Array
from planners.queued.decision_tables.genes import GENES, SPT
from planners.queued.decision_tables.line import Line, makespans
from twin.progress import Progress

POPULATION = 300
ELITE = 210
"""The best 70 % survive and breed. Their children take the places of the rest."""
CROSSOVER = 0.8
MUTATION = 0.05


def _one_gene(shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """A child mutates with the chance MUTATION, and then in one gene."""
    children, genes = shape
    chosen = np.arange(genes) == rng.integers(genes, size=(children, 1))
    return np.asarray(chosen & (rng.random((children, 1)) < MUTATION))


def _any_genes(shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Each gene of each child mutates with the chance MUTATION."""
    return rng.random(shape) < MUTATION


class Method(NamedTuple):
    """`mutated` draws which genes of the children change."""

    mutated: Callable[[tuple[int, int], np.random.Generator], Array]
    evaluations: int


METHODS = {
    "auto": Method(_any_genes, 15_000),
    "ga": Method(_one_gene, POPULATION + 50 * (POPULATION - ELITE)),
}
"""`ga` is the published algorithm, with its 50 generations. `auto` is ours, with 164."""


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


def offspring(elite: Array, method: Method, rng: np.random.Generator) -> Array:
    """Children of random pairs by one-point crossover. A gene that mutates takes another value."""
    count, length = POPULATION - len(elite), elite[0].size
    first, second = (
        elite[rng.integers(len(elite), size=count)].reshape(count, -1) for _ in range(2)
    )
    cuts = np.where(rng.random(count) < CROSSOVER, rng.integers(1, length, count), length)
    children = np.where(np.arange(length) < cuts[:, None], first, second)
    flips = method.mutated((count, length), rng) * rng.integers(1, 3, children.shape)
    return np.asarray(((children + flips + 1) % 3 - 1).astype(np.int8).reshape(count, -1, GENES))


def evolve(
    lines: Sequence[Line],
    method: Method,
    seconds: float,
    seed: int,
    batches: Batches,
    progress: Progress,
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
    while count < method.evaluations and (elapsed := (stopwatch.now() - began) / seconds) < 1:
        elite = np.argsort(scores, kind="stable")[:ELITE]
        children = offspring(population[elite], method, rng)[: method.evaluations - count]
        population, scores = (
            np.concatenate([children, population[elite]]),
            np.concatenate([scored(children), scores[elite]]),
        )
        count += len(children)
        progress(max(elapsed, count / method.evaluations), f"makespan {scores.min():,.1f}")
    return Evolved(population[scores.argmin()] if scores.min() < baseline else spt, count)
