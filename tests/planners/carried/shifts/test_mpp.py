from planners.carried.shifts.mpp import ipp, mpp
from planners.carried.shifts.tester import PlanTester
from tests.support.carried_plans import SLOW_THEN_FAST, planned, quantities
from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state


def test_ipp_spreads_each_product_evenly():
    result = planned("ipp", orders="order,product,quantity | O1,P,5 | O2,Q,2 | O3,P,2")
    assert quantities(result) == [{"P": 4, "Q": 1}, {"P": 3, "Q": 1}]


def test_mpp_moves_what_a_shift_left_to_the_earliest_shift_with_time():
    floor = plant("handover = false", **SLOW_THEN_FAST)
    state = initial_state(floor, MONDAY)
    first = ipp(floor, state)
    outcome = PlanTester(floor, state, "ajw").simulate(first)
    # Ana needs 96 minutes a piece and makes 5 of her 8; Cy needs 30 and has 240 left.
    assert (outcome.finished, outcome.remaining) == (13, {"T1": 0, "T2": 240})
    assert mpp(floor, state, first, outcome).shifts == {"T1": {"P": 5}, "T2": {"P": 11}}


def test_mpp_finishes_an_order_book_that_ipp_leaves_unfinished():
    assert [planned(method, **SLOW_THEN_FAST)["unfinished"] for method in ("ipp", "mpp")] == [3, 0]


def test_mpp_moves_work_back_to_the_first_shift():
    tables = SLOW_THEN_FAST | {"roster": "shift,worker | T1,Cy | T2,Ana"}
    assert quantities(planned("mpp", **tables)) == [{"P": 11}, {"P": 5}]
