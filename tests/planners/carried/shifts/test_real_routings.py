"""Shift plans under the rules of a real routing."""

import pytest

from planners.carried.rules import CARRIED_METHODS
from planners.carried.shifts.planning import plan_shifts
from tests.support.carried_plans import planned, quantities
from tests.support.carried_shops import random_real_carried
from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state

METHODS = pytest.mark.parametrize("method", ["ipp", "mpp", "repair"])


@METHODS
def test_enough_more_is_planned_for_the_yield(method):
    # 10 good pieces at 80 % need 13: 12 would give only 9.6.
    result = planned(method, routings="product,step,station,minutes,yield_percent | P,1,A,10,80")
    assert (sum(shift.get("P", 0) for shift in quantities(result)), result["finished"]) == (13, 10)


@METHODS
def test_an_own_routing_is_planned_under_its_product(method):
    result = planned(
        method,
        routings="product,step,station,minutes,order | P,1,A,10, | P,10,B1,5,O2",
        orders="order,product,quantity | O1,P,4 | O2,P,6",
    )
    assert sum(shift.pop("P", 0) for shift in quantities(result)) == 10
    assert not any(quantities(result)) and result["earned_minutes"] == 4 * 10 + 6 * 5


def test_a_subcontractor_does_not_limit_a_plan():
    result = planned(
        stations="station,kind | A, | Plater,outside",
        routings="product,step,station,minutes | P,1,A,10 | P,2,Plater,3000",
    )
    assert result["shifts"][0]["quotas"] and result["finished"] == 10


@pytest.mark.parametrize(("weights", "first"), [((9, 1), "O1"), ((1, 9), "O2")])
def test_the_order_with_the_greater_late_weight_is_on_time(weights, first):
    # Each order fills a shift, and both are due when the first shift ends.
    floor = plant(
        "[twin]\nscatter = 0",
        routings="product,step,station,minutes | P,1,A,60 | Q,1,B1,60",
        roster="shift,worker | T1,Ana | T2,Cy",
        orders="order,product,quantity,due,late_weight"
        f" | O1,P,7,2027-01-04 14:00,{weights[0]} | O2,Q,7,2027-01-04 14:00,{weights[1]}",
    )
    outcome = plan_shifts(floor, initial_state(floor, MONDAY), "repair", "quota", 2).outcome
    assert [name for name, at in outcome.finish.items() if at <= MONDAY + 480] == [first]


@pytest.mark.parametrize("method", CARRIED_METHODS)
def test_every_piece_is_finished_or_explained_in_plants_that_mix_the_rules(method):
    for seed in range(15):
        floor = random_real_carried(seed)
        state = initial_state(floor, MONDAY)
        rule = "quota" if method == "repair" else "ajw"
        plan, outcome = plan_shifts(floor, state, method, rule, 0.03)
        lacking = sum(order.terms.quantity - order.finished for order in state.orders.values())
        assert outcome.finished + sum(left for left, _ in plan.unplanned.values()) == lacking
