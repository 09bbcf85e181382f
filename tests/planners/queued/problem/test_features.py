"""A solver refuses, by name, what it has not declared."""

import pytest

import floortwin
from planners.compute.budget import Budget
from planners.queued import methods
from planners.queued.problem.features import Feature, features_of, refuse_unsupported
from tests.support.plants import CARRIED, MONDAY, plant
from tests.support.problems import fresh_problem
from twin.flows.opening import initial_state

ONE_STEP = "product,step,station,minutes | P,1,A,1"
CREW = {table: CARRIED[table] for table in ("workers", "shifts", "roster")}


@pytest.mark.parametrize(
    ("tables", "features"),
    [
        ({}, set()),
        ({"routings": f"{ONE_STEP} | P,1,B1,1"}, {Feature.ALTERNATIVES}),
        ({"routings": "product,step,station,minutes,sublot | P,1,A,1,2"}, {Feature.SUBLOTS}),
        ({"routings": f"{ONE_STEP} | P,2,A,1", "setups": "minutes | 3"}, {Feature.SETUPS}),
        ({"travel": "from,to,minutes | A,B1,2"}, {Feature.TRAVEL}),
        ({"downtime": "station,start,end | A,2027-01-05,2027-01-06"}, {Feature.CALENDARS}),
        ({"orders": "order,product,quantity,due | O1,P,1,2027-01-05"}, {Feature.DUE_DATES}),
    ],
)
def test_a_problem_tells_its_features(tables, features):
    shop = plant(flow="queued", **{"routings": ONE_STEP} | tables)
    assert features_of(fresh_problem(shop)) == features


def test_a_sequencing_method_refuses_a_roster():
    shop = plant(flow="queued", **CREW)
    with pytest.raises(floortwin.InputError, match="'tabu' cannot schedule a plant with a roster"):
        methods.make_schedule(shop, initial_state(shop, MONDAY), "tabu", Budget(0.01))


def test_a_capacity_above_one_is_refused_and_not_ignored():
    problem = fresh_problem(plant(flow="queued"))
    problem.resources["capacity"][0] = 2
    for name, solver in methods.SOLVERS.items():
        with pytest.raises(floortwin.InputError, match="several jobs at once"):
            refuse_unsupported(problem, name, solver.supports)


def test_the_default_supports_all_that_any_other_method_does():
    default = methods.SOLVERS["auto"].supports
    assert all(solver.supports <= default for solver in methods.SOLVERS.values())
