"""MOHKA, the multi-objective heuristic Kalman algorithm, and the swarms it was compared with."""

from collections.abc import Callable, Generator

import moocore
import numpy as np

from planners.compute import stopwatch
from planners.compute.budget import Budget
from planners.compute.records import Array
from planners.queued.pareto.archive import Archive, crowding
from planners.queued.pareto.keys import Decoder
from planners.queued.problem.model import Problem, Solution

SAMPLES, BEST_SAMPLES, SLOWDOWN, ARCHIVE, MUTATION, ITERATIONS = 300, 10, 0.3, 100, 0.1, 3000
INERTIA = 0.4

Rng = np.random.Generator
Search = Generator[Array, Array, None]
"""Yields keys to try, and is sent their points once the archive has them."""


def _mutated(keys: Array, rng: Rng) -> Array:
    """Within bounds, and one key drawn anew in a share of the rows."""
    keys, rows = keys.clip(0, 1), np.flatnonzero(rng.random(len(keys)) < MUTATION)
    keys[rows, rng.integers(keys.shape[1], size=len(rows))] = rng.random(len(rows))
    return keys


def kalman_step(mean: Array, spread: Array, best: Array) -> tuple[Array, Array]:
    """The heuristic Kalman update (Toscano and Lyonnet): the best samples are a measurement."""
    variance = best.var(axis=0)
    gain = spread**2 / (spread**2 + variance + 1e-300)
    posterior, closeness = spread * np.sqrt(1 - gain), min(1.0, np.sqrt(variance).mean() ** 2)
    rate = SLOWDOWN * closeness / (closeness + posterior.max() + 1e-300)
    return mean + gain * (best.mean(axis=0) - mean), spread + rate * (posterior - spread)


def mohka(size: int, archive: Archive, rng: Rng) -> Search:
    """The best samples are the archive's least crowded, filled up by Pareto rank."""
    mean, spread = np.full(size, 1 / 2), np.full(size, 1 / 6)
    while True:
        keys = _mutated(mean + spread * rng.standard_normal((SAMPLES, size)), rng)
        points = yield keys
        best = archive.items[np.argsort(-crowding(archive.points), kind="stable")[:BEST_SAMPLES]]
        ranked = keys[
            np.argsort(moocore.pareto_rank(points), kind="stable")[: BEST_SAMPLES - len(best)]
        ]
        mean, spread = kalman_step(mean, spread, np.vstack([best, ranked]))


def _swarm(
    size: int, archive: Archive, rng: Rng, fly: Callable[[Array, Array, Array], Array]
) -> Search:
    keys = rng.random((SAMPLES, size))
    own, own_points = keys.copy(), (yield keys)
    while True:
        keys = _mutated(fly(keys, own, archive.leaders(rng, SAMPLES)), rng)
        points = yield keys
        better, worse = (points < own_points).any(axis=1), (points > own_points).any(axis=1)
        taken = ~worse | better & (rng.random(SAMPLES) < 0.5)
        own[taken], own_points[taken] = keys[taken], points[taken]


def mopso(size: int, archive: Archive, rng: Rng) -> Search:
    """Particles with inertia, drawn to their own best and to a leader (Coello Coello)."""
    velocity = np.zeros((SAMPLES, size))

    def fly(keys: Array, own: Array, leaders: Array) -> Array:
        pulls = rng.random((2, *keys.shape))
        velocity[:] = INERTIA * velocity + pulls[0] * (own - keys) + pulls[1] * (leaders - keys)
        moved: Array = keys + velocity
        velocity[(moved < 0) | (moved > 1)] *= -1
        return moved

    return _swarm(size, archive, rng, fly)


def bbmopso(size: int, archive: Archive, rng: Rng) -> Search:
    """Bare bones: half the keys are the leader's, and half are drawn near it and the own best."""

    def fly(_: Array, own: Array, leaders: Array) -> Array:
        share, coin = rng.random((2, *own.shape))
        drawn = (
            share * own
            + (1 - share) * leaders
            + np.abs(own - leaders) * rng.standard_normal(own.shape)
        )
        return np.where(coin < 0.5, drawn, leaders)

    return _swarm(size, archive, rng, fly)


SWARMS = {"mohka": mohka, "mopso": mopso, "bbmopso": bbmopso}


def swarm_front(problem: Problem, method: str, budget: Budget) -> list[Solution]:
    decoder, archive = Decoder(problem), Archive(ARCHIVE)
    search = SWARMS[method](decoder.size, archive, np.random.default_rng(budget.seed))
    keys = next(search)
    points, began = decoder.points(keys), stopwatch.now()
    for iteration in range(ITERATIONS):
        archive.add(points, keys)
        if (elapsed := (stopwatch.now() - began) / budget.seconds) >= 1 or budget.stop():
            break
        budget.progress(max(elapsed, iteration / ITERATIONS), f"{len(archive.points)} points")
        keys = search.send(points)
        points = decoder.points(keys)
    return [decoder.solution(each) for each in archive.items]
