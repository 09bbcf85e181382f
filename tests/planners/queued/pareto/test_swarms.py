"""MOHKA and the particle swarms."""

import random

import numpy as np
import pytest

from planners.queued.pareto.archive import Archive
from planners.queued.pareto.keys import Decoder
from planners.queued.pareto.swarms import SWARMS, kalman_step
from tests.support.job_shops import STATIONS, job_shop
from tests.support.problems import fresh_problem


@pytest.mark.parametrize("method", SWARMS)
def test_a_swarm_beats_as_many_random_keys(method):
    """The front above is small enough to be found by chance; this one is not."""
    r = random.Random(1)
    jobs = [[{name: r.randint(1, 9) for name in STATIONS} for _ in range(4)] for _ in range(8)]
    shop = job_shop(jobs)
    decoder = Decoder(fresh_problem(shop))
    rng = np.random.default_rng(0)
    archive = Archive(100)
    search = SWARMS[method](decoder.size, archive, rng)
    keys = next(search)
    for _ in range(100):
        points = decoder.points(keys)
        archive.add(points, keys)
        keys = search.send(points)
    by_chance = decoder.points(rng.random((100 * len(keys), decoder.size)))
    assert (archive.points.min(axis=0) < by_chance.min(axis=0)).all()


def test_the_kalman_step_by_hand():
    mean, spread = kalman_step(np.array([0.0]), np.array([2.0]), np.array([[1.0], [5.0]]))
    # The samples' variance is 4, so the gain is a half and the posterior spread is the root of 2.
    assert (mean[0], spread[0]) == pytest.approx((1.5, 2 + 0.3 / (1 + 2**0.5) * (2**0.5 - 2)))
