"""Genetic algorithms for decision tables: the published one, and a longer one of our own.

A member of the population has a table for each station, and its fitness is the makespan of the line
under them. In each generation the best survive, and children of random pairs of them replace the
rest.
"""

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
"""The best 70 % survive and breed."""
CROSSOVER = 0.8
"""The chance that a child has genes of both parents."""
MUTATION = 0.05
PUBLISHED_GENERATIONS = 50

Shape = tuple[int, int]
"""The number of children, and the number of genes in all the tables of one."""


def _one_gene(shape: Shape, rng: np.random.Generator) -> Array:
    """A child mutates with the chance MUTATION, and then in one gene."""
    children, genes = shape
    is_chosen = np.arange(genes) == rng.integers(genes, size=(children, 1))
    return np.asarray(is_chosen & (rng.random((children, 1)) < MUTATION))


def _any_genes(shape: Shape, rng: np.random.Generator) -> Array:
    """Each gene of each child mutates with the chance MUTATION."""
    return rng.random(shape) < MUTATION


class Method(NamedTuple):
    """A variant of the algorithm."""

    draw_mutations: Callable[[Shape, np.random.Generator], Array]
    """Gives, for each gene of each child, whether it changes."""
    evaluations: int


METHODS = {
    "auto": Method(_any_genes, evaluations=15_000),
    "ga": Method(_one_gene, evaluations=POPULATION + PUBLISHED_GENERATIONS * (POPULATION - ELITE)),
}
"""`ga` is the published algorithm. `auto` is ours, which runs for 164 generations."""


class Evolved(NamedTuple):
    """The best table for each station, and how many members were simulated."""

    tables: Array
    evaluations: int


def shuffled(line: Line, rng: np.random.Generator) -> Line:
    """Another list of jobs like this one: each station's times are dealt out anew."""
    return line._replace(minutes=rng.permuted(line.minutes, axis=0))


def mean_makespans(lines: Sequence[Line], population: Array) -> Array:
    """Each member's makespan, on average over the lines."""
    results = np.zeros((len(lines), len(population)))
    for line, row in zip(lines, results, strict=True):
        # The simulation writes into its arrays, which other threads may be using too.
        makespans(Line._make(array.copy() for array in line), population, row)
        stopwatch.count(0.13 * len(population) * line.minutes.size * stopwatch.MICROSECOND)
    return np.asarray(results.mean(axis=0))


def spt_tables(line: Line) -> Array:
    """The member under which every station takes its shortest job."""
    return np.tile(np.array(SPT, np.int8), (len(line.stations), 1))


def offspring(elite: Array, method: Method, rng: np.random.Generator) -> Array:
    """Children of random pairs, by one-point crossover and mutation."""
    count = POPULATION - len(elite)
    length = elite[0].size
    mothers = elite[rng.integers(len(elite), size=count)].reshape(count, length)
    fathers = elite[rng.integers(len(elite), size=count)].reshape(count, length)
    is_crossed = rng.random(count) < CROSSOVER
    cuts = np.where(is_crossed, rng.integers(1, length, count), length)
    children = np.where(np.arange(length) < cuts[:, None], mothers, fathers)

    # One or two steps round the values -1, 0 and 1 lead to one of the two others.
    mutates = method.draw_mutations((count, length), rng)
    steps = np.where(mutates, rng.integers(1, 3, children.shape), 0)
    children = (children + steps + 1) % 3 - 1
    return np.asarray(children.astype(np.int8).reshape(count, -1, GENES))


def evolve(
    lines: Sequence[Line],
    method: Method,
    seconds: float,
    seed: int,
    batches: Batches,
    progress: Progress,
) -> Evolved:
    """The tables with the least mean makespan on `lines`; those of SPT, if none met are better."""
    rng = np.random.default_rng(seed)
    spt = spt_tables(lines[0])
    baseline = mean_makespans(lines, spt[None])[0]  # This may compile, which is not counted.
    began = stopwatch.now()

    def makespans_of(members: Array) -> Array:
        halves = batches.map(partial(mean_makespans, lines), np.array_split(members, 2))
        return np.concatenate(list(halves))

    population = rng.integers(-1, 2, (POPULATION, *spt.shape)).astype(np.int8)
    scores = makespans_of(population)
    evaluations = POPULATION
    while evaluations < method.evaluations:
        elapsed = (stopwatch.now() - began) / seconds
        if elapsed >= 1:
            break
        elite = np.argsort(scores, kind="stable")[:ELITE]
        children = offspring(population[elite], method, rng)[: method.evaluations - evaluations]
        population = np.concatenate([children, population[elite]])
        scores = np.concatenate([makespans_of(children), scores[elite]])
        evaluations += len(children)
        progress(max(elapsed, evaluations / method.evaluations), f"makespan {scores.min():,.1f}")

    if scores.min() >= baseline:
        return Evolved(spt, evaluations)
    return Evolved(population[scores.argmin()], evaluations)
