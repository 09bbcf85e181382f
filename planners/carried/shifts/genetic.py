"""The genetic algorithm (GA) that MPP was published against, with its published settings.

With n pieces to plan, a chromosome has n places for each shift, and is a permutation of as many
genes. The genes 0 to n - 1 are the pieces, and all others are blanks. A piece is planned for the
shift in whose places it stands. So any permutation is a plan, and one shift can take all pieces.

Fitness is a weighted sum of the pieces finished and the time remaining in a run of the twin. Both
count as shares, of the pieces and of the shifts' time: unscaled, an idle shift would be fitter than
a busy one. Parents are chosen by tournaments of two, and the fittest of parents and children live.
"""

from collections.abc import Iterable
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.shifts.mpp import ipp, released_in
from planners.compute import stopwatch
from planners.compute.records import Array
from twin.errors import bad_input
from twin.plant.model import Plant
from twin.progress import Progress
from twin.state.model import State
from twin.state.plan import Plan, Quantities

POPULATION = 10
GENERATIONS = 3000
CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.1
PIECES_WEIGHT = 0.7
REMAINING_WEIGHT = 0.3
MOST_GENES = 5_000_000


class _Individual(NamedTuple):
    fitness: float
    chromosome: Array


class _Encoding:
    """Turns chromosomes into plans. Its tables have a row for a shift, a column for a product."""

    def __init__(self, released: Array, to_release: Array) -> None:
        self._released = released
        self._to_release = to_release
        self._shifts, self._products = to_release.shape
        self.pieces = int(to_release.sum())
        self.genes = self.pieces * self._shifts

    @cached_property
    def _product_of_piece(self) -> Array:
        """The pieces are numbered as they stand in the initial plan: by shift, then by product."""
        product_of_cell = np.tile(np.arange(self._products), self._shifts)
        return np.repeat(product_of_cell, self._to_release.ravel())

    def initial_chromosome(self, rng: np.random.Generator) -> Array:
        """The initial plan, with the pieces and blanks of each shift in a random order."""
        piece_counts = self._to_release.sum(axis=1)
        blank_counts = self.pieces - piece_counts
        pieces = np.split(np.arange(self.pieces), piece_counts.cumsum()[:-1])
        blanks = np.split(np.arange(self.pieces, self.genes), blank_counts.cumsum()[:-1])
        shifts = [np.concatenate(genes) for genes in zip(pieces, blanks, strict=True)]
        return np.concatenate([rng.permutation(genes) for genes in shifts])

    def places_of_pieces(self, chromosome: Array) -> Array:
        return np.flatnonzero(chromosome < self.pieces)

    def quantities(self, chromosome: Array) -> Array:
        """The table of the chromosome's plan, with the pieces already released."""
        places = self.places_of_pieces(chromosome)
        shifts = places // self.pieces
        cells = shifts * self._products + self._product_of_piece[chromosome[places]]
        counts = np.bincount(cells, minlength=self._to_release.size)
        return np.asarray(self._released + counts.reshape(self._to_release.shape))


def genetic(
    plant: Plant, state: State, twin: CompiledTwin, deadline: float, seed: int, progress: Progress
) -> Plan:
    """The fittest plan met. The first generation is IPP's plan, in different orders.

    `deadline` is a reading of the stopwatch.
    """
    began = stopwatch.now()
    initial = ipp(plant, state)
    released = _table(plant, [released_in(state, shift_id) for shift_id in initial.shifts])
    to_release = _table(plant, initial.shifts.values()) - released
    if not to_release.sum():
        return initial
    encoding = _Encoding(released, to_release)
    if encoding.genes > MOST_GENES:
        cause = f"pieces times shifts is above {MOST_GENES:,}, too many genes"
        raise bad_input("--method ga", cause, "Use another method")

    evolution = _Evolution(encoding, twin, seed)
    for generation in range(GENERATIONS):
        now = stopwatch.now()
        if now >= deadline:
            break
        evolution.breed()
        share_done = max(generation / GENERATIONS, (now - began) / (deadline - began))
        progress(share_done, f"fitness {evolution.population[0].fitness:.4f}")

    rows = encoding.quantities(evolution.population[0].chromosome).tolist()
    shifts = {
        shift_id: dict(zip(plant.routings, row, strict=True))
        for shift_id, row in zip(initial.shifts, rows, strict=True)
    }
    return Plan(method="ga", shifts=shifts)


class _Evolution:
    """The population, which each generation leaves sorted with the fittest first."""

    def __init__(self, encoding: _Encoding, twin: CompiledTwin, seed: int) -> None:
        self._encoding = encoding
        self._twin = twin
        self._rng = np.random.default_rng(seed)
        self._shift_minutes = sum(shift.end - shift.start for shift in twin.shifts)
        self.population = [
            self._evaluated(encoding.initial_chromosome(self._rng)) for _ in range(POPULATION)
        ]

    def breed(self) -> None:
        """Make one generation. A child that is as fit as a parent displaces it."""
        children = [self._evaluated(self._child()) for _ in range(POPULATION)]
        ranked = sorted(children + self.population, key=attrgetter("fitness"), reverse=True)
        self.population = ranked[:POPULATION]

    def _evaluated(self, chromosome: Array) -> _Individual:
        self._twin.plan_instead(self._encoding.quantities(chromosome))
        outcome = self._twin.outcome()
        for_pieces = PIECES_WEIGHT * outcome.finished / self._encoding.pieces
        for_time = REMAINING_WEIGHT * outcome.remaining_minutes / self._shift_minutes
        return _Individual(for_pieces + for_time, chromosome)

    def _parent(self) -> Array:
        winner: int = min(self._rng.integers(POPULATION, size=2))
        return self.population[winner].chromosome

    def _child(self) -> Array:
        rng = self._rng
        first = self._parent()
        second = self._parent()
        start, end = sorted(rng.integers(len(first) + 1, size=2))
        if rng.random() < CROSSOVER_RATE:
            child = order_crossover(first, second, start, end)
        else:
            child = first.copy()
        if rng.random() < MUTATION_RATE:
            # One of the two is a piece, since a swap of two blanks would change nothing.
            one = rng.choice(self._encoding.places_of_pieces(child))
            other = rng.integers(len(child))
            child[one], child[other] = child[other], child[one]
        return child


def order_crossover(first: Array, second: Array, start: int, end: int) -> Array:
    """A child of two permutations, which has the genes of `first` from `start` to `end`.

    From `end` on, and round to `start`, the other genes follow in the order that they have in
    `second` from `end` on.
    """
    segment = first[start:end]
    in_segment = np.zeros(len(first), bool)
    in_segment[segment] = True
    second_from_end = np.roll(second, -end)
    others = second_from_end[~in_segment[second_from_end]]
    return np.roll(np.concatenate([segment, others]), start)


def _table(plant: Plant, shifts: Iterable[Quantities]) -> Array:
    rows = [[quantities.get(product, 0) for product in plant.routings] for quantities in shifts]
    return np.array(rows)
