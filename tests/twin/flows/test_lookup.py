"""The flow of a plant."""

import pytest

from tests.support.plants import CARRIED, plant
from twin.flows.lookup import flow_of


@pytest.mark.parametrize("name", ["carried", "queued"])
def test_a_plant_has_the_flow_that_its_settings_name(name):
    flow = flow_of(plant(flow=name))
    assert flow.name == name


def test_a_carried_plant_needs_workers():
    floor = plant()
    assert flow_of(floor).needs_workers(floor)


def test_a_queued_plant_needs_workers_only_if_it_has_a_roster():
    untended = plant(flow="queued")
    tended = plant(flow="queued", **CARRIED)
    assert not flow_of(untended).needs_workers(untended)
    assert flow_of(tended).needs_workers(tended)
