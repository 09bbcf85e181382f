"""The genetic baseline that MPP was published against, with its settings.

A chromosome is a permutation of pieces and blanks, as many of both as pieces times shifts. The
position of a piece gives its shift. Both objectives count as shares, of the pieces and of the
shifts' time: unscaled, an idle shift would be fitter than a busy one.
"""

import numpy as np

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.shifts.mpp import ipp, released_in
from planners.compute import stopwatch
from planners.compute.records import Array
from twin.errors import bad_input
from twin.plant.model import Plant
from twin.progress import Progress
from twin.state.model import State
from twin.state.plan import Plan

POPULATION, GENERATIONS = 10, 3000
CROSSOVER, MUTATION = 0.8, 0.1
PIECES_WEIGHT, REMAINING_WEIGHT = 0.7, 0.3
MAX_GENES = 5_000_000


def order_crossover(first: Array, second: Array, start: int, end: int) -> Array:
    """`first` from `start` to `end`, and from there round the others in the order of `second`."""
    kept = np.zeros(len(first), bool)
    kept[first[start:end]] = True
    others = np.roll(second, -end)
    return np.roll(np.concatenate([first[start:end], others[~kept[others]]]), start)


def _counts(plant: Plant, shifts: dict[str, dict[str, int]]) -> Array:
    return np.array([[each.get(name, 0) for name in plant.routings] for each in shifts.values()])


def genetic(
    plant: Plant, state: State, twin: CompiledTwin, deadline: float, seed: int, progress: Progress
) -> Plan:
    """The fittest plan met; the first generation is IPP's plan in different orders.

    `deadline` is a reading of the stopwatch."""
    start, rng, began = ipp(plant, state), np.random.default_rng(seed), stopwatch.now()
    done = _counts(plant, {key: released_in(state, key) for key in start.shifts})
    counts = _counts(plant, start.shifts) - done
    if not (pieces := int(counts.sum())):
        return start
    shifts, products = counts.shape
    if pieces * shifts > MAX_GENES:
        cause = f"pieces times shifts is above {MAX_GENES:,}, too many genes"
        raise bad_input("--method ga", cause, "Use another method")
    minutes = sum(shift.end - shift.start for shift in twin.packing.planned)
    product_of = np.repeat(np.tile(np.arange(products), shifts), counts.ravel())

    def quantities(chromosome: Array) -> Array:
        places = np.flatnonzero(chromosome < pieces)
        cells = places // pieces * products + product_of[chromosome[places]]
        return np.asarray(done + np.bincount(cells, minlength=counts.size).reshape(counts.shape))

    def scored(chromosome: Array) -> tuple[float, Array]:
        twin.plan_instead(quantities(chromosome))
        outcome = twin.outcome()
        return (
            PIECES_WEIGHT * outcome.finished / pieces
            + REMAINING_WEIGHT * outcome.remaining_minutes / minutes,
            chromosome,
        )

    def founder() -> Array:
        totals = counts.sum(axis=1)
        own = np.split(np.arange(pieces), totals.cumsum()[:-1])
        blanks = np.split(np.arange(pieces, pieces * shifts), (pieces - totals).cumsum()[:-1])
        return np.concatenate(
            [rng.permutation(np.r_[a, b]) for a, b in zip(own, blanks, strict=True)]
        )

    def child() -> Array:
        first, second = (population[min(rng.integers(POPULATION, size=2))][1] for _ in range(2))
        cuts = sorted(rng.integers(len(first) + 1, size=2))
        made = order_crossover(first, second, *cuts) if rng.random() < CROSSOVER else first.copy()
        if rng.random() < MUTATION:
            swap = [rng.choice(np.flatnonzero(made < pieces)), rng.integers(len(made))]
            made[swap] = made[swap[::-1]]
        return made

    population = [scored(founder()) for _ in range(POPULATION)]
    for generation in range(GENERATIONS):
        if (now := stopwatch.now()) >= deadline:
            break
        population = [scored(child()) for _ in range(POPULATION)] + population
        population = sorted(population, key=lambda each: -each[0])[:POPULATION]
        share = max(generation / GENERATIONS, (now - began) / (deadline - began))
        progress(share, f"fitness {population[0][0]:.4f}")
    rows = zip(start.shifts, quantities(population[0][1]).tolist(), strict=True)
    return Plan(
        method="ga", shifts={k: dict(zip(plant.routings, row, strict=True)) for k, row in rows}
    )
