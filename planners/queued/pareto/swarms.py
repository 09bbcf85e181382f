"""MOHKA, the multi-objective heuristic Kalman algorithm, and the swarms it was compared with.

All three search over random keys, and know nothing of schedules. Each is a generator: it yields
rows of keys to try, and is sent their objectives once the archive has seen them.
"""

from collections.abc import Callable, Generator

import moocore
import numpy as np

from planners.compute import stopwatch
from planners.compute.budget import Budget
from planners.compute.records import Array
from planners.queued.pareto.archive import Archive, crowding_distances
from planners.queued.pareto.keys import Decoder
from planners.queued.problem.model import Problem, Solution

ITERATIONS = 3000
SAMPLES = 300
"""The rows of keys in each iteration; for a swarm, its particles."""
ARCHIVE_SIZE = 100
MUTATION = 0.1
"""The share of the rows in which one key is drawn anew."""
BEST_SAMPLES = 10
"""How many samples MOHKA takes as its measurement."""
SLOWDOWN = 0.3
"""The most by which MOHKA's spread moves toward its posterior in one iteration."""
INERTIA = 0.4
"""The share of its velocity that a particle of MOPSO keeps."""

KeySearch = Generator[Array, Array, None]
Flight = Callable[[Array, Array, Array], Array]
"""From the particles' keys, their own best keys and their leaders' keys: their next keys."""


def _mutated(keys: Array, rng: np.random.Generator) -> Array:
    """The keys brought within their bounds, and mutated."""
    keys = keys.clip(0, 1)
    rows = np.flatnonzero(rng.random(len(keys)) < MUTATION)
    new_keys = rng.random(len(rows))
    keys[rows, rng.integers(keys.shape[1], size=len(rows))] = new_keys
    return keys


def kalman_step(mean: Array, spread: Array, best: Array) -> tuple[Array, Array]:
    """The next mean and spread, by the heuristic Kalman update of Toscano and Lyonnet.

    The best samples count as a measurement of the optimum, and their variance as its noise. The
    spread shrinks more slowly than a Kalman filter's would, or the search would settle too early.
    """
    noise = best.var(axis=0)
    gain = spread**2 / (spread**2 + noise + 1e-300)
    posterior = spread * np.sqrt(1 - gain)
    scatter = min(1.0, np.sqrt(noise).mean() ** 2)
    rate = SLOWDOWN * scatter / (scatter + posterior.max() + 1e-300)
    next_mean = mean + gain * (best.mean(axis=0) - mean)
    next_spread = spread + rate * (posterior - spread)
    return next_mean, next_spread


def mohka(size: int, archive: Archive, rng: np.random.Generator) -> KeySearch:
    """Draw keys from a normal distribution, and move it toward the best samples.

    Those are the archive's least crowded members, filled up with this iteration's by Pareto rank.
    """
    mean = np.full(size, 1 / 2)
    spread = np.full(size, 1 / 6)
    while True:
        keys = _mutated(mean + spread * rng.standard_normal((SAMPLES, size)), rng)
        points = yield keys
        least_crowded = np.argsort(-crowding_distances(archive.points), kind="stable")
        archived = archive.items[least_crowded[:BEST_SAMPLES]]
        by_rank = np.argsort(moocore.pareto_rank(points), kind="stable")
        best = np.vstack([archived, keys[by_rank[: BEST_SAMPLES - len(archived)]]])
        mean, spread = kalman_step(mean, spread, best)


def _swarm(size: int, archive: Archive, rng: np.random.Generator, fly: Flight) -> KeySearch:
    """Particles that each remember their own best, and follow leaders from the archive."""
    keys = rng.random((SAMPLES, size))
    own_best = keys.copy()
    own_best_points = yield keys
    while True:
        leaders = archive.draw_leaders(rng, SAMPLES)
        keys = _mutated(fly(keys, own_best, leaders), rng)
        points = yield keys
        is_better_in_one = (points < own_best_points).any(axis=1)
        is_worse_in_one = (points > own_best_points).any(axis=1)
        # Where neither point dominates the other, a coin decides.
        is_taken = ~is_worse_in_one | (is_better_in_one & (rng.random(SAMPLES) < 0.5))
        own_best[is_taken] = keys[is_taken]
        own_best_points[is_taken] = points[is_taken]


def mopso(size: int, archive: Archive, rng: np.random.Generator) -> KeySearch:
    """Particles with inertia, drawn to their own best and to a leader (Coello Coello)."""
    velocity = np.zeros((SAMPLES, size))

    def fly(keys: Array, own_best: Array, leaders: Array) -> Array:
        own_pull, leader_pull = rng.random((2, *keys.shape))
        to_own_best = own_pull * (own_best - keys)
        to_leader = leader_pull * (leaders - keys)
        velocity[:] = INERTIA * velocity + to_own_best + to_leader
        moved: Array = keys + velocity
        velocity[(moved < 0) | (moved > 1)] *= -1  # A particle bounces off a bound.
        return moved

    return _swarm(size, archive, rng, fly)


def bbmopso(size: int, archive: Archive, rng: np.random.Generator) -> KeySearch:
    """The bare-bones swarm, which has no velocities.

    Half of a particle's keys are its leader's. The others are drawn around a point between the
    leader and its own best.
    """

    def fly(_: Array, own_best: Array, leaders: Array) -> Array:
        share, coin = rng.random((2, *own_best.shape))
        centre = share * own_best + (1 - share) * leaders
        drawn = centre + np.abs(own_best - leaders) * rng.standard_normal(own_best.shape)
        return np.where(coin < 0.5, drawn, leaders)

    return _swarm(size, archive, rng, fly)


SWARMS = {"mohka": mohka, "mopso": mopso, "bbmopso": bbmopso}


def swarm_front(problem: Problem, method: str, budget: Budget) -> list[Solution]:
    """The solutions that one of the `SWARMS` leaves in its archive."""
    decoder = Decoder(problem)
    archive = Archive(ARCHIVE_SIZE)
    search = SWARMS[method](decoder.size, archive, np.random.default_rng(budget.seed))
    keys = next(search)
    points = decoder.points(keys)  # This may compile, which is not counted.
    began = stopwatch.now()
    for iteration in range(ITERATIONS):
        archive.add(points, keys)
        elapsed = (stopwatch.now() - began) / budget.seconds
        if elapsed >= 1 or budget.stop():
            break
        budget.progress(max(elapsed, iteration / ITERATIONS), f"{len(archive.points)} points")
        keys = search.send(points)
        points = decoder.points(keys)
    return [decoder.solution(row) for row in archive.items]
