"""A rush order goes before other work that has not started."""

import pytest

from tests.support.plants import stamp
from tests.support.queued_shop import (
    ANA,
    METHODS,
    ONE_STATION,
    SHORT_THEN_LONG,
    START,
    alert_text,
    begin,
    orders_table,
    plan_in_the_making,
    planned,
    stop,
)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("due", [None, stamp(30), stamp(5000)])
@pytest.mark.parametrize("crews", [{}, ANA], ids=["unattended", "crewed"])
def test_a_rush_order_goes_before_frozen_work(planned_shop, method, due, crews):
    daemon = planned_shop(method, routings=ONE_STATION, orders=SHORT_THEN_LONG, **crews)
    daemon.worker("Ana", "clock_in")
    job = begin(daemon, "A")
    daemon.boss("add_order", 5, order="Rush", product="P", quantity=1, priority=9, due=due)
    assert planned(daemon)["Rush/1.1"] == ("A", 10)
    daemon.station("A", "finished", 10, job=job)
    daemon.boss("replan")
    assert daemon.station("A", "next_job")["job"] == "Rush/1.1"
    assert not alert_text(daemon, "rush_waits")


@pytest.mark.parametrize("method", METHODS)
def test_a_raised_priority_goes_first_at_every_step(planned_shop, method):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,A,1 | R,1,B1,1"
    daemon = planned_shop(
        method, routings=routings, orders=orders_table(("Q", 300), ("R", 300), ("P", 5))
    )
    daemon.boss("set_schedule", operations=[["O1/1.1", "A"], ["O2/1.1", "B1"]])
    assert planned(daemon)["O3/1.1"] == ("A", 300)
    daemon.boss("change_order", order="O3", priority=1)
    assert [planned(daemon)[job] for job in ("O3/1.1", "O3/2.1")] == [("A", 0), ("B1", 5)]
    assert daemon.station("B1", "next_job")["coming"]["job"] == "O3/2.1"


def test_a_rush_order_that_is_on_time_anyway_makes_no_other_order_late(planned_shop):
    daemon = planned_shop("right-shift", routings=ONE_STATION, orders=SHORT_THEN_LONG)
    daemon.boss("add_order", order="Rush", product="P", quantity=5, priority=9, due=stamp(5000))
    assert planned(daemon)["O1/1.1"] == ("A", 0)


def test_the_frozen_zone_gives_way_to_a_higher_priority_after_a_breakdown(planned_shop):
    routings = "product,step,station,minutes | P,1,B1,1 | P,1,B2,1 | Q,1,B2,1"
    lots = f"order,product,quantity,release,priority | O1,P,10,{START},1 | O2,Q,300,{START},"
    daemon = planned_shop(routings=routings, orders=lots)
    stop(daemon, "breakdown", "B1")
    assert planned(daemon) == {"O1/1.1": ("B2", 0), "O2/1.1": ("B2", 10)}


def test_a_rush_order_does_not_wait_for_its_replan(planned_shop):
    daemon = planned_shop(routings=ONE_STATION, orders=SHORT_THEN_LONG)
    conclude = plan_in_the_making(daemon)
    daemon.boss("add_order", order="Rush", product="P", quantity=1, priority=9)
    conclude()
    assert daemon.station("A", "next_job")["why"]["summary"] == "it is a rush order"
