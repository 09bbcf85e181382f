import floortwin
from planners.carried.shifts.planning import plan_shifts
from tests.support.carried_plans import SLOW_THEN_FAST
from tests.support.plants import EXAMPLES, MONDAY, plant
from twin.flows.opening import initial_state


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
