"""What the priorities of orders weigh."""

import pytest

from tests.support.plants import MONDAY, plant
from twin.floor.orders import priority_weights
from twin.flows.opening import initial_state


def weights(priorities):
    rows = " | ".join(f"O{priority},P,1,{priority}" for priority in priorities)
    floor = plant(orders=f"order,product,quantity,priority | {rows}")
    return priority_weights(initial_state(floor, MONDAY))


def test_each_priority_in_use_weighs_four_times_the_one_below():
    assert weights([0, 1, 9]) == {0: 1, 1: 4, 9: 16}


def test_with_many_priorities_the_highest_weighs_a_thousand():
    assert weights(range(10))[9] == pytest.approx(1000)
