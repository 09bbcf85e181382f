import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floortwin
from planners.forecast import run_twin
from planners.pareto.swarms import kalman_step
from planners.tables import genes
from planners.tables.evolution import mean_makespans
from planners.tables.line import line_arrays
from tests.support.plants import EXAMPLES, MONDAY, plant
from twin.chance import Chance
from twin.floor import initial_state

MINUTES = [(1, 4), (2, 3), (3, 7), (4, 5), (2, 9)]
KEYS = ("makespan", "total_workload", "max_workload")


def flexible_jobs():
    routings = " | ".join(f"P{n},1,B1,{a} | P{n},1,B2,{b}" for n, (a, b) in enumerate(MINUTES))
    orders = " | ".join(f"O{n},P{n},1,2027-01-04 06:00" for n in range(len(MINUTES)))
    return plant(
        flow="queued",
        routings=f"product,step,station,minutes | {routings}",
        orders=f"order,product,quantity,release | {orders}",
    )


@pytest.mark.parametrize("method", ["auto", "mohka", "mopso", "bbmopso"])
def test_each_method_finds_a_front_that_is_known_by_enumeration(method):
    loads = (
        [sum(m[k] for m, c in zip(MINUTES, each, strict=True) if c == k) for k in (0, 1)]
        for each in itertools.product((0, 1), repeat=5)
    )
    points = {(max(each), sum(each), max(each)) for each in loads}
    exact = sorted(
        p for p in points if not any(q != p and min(np.subtract(p, q)) >= 0 for q in points)
    )
    result = floortwin.solve(flexible_jobs(), pareto=True, method=method, time_limit=0.5)
    assert [tuple(map(each.get, KEYS)) for each in result["front"]] == exact
    replayed = floortwin.simulate(flexible_jobs(), schedule=result, point=2)
    assert tuple(map(replayed.get, KEYS)) == exact[1]


def test_the_kalman_step_by_hand():
    mean, spread = kalman_step(np.array([0.0]), np.array([2.0]), np.array([[1.0], [5.0]]))
    # The samples' variance is 4, so the gain is a half and the posterior spread is the root of 2.
    assert (mean[0], spread[0]) == pytest.approx((1.5, 2 + 0.3 / (1 + 2**0.5) * (2**0.5 - 2)))


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_the_compiled_line_equals_the_twin(seed):
    r, line = random.Random(seed), ["B2", "A", "B1"]
    routings = " | ".join(
        f"P{n},{k + 1},{name},{r.randint(1, 9)}" for n in range(6) for k, name in enumerate(line)
    )
    orders = " | ".join(
        f"O{n},P{n % 6},{r.randint(1, 2)},2027-01-04 06:0{r.choice('007')},{int(r.random() < 0.1)}"
        for n in range(9)
    )
    extras = {"setups": "to_product,minutes | P1,3", "travel": "from,to,minutes | A,B1,2"}
    extras["downtime"] = "station,start,end | A,2027-01-04 06:20,2027-01-04 06:31"
    floor = plant(
        flow="queued",
        routings=f"product,step,station,minutes | {routings}",
        orders=f"order,product,quantity,release,priority | {orders}",
        **(extras if seed % 2 else {}),
    )
    tables = [
        [r.choice([0, 0, 0, 1, -1]) for _ in range(9)] + r.choices([-1, 0, 1], k=2) for _ in line
    ]
    floor = replace(
        floor,
        decisions={name: genes.as_row(name, own) for name, own in zip(line, tables, strict=True)},
    )
    state = initial_state(floor, MONDAY)
    fast = mean_makespans([line_arrays(floor, state)], np.array([tables], np.int8))[0]
    assert fast == pytest.approx(run_twin(floor, state, "tables", Chance()).end - MONDAY)


def test_evolved_tables_beat_spt_on_the_line():
    result = floortwin.tune(EXAMPLES / "line")
    assert result["evaluations"] == 15_000 and result["best"] < 0.95 * result["baseline"]
    assert result["words"][0].startswith("M1 takes the ")


def test_a_plant_that_is_no_line_is_refused():
    with pytest.raises(floortwin.InputError, match="is not a line"):
        floortwin.tune(plant(flow="queued"))
