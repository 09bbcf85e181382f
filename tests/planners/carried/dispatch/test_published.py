import pytest

from planners.carried.dispatch.published import ajw_criteria
from planners.carried.rules import worker_dispatcher_for
from twin.state.plan import Plan

TWO_PRODUCTS = {
    "orders": "order,product,quantity | O1,P,10 | O2,Q,10",
    "skills": "worker,product,percent | Ana,P,80 | Ana,Q,120 | Ben,P,100 | Cy,P,100",
}


def test_ajw_by_hand(local):
    d = local(rule="ajw", **TWO_PRODUCTS)
    d.state.plan = Plan(shifts={"T1": {"P": 4, "Q": 2}})
    d.take("Ben")
    d.worker("Ana", "clock_in")
    plant = d.controller.plant
    found = ajw_criteria(plant, d.state, "Ana", ["P", "Q"], plant.settings.dispatch)
    # One P is under way. The mean lead time is (30 + 5) / 2, and only Ana of two can make Q.
    assert list(found["P"].values()) == pytest.approx([5 * 80, 4 * 100, 5 * 75, 0, 200 * 30 / 17.5])
    assert list(found["Q"].values()) == pytest.approx(
        [5 * 120, 4 * 50, 5 * 100, 300, 200 * 5 / 17.5]
    )
    reply = d.worker("Ana", "next_job")
    assert (reply["product"], reply["why"]["runners_up"][0]["name"]) == ("Q", "P")
    assert sum(reply["why"]["shares"].values()) == pytest.approx(1, abs=0.005)


def test_first_suitable_job_ignores_skill(local):
    assert local(rule="fsjs", **TWO_PRODUCTS).take("Ana") == "O1.1"


def test_the_published_rules_stop_at_the_plan_and_quotas_do_not(local):
    d = local(rule="ajw")
    d.state.plan = Plan(shifts={"T1": {"P": 1}}, quotas={"T1": {"Ana": {"P": 1}}})
    assert (d.take("Ana"), d.take("Ben")) == ("O1.1", None)
    plant = d.controller.plant
    assert worker_dispatcher_for(plant, "quota").next_order(plant, d.state, "Ben").chosen == "O1"


def test_awo_by_hand(local):
    d = local(rule="ajw")
    ana, ben = d.take("Ana"), d.take("Ben")
    d.do_step("Ana", ana, 1), d.do_step("Ben", ben, 1)
    assert d.do_step("Ana", ana, 1)["done"]
    why = d.worker("Ben", "next_station", job=ben)["why"]
    assert (why["name"], why["score"], why["runners_up"][0]["score"]) == ("B2", 0, 90)
    d.worker("Ben", "arrived", job=ben, station="B2")
    again = d.take("Ana")
    d.do_step("Ana", again, 1)
    why = d.worker("Ana", "next_station", job=again)["why"]
    assert (why["name"], why["score"]) == ("B2", 70)
