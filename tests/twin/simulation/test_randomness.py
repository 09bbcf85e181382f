"""Scatter and breakdowns."""

from statistics import fmean

import pytest

from tests.support.plants import MONDAY, plant
from twin.simulation.randomness import Breakdown, Randomness
from twin.times import DAY


def test_scatter_keeps_the_mean():
    factors = [Randomness(3, 0.15).factor(0, count) for count in range(20_000)]
    deviation = fmean((factor - 1) ** 2 for factor in factors) ** 0.5
    assert fmean(factors) == pytest.approx(1, abs=0.005)
    assert deviation == pytest.approx(0.15, abs=0.005)


def test_breakdowns_do_not_depend_on_when_the_run_starts():
    randomness = Randomness(7, breakdown_every_hours=6)
    resumed_at = MONDAY + 2.3 * DAY
    whole = randomness.breakdowns(plant(), MONDAY, MONDAY + 5 * DAY)
    rest = randomness.breakdowns(plant(), resumed_at, MONDAY + 5 * DAY)
    assert rest
    assert rest == [breakdown for breakdown in whole if breakdown.start >= resumed_at]


def test_breakdowns_of_one_station_that_overlap_are_one():
    scripted = (Breakdown(MONDAY, MONDAY + 20, "A"), Breakdown(MONDAY + 10, MONDAY + 30, "A"))
    found = Randomness(scripted=scripted).breakdowns(plant(), MONDAY, MONDAY + DAY)
    assert found == [Breakdown(MONDAY, MONDAY + 30, "A")]
