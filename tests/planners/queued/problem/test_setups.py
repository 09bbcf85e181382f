"""A problem's setups are the plant's, whether they are kept as a square or as rules."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.compute.budget import Budget
from planners.queued.methods import make_schedule
from planners.queued.problem import setups
from tests.support.plants import MONDAY, plant
from tests.support.problems import fresh_formulation
from twin.flows.opening import initial_state

SEEDS = st.integers(0, 10**6)
PRODUCTS = "PQRS"


def shop_with_random_rows(seed):
    """Every step runs on A or B1, and the rows have blanks anywhere."""
    r = random.Random(seed)
    choices = [["A", "B1"], PRODUCTS, "12", PRODUCTS, "12"]
    rows = {
        ",".join(r.choice(["", r.choice(cells)]) for cells in choices): r.randint(0, 9)
        for _ in range(r.randint(1, 25))
    }
    steps = [f"{p},{step},{at},1" for p in PRODUCTS for step in (1, 2) for at in ("A", "B1")]
    return plant(
        flow="queued",
        routings=" | ".join(["product,step,station,minutes", *steps]),
        orders=" | ".join(["order,product,quantity", *(f"O{p},{p},1" for p in PRODUCTS)]),
        setups="station,from_product,from_step,to_product,to_step,minutes | "
        + " | ".join(f"{cells},{minutes}" for cells, minutes in rows.items()),
    )


def without_squares(patch):
    patch.setattr(setups, "LARGEST_SQUARE", 0)
    patch.setattr(setups, "CELLS_FOR_A_RULE", 0)


@pytest.mark.parametrize("as_square", [True, False])
@settings(max_examples=40)
@given(seed=SEEDS)
def test_every_change_takes_what_the_plant_says(as_square, seed):
    shop = shop_with_random_rows(seed)
    with pytest.MonkeyPatch.context() as patch:
        if not as_square:
            without_squares(patch)
        formulation = fresh_formulation(shop)
    problem = formulation.problem
    assert set(problem.resources["has_square"]) == {as_square}
    for resource, station in enumerate(("A", "B1")):
        families = {
            formulation.jobs[task].step_key: mode.family
            for task, mode in zip(problem.task_of_mode, problem.mode_rows, strict=True)
            if mode.resource == resource
        }
        cheapest = problem.setups.tables[resource].cheapest_into()
        for step, family in families.items():
            wanted = {other: shop.setup(station, other, step) for other in families}
            assert wanted == {o: problem.setup(resource, f, family) for o, f in families.items()}
            assert cheapest[family] == min((wanted | {step: math.inf}).values())
            assert problem.setup(resource, 0, family) == problem.setup(resource, family, 0) == 0


@settings(max_examples=10)
@given(SEEDS)
def test_the_compiled_search_finds_the_same_with_rules_as_with_squares(seed):
    shop = shop_with_random_rows(seed)

    def searched():
        return make_schedule(shop, initial_state(shop, MONDAY), "tabu", Budget(0.01, seed))

    with_squares = searched()
    with pytest.MonkeyPatch.context() as patch:
        without_squares(patch)
        assert searched().schedule == with_squares.schedule
