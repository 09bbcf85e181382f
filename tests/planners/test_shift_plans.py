import numpy as np
import pytest

import floortwin
from planners.carried.shifts.genetic import order_crossover
from planners.carried.shifts.mpp import ipp, mpp
from planners.carried.shifts.planning import PlanTester, plan_shifts
from tests.support.plants import EXAMPLES, MONDAY, plant
from twin.floor.orders import initial_state

SLOW_THEN_FAST = {
    "routings": "product,step,station,minutes | P,1,A,60",
    "orders": "order,product,quantity | O1,P,16",
    "roster": "shift,worker | T1,Ana | T2,Cy",
    "skills": "worker,product,percent | Ana,P,40 | Cy,P,150",
}
TWO_ORDERS = {
    "routings": "product,step,station,minutes | P,1,A,60 | Q,1,B1,60",
    "roster": "shift,worker | T1,Ana | T2,Cy",
}


def planned(method="repair", settings="handover = false", **tables):
    return floortwin.plan(plant(settings, **tables), method=method, time_limit=5)


def quantities(result):
    return [shift["quantities"] for shift in result["shifts"]]


def test_ipp_spreads_each_product_evenly():
    result = planned("ipp", orders="order,product,quantity | O1,P,5 | O2,Q,2 | O3,P,2")
    assert quantities(result) == [{"P": 4, "Q": 1}, {"P": 3, "Q": 1}]


def test_mpp_moves_what_a_shift_left_to_the_earliest_shift_with_time():
    floor = plant("handover = false", **SLOW_THEN_FAST)
    state = initial_state(floor, MONDAY)
    first = ipp(floor, state)
    outcome = PlanTester(floor, state, "ajw").judge(first)
    # Ana needs 96 minutes a piece and makes 5 of her 8; Cy needs 30 and has 240 left.
    assert (outcome.finished, outcome.remaining) == (13, {"T1": 0, "T2": 240})
    assert mpp(floor, state, first, outcome).shifts == {"T1": {"P": 5}, "T2": {"P": 11}}


def test_mpp_finishes_an_order_book_that_ipp_leaves_unfinished():
    assert [planned(method, **SLOW_THEN_FAST)["unfinished"] for method in ("ipp", "mpp")] == [3, 0]


def test_mpp_moves_work_back_to_the_first_shift():
    tables = SLOW_THEN_FAST | {"roster": "shift,worker | T1,Cy | T2,Ana"}
    assert quantities(planned("mpp", **tables)) == [{"P": 11}, {"P": 5}]


def test_the_genetic_baseline_improves_on_ipp():
    result = floortwin.plan(plant("handover = false", **SLOW_THEN_FAST), method="ga", time_limit=1)
    assert result["finished"] == 16 == sum(each.get("P", 0) for each in quantities(result))


def test_order_crossover():
    child = order_crossover(np.arange(7), np.array([6, 4, 2, 0, 5, 3, 1]), 2, 4)
    assert child.tolist() == [4, 0, 2, 3, 5, 1, 6]


def test_repair_gives_each_worker_what_they_are_good_at():
    skills = "worker,product,percent | Ana,P,140 | Ana,Q,60 | Cy,P,60 | Cy,Q,140"
    result = planned(
        **TWO_ORDERS, orders="order,product,quantity | O1,P,12 | O2,Q,12", skills=skills
    )
    assert [shift["quotas"] for shift in result["shifts"]] == [
        {"Ana": {"P": 12}},
        {"Cy": {"Q": 12}},
    ]


@pytest.mark.parametrize(
    ("column", "urgent", "other"),
    [("priority", "5", "0"), ("due", "2027-01-04 14:00", ""), ("release", "", "2027-01-04 14:00")],
)
def test_repair_honours_priority_and_dates(column, urgent, other):
    orders = f"order,product,quantity,{column} | O1,P,20,{other} | O2,Q,7,{urgent}"
    result = planned(**TWO_ORDERS, orders=orders)
    assert list(result["unplanned"]) == ["O1"]
    assert column == "priority" or quantities(result)[0]["Q"] == 7


def test_a_long_product_is_not_starved_by_a_short_one():
    routings = "product,step,station,minutes | P,1,A,5 | Q,1,B1,100"
    result = planned(routings=routings, orders="order,product,quantity | O1,P,900 | O2,Q,3")
    assert list(result["unplanned"]) == ["O1"]
    assert "station A is full" in result["unplanned"]["O1"]["why"]


def test_a_replan_without_news_moves_nothing():
    floor = plant("handover = false", **SLOW_THEN_FAST)
    state = initial_state(floor, MONDAY)
    state.plan = plan_shifts(floor, state, "repair", "quota", 5).plan
    assert plan_shifts(floor, state, "repair", "quota", 5).plan.moved == 0


def test_each_method_beats_the_one_before_on_the_assembly_week():
    floor = floortwin.load_plant(EXAMPLES / "assembly")
    ipp_, mpp_, repaired = (
        floortwin.plan(floor, method=m)["finished"] for m in ("ipp", "mpp", "repair")
    )
    assert 850 < ipp_ < mpp_ < 975 <= repaired


def test_the_planned_shifts_go_to_the_nearer_of_two_due_dates_beyond_them():
    orders = "order,product,quantity,due | O1,P,16,2027-04-05 14:00 | O2,Q,14,2027-01-05 14:00"
    skills = "worker,product,percent | Ana,P,110 | Ana,Q,100 | Cy,P,110 | Cy,Q,100"
    assert list(planned(**TWO_ORDERS, orders=orders, skills=skills)["unplanned"]) == ["O1"]


def test_a_station_that_is_down_is_named_as_the_cause_of_unplanned_pieces():
    result = planned(downtime="station,start,end | A,2027-01-04 06:30,2027-01-05 06:00")
    assert result["unplanned"]["O1"]["why"] == "station A is down for most of the planned shifts"
