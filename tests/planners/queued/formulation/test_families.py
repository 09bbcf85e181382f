"""The problem's setups are the plant's, whatever the two tables say together."""

import random
from itertools import product

import pytest

from planners.queued.formulation.model import formulate
from tests.support.plants import MONDAY, plant
from tests.support.real_shops import table
from twin.checker.rules import Rules
from twin.flows.opening import initial_state


@pytest.mark.parametrize("seed", range(30))
def test_each_change_between_two_orders_steps_takes_what_the_plant_says(seed):
    r = random.Random(seed)
    steps = [(None, "P", 10), (None, "P", 20), (None, "Q", 10), ("O2", "P", 10)]
    routings = [(*step, "A", 1, r.choice([None, 0, 50, 70])) for step in steps]
    cells = product([None, "A"], [None, "P", "Q"], [None, 10], [None, "P", "Q"], [None, 20])
    setups = [(*row, minutes) for minutes, row in enumerate(r.sample(list(cells), 6), 1)]
    shop = plant(
        flow="queued",
        routings=table(
            ("order", "product", "step", "station", "minutes", "setup_minutes"), routings
        ),
        setups=table(
            ("station", "from_product", "from_step", "to_product", "to_step", "minutes"), setups
        ),
        orders="order,product,quantity | O1,P,1 | O2,P,1 | O3,P,1 | O4,Q,1",
    )
    state = initial_state(shop, MONDAY)
    formulation = formulate(shop, state)
    problem = formulation.problem
    families = dict(
        zip((job.step_key for job in formulation.jobs), problem.modes["family"], strict=True)
    )
    before = {None: problem.resources["family"][0], **families}
    for origin, target in product(before, families):
        minutes = problem.setup(0, before[origin], families[target])
        assert minutes == shop.setup("A", origin, target), (origin, target)
        assert minutes == Rules(shop, state).setup_minutes("A", origin, target)
