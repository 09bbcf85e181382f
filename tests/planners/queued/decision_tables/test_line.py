"""The compiled line."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floortwin
from planners.forecast.runs import run_twin
from planners.queued.decision_tables import words
from planners.queued.decision_tables.evolution import mean_makespans
from planners.queued.formulation.line import formulate_line
from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state
from twin.simulation.randomness import Randomness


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
        decisions={name: words.as_row(name, own) for name, own in zip(line, tables, strict=True)},
    )
    state = initial_state(floor, MONDAY)
    fast = mean_makespans([formulate_line(floor, state)], np.array([tables], np.int8))[0]
    assert fast == pytest.approx(run_twin(floor, state, "tables", Randomness()).end - MONDAY)


def test_a_plant_that_is_no_line_is_refused():
    with pytest.raises(floortwin.InputError, match="is not a line"):
        floortwin.tune(plant(flow="queued"))
