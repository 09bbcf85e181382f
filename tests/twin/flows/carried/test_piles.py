"""The index of parked pieces gives what a search of the whole state gives."""

import pytest

from planners.carried.dispatch.quota import Quota
from tests.support.carried_shops import random_real_carried
from tests.support.plants import MONDAY
from twin.flows.carried.piles import Piles
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.opening import initial_state


@pytest.mark.parametrize("seed", range(10))
def test_a_run_is_the_same_without_the_index(monkeypatch, seed):
    def events():
        floor = random_real_carried(seed)
        emitted = []
        CarriedTwin(floor, initial_state(floor, MONDAY), Quota(), listener=emitted.append).run()
        return emitted

    with_index = events()
    monkeypatch.setattr(Piles, "oldest_ready", lambda self: None)
    assert events() == with_index
