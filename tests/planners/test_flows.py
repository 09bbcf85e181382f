import subprocess
import sys

import pytest

from planners.flows import planner_for
from planners.rules import method_for, rule_for
from tests.support.plants import ROOT, plant
from twin.errors import InputError


def libraries_loaded_by(module):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    return {"numba", "ortools"} & set(loaded.split())


def test_looking_up_a_flow_loads_no_compiler_and_no_solver():
    assert libraries_loaded_by("planners.rules") == set()


def test_the_module_that_the_daemon_replans_with_loads_no_solver():
    assert libraries_loaded_by("planners.replan") == {"numba"}


@pytest.mark.parametrize(("flow", "rule"), [("carried", "lookahead"), ("queued", "schedule")])
def test_each_flow_has_its_own_default_rule(flow, rule):
    assert rule_for(plant(flow=flow)) == rule


@pytest.mark.parametrize("flow", ["carried", "queued"])
def test_every_rule_has_a_default_method_of_its_own_flow(flow):
    planner = planner_for(plant(flow=flow))
    assert {planner.default_method(rule) for rule in planner.rules} <= set(planner.methods)


def test_a_published_rule_goes_with_the_published_method():
    assert method_for(plant(), "ajw") == "mpp"


def test_a_rule_of_the_other_flow_is_refused():
    with pytest.raises(InputError):
        rule_for(plant(flow="queued"), "ajw")
