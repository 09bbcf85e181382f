"""A rush order in a carried plant is next, or the supervisor is told why not."""

import pytest

from tests.support.plants import stamp

BUSY = {
    "stations": "station | A | B",
    "routings": "product,step,station,minutes | P,1,A,10 | Q,1,B,10",
    "orders": "order,product,quantity | O1,P,90",
    "roster": "shift,worker | T1,Ana | T2,Cy",
    "skills": "worker,product,percent | Ana,P,130 | Ana,Q,70 | Cy,P,70 | Cy,Q,130",
}
"""Ana's shift is full of P, and Cy, who comes after her, is much the quicker at Q."""
ONLY_CY = {"skills": "worker,product,percent | Ana,P,100 | Cy,Q,100"}


def in_mid_shift(local, settings="", rule=None, **tables):
    daemon = local(settings, rule=rule, replans=True, **BUSY | tables)
    daemon.do_step("Ana", daemon.take("Ana"), 7)
    return daemon


def rush(daemon, at=None):
    assert daemon.boss("add_order", at, order="R", product="Q", quantity=3, priority=5)["ok"]
    daemon.boss("status")


@pytest.mark.parametrize("rule", ["lookahead", "quota"])
def test_an_added_rush_order_is_next_until_it_is_done(local, rule):
    daemon = in_mid_shift(local, rule=rule)
    rush(daemon)
    for _ in range(3):
        reply = daemon.worker("Ana", "next_job")
        assert reply["order"] == "R"
        daemon.do_step("Ana", reply["job"], 13)
    assert daemon.worker("Ana", "next_job")["order"] == "O1"
    assert "rush_waits" not in daemon.alerts


@pytest.mark.parametrize("rule", ["lookahead", "quota"])
def test_a_raised_order_is_next(local, rule):
    daemon = in_mid_shift(local, rule=rule, orders="order,product,quantity | O1,P,90 | R,Q,3")
    daemon.boss("change_order", order="R", priority=1)
    assert daemon.worker("Ana", "next_job")["order"] == "R"


@pytest.mark.parametrize(
    ("options", "at", "words"),
    [
        (ONLY_CY, 10, "nobody who is at work now is qualified for Q"),
        ({"settings": "handover = false"}, 470, "before the shift ends"),
        ({"rule": "ajw"}, 10, "do not rank products by priority"),
        ({"downtime": f"station,start,end | B,{stamp(5)},{stamp(200)}"}, 10, "B, which is down"),
    ],
)
def test_a_rush_order_that_must_wait_raises_an_alert(local, options, at, words):
    daemon = in_mid_shift(local, **options)
    rush(daemon, at)
    assert words in daemon.state.alerts["rush_waits:R"].message


def test_the_alert_is_raised_once_and_ends_when_a_qualified_worker_comes(local):
    daemon = in_mid_shift(local, **ONLY_CY)
    rush(daemon)
    daemon.boss("replan", 100)
    daemon.boss("status")
    assert daemon.state.alerts["rush_waits:R"].count == 1
    daemon.worker("Ana", "clock_out", 480)
    assert daemon.take("Cy", 481).startswith("R")
    assert "rush_waits" not in daemon.alerts


@pytest.mark.parametrize("rule", ["lookahead", "quota"])
def test_a_rush_order_does_not_wait_for_a_replan_or_for_anothers_quota(local, rule):
    daemon = in_mid_shift(local, rule=rule, roster="shift,worker | T1,Ana | T1,Cy")
    daemon.replans = False
    rush(daemon)
    assert daemon.worker("Ana", "next_job")["order"] == "R"


def test_a_rush_order_takes_no_more_workers_than_its_stations_keep_busy(local):
    names = ["Ana", "Ben", "Cy", "Dev"]
    daemon = local(
        rule="quota",
        **BUSY
        | {
            "orders": "order,product,quantity,priority | O1,P,90,0 | R,Q,90,5",
            "workers": "worker | " + " | ".join(names),
            "roster": "shift,worker | " + " | ".join(f"T1,{name}" for name in names),
            "skills": None,
        },
    )
    assert [daemon.state.jobs[daemon.take(name)].order for name in names] == ["R", "R", "O1", "O1"]
