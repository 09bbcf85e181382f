"""Common code reaches a plant's flow through its context."""

import pytest

from daemon.flows.lookup import flow_of


@pytest.mark.parametrize("name", ["carried", "queued"])
def test_a_context_has_the_flow_of_its_plant(local, name):
    controller = local(flow=name).controller
    flow = controller.new_context().flow
    assert flow is flow_of(controller.plant)
    assert flow.name == name
