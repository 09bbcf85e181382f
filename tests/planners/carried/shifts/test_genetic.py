import numpy as np

import floortwin
from planners.carried.shifts.genetic import order_crossover
from tests.support.carried_plans import SLOW_THEN_FAST, quantities
from tests.support.plants import plant


def test_the_genetic_baseline_improves_on_ipp():
    result = floortwin.plan(plant("handover = false", **SLOW_THEN_FAST), method="ga", time_limit=1)
    assert result["finished"] == 16 == sum(each.get("P", 0) for each in quantities(result))


def test_order_crossover():
    child = order_crossover(np.arange(7), np.array([6, 4, 2, 0, 5, 3, 1]), 2, 4)
    assert child.tolist() == [4, 0, 2, 3, 5, 1, 6]
