"""An alert says why a pin, a rush order or a handed-in schedule is not kept."""

import pytest

from tests.support.plants import stamp
from tests.support.queued_shop import (
    ONE_STATION,
    SHORT_THEN_LONG,
    alert_text,
    all_on,
    begin,
    orders_table,
    planned,
)


def test_a_rush_order_behind_a_begun_step_raises_an_alert_until_it_runs(planned_shop):
    daemon = planned_shop(
        routings="product,step,station,minutes,sublot | P,1,A,1,10", orders=orders_table(("P", 20))
    )
    job = begin(daemon, "A")
    daemon.boss("add_order", order="Rush", product="P", quantity=1, priority=9)
    assert "after O1/1.2, whose step is begun" in alert_text(daemon, "rush_waits")
    daemon.station("A", "finished", 10, job=job)
    begin(daemon, "A")
    daemon.boss("replan")
    assert not alert_text(daemon, "rush_waits")


@pytest.mark.parametrize(
    ("upset", "why"),
    [
        (
            lambda daemon: daemon.station("A", "started", job="O2/1.1"),
            "A has O2/1.1 until Mon 11:00",
        ),
        (lambda daemon: daemon.station("A", "down"), "A is down"),
        (lambda daemon: daemon.boss("hold_order", order="O1"), "its order is on hold"),
        (
            lambda daemon: daemon.boss("change_order", order="O1", release=stamp(90)),
            "is not released",
        ),
    ],
)
def test_a_pin_that_cannot_be_kept_raises_an_alert_until_it_is_taken_out(planned_shop, upset, why):
    daemon = planned_shop(routings=ONE_STATION, orders=SHORT_THEN_LONG)
    daemon.boss("pin", job="O1/1.1", start=stamp(20))
    assert not alert_text(daemon, "pin_not_kept")
    upset(daemon)
    assert why in alert_text(daemon, "pin_not_kept")
    daemon.boss("pin", job="O1/1.1", cancel=True)
    assert not alert_text(daemon, "pin_not_kept")


def test_a_schedule_that_a_change_of_rule_overtook_raises_an_alert(three_lots):
    three_lots().boss("set_schedule", operations=all_on("B2", 1, 2, 3))
    daemon = three_lots(rule="spt")
    assert "rule 'spt'" in alert_text(daemon, "schedule_not_kept")
    assert (daemon.state.plan.method, daemon.state.plan.master, daemon.state.master) == (
        "spt",
        False,
        [],
    )


def test_a_pin_wins_over_a_schedule_and_an_alert_says_so(three_lots):
    daemon = three_lots()
    daemon.boss("pin", job="O2/1.1", station="B1", start=stamp(0))
    daemon.boss("set_schedule", operations=all_on("B2", 1, 2, 3))
    assert planned(daemon)["O2/1.1"] == ("B1", 0)
    assert "O2/1.1 from B2 to B1" in alert_text(daemon, "schedule_not_kept")
    daemon.boss("set_schedule", operations=all_on("B1", 2, 1, 3))
    assert not alert_text(daemon, "schedule_not_kept")
