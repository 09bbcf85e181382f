"""The flow of a plant."""

import pytest

from tests.support.plants import CARRIED, plant
from twin.flows.lookup import flow_of


@pytest.mark.parametrize(("name", "command"), [("carried", "plan"), ("queued", "solve")])
def test_a_plant_has_the_flow_that_its_settings_name(name, command):
    flow = flow_of(plant(flow=name))
    assert flow.name == name
    assert flow.plan_command == command


def test_a_carried_plant_needs_workers():
    floor = plant()
    assert flow_of(floor).needs_workers(floor)


def test_a_queued_plant_needs_workers_only_if_it_has_a_roster():
    untended = plant(flow="queued")
    tended = plant(flow="queued", **CARRIED)
    assert not flow_of(untended).needs_workers(untended)
    assert flow_of(tended).needs_workers(tended)
