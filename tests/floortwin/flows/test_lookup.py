import pytest

import floortwin
from tests.support import plants


@pytest.mark.parametrize(
    ("function", "flow", "remedy"),
    [("plan", "queued", "Use `floortwin solve`"), ("solve", "carried", "Use `floortwin plan`")],
)
def test_a_flow_refuses_the_command_of_the_other(function, flow, remedy):
    with pytest.raises(floortwin.InputError, match=f"is a {flow} plant. {remedy}"):
        getattr(floortwin, function)(plants.plant(flow=flow))


def test_a_carried_plant_replays_no_schedule():
    with pytest.raises(floortwin.InputError, match="is a carried plant. Leave it out"):
        floortwin.simulate(plants.plant(), schedule={"operations": []})
