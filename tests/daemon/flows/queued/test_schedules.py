"""Pins and schedules that are handed in are carried out."""

import json

import pytest

from tests.support.local import code
from tests.support.plants import stamp
from tests.support.queued_shop import (
    ANA,
    EIGHT_ORDERS,
    METHODS,
    ONE_STATION,
    SHORT_THEN_LONG,
    TWO_WAYS,
    alert_text,
    all_on,
    begin,
    orders_table,
    plan_in_the_making,
    planned,
    run,
    scheduled,
)
from tests.support.servers import floortwin


def test_a_sublot_that_is_given_out_can_be_pinned_only_where_it_is(planned_shop):
    daemon = planned_shop(routings=TWO_WAYS, orders=orders_table(("P", 10)))
    job = daemon.station("B1", "next_job")["job"]
    assert code(daemon.boss("pin", job=job, station="B2")) == "too_late"
    assert (
        daemon.boss("pin", job=job, station="B1")["station"]
        == daemon.state.pins[job].station
        == "B1"
    )


@pytest.mark.parametrize("rule", [None, "rank", "fif"])
def test_a_pin_takes_the_rest_of_a_begun_step_along(planned_shop, rule):
    daemon = planned_shop(rule=rule, routings=TWO_WAYS, orders=orders_table(("P", 30)))
    run(daemon, "B1", 10)
    assert daemon.boss("pin", job="O1/1.2", station="B2")["ok"]
    assert code(daemon.boss("pin", job="O1/1.3", station="B1")) == "wrong_station"
    assert daemon.station("B1", "next_job")["job"] is None
    assert [run(daemon, "B2", 12), run(daemon, "B2", 12)] == ["O1/1.2", "O1/1.3"]


@pytest.mark.parametrize(
    "control",
    [{"method": method} for method in METHODS] + [{"rule": "rank"}, {"rule": "fif"}],
    ids=str,
)
@pytest.mark.parametrize("crews", [{}, ANA], ids=["unattended", "crewed"])
@pytest.mark.parametrize("start", [10, 100])
def test_a_pin_wins_over_work_that_has_not_started(planned_shop, control, crews, start):
    daemon = planned_shop(routings=ONE_STATION, orders=SHORT_THEN_LONG, **control, **crews)
    daemon.worker("Ana", "clock_in")
    job = begin(daemon, "A")
    daemon.boss("add_order", 5, order="O3", product="P", quantity=1)
    daemon.boss("pin", 6, job="O3/1.1", start=stamp(start))
    assert planned(daemon)["O3/1.1"] == ("A", start)
    daemon.station("A", "finished", 10, job=job)
    if start > 10:
        waiting = daemon.station("A", "next_job")
        assert (waiting["job"], waiting["retry_at"][:16]) == (None, stamp(start)[:16])
    assert daemon.station("A", "next_job", start)["job"] == "O3/1.1"
    assert not alert_text(daemon, "pin_not_kept")


@pytest.mark.parametrize("control", [{"method": "right-shift"}, {"rule": "fif"}], ids=str)
def test_work_that_fits_runs_before_a_pin(planned_shop, control):
    daemon = planned_shop(
        routings=ONE_STATION, orders=orders_table(("P", 5), ("P", 300), ("P", 30)), **control
    )
    daemon.boss("pin", job="O1/1.1", start=stamp(100))
    assert planned(daemon) == {"O3/1.1": ("A", 0), "O1/1.1": ("A", 100), "O2/1.1": ("A", 105)}
    assert run(daemon, "A", 30) == "O3/1.1"


@pytest.mark.parametrize("control", [{"method": "right-shift"}, {"rule": "fif"}], ids=str)
def test_the_steps_before_a_pin_are_done_in_time(planned_shop, control):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,A,1"
    daemon = planned_shop(routings=routings, orders=orders_table(("Q", 300)), **control)
    daemon.boss("add_order", order="O2", product="P", quantity=10)
    daemon.boss("pin", job="O2/2.1", start=stamp(50))
    assert planned(daemon)["O2/2.1"] == ("B1", 50)
    assert daemon.station("A", "next_job")["job"] == "O2/1.1"


def test_a_point_of_the_front_becomes_the_master_schedule(replanning_shop):
    daemon = replanning_shop(
        routings="product,step,station,minutes | P,1,B1,1 | P,1,B2,2", orders=EIGHT_ORDERS
    )
    leanest = daemon.boss("front")["front"][-1]
    daemon.boss("set_schedule", operations=leanest["operations"])
    assert daemon.boss("status")["plan"]["method"] == "master"
    assert {each.station for each in scheduled(daemon).values()} == {"B1"}


def test_a_schedule_that_comes_during_the_replan_of_another_is_laid_out_too(three_lots):
    daemon = three_lots()
    daemon.boss("set_schedule", operations=all_on("B1", 1, 2, 3))
    conclude = plan_in_the_making(daemon)
    daemon.boss("set_schedule", operations=all_on("B2", 3, 2, 1))
    conclude()
    assert daemon.journal.recover()[0].master == daemon.state.master != []
    daemon.replan()
    assert planned(daemon) == {"O3/1.1": ("B2", 0), "O2/1.1": ("B2", 12), "O1/1.1": ("B2", 24)}
    assert (daemon.state.plan.method, daemon.state.plan.moved, daemon.state.master) == (
        "master",
        3,
        [],
    )


def test_adopt_says_when_a_schedule_is_too_large_to_send(tmp_path):
    row = {"step": 1, "sublot": 1, "quantity": 1, "station": "A", "start": 0, "end": 1}
    rows = [row | {"order": f"{number:0200}"} for number in range(40_000)]
    (tmp_path / "large.json").write_text(json.dumps({"operations": rows}))
    said = floortwin("adopt", tmp_path / "large.json", status=2)
    assert "40,000 operations" in " ".join(said.split())


def test_a_dispatch_rule_refuses_a_schedule(three_lots):
    daemon = three_lots(rule="spt")
    assert (
        "rule 'spt'" in daemon.boss("set_schedule", operations=all_on("B2", 1))["error"]["message"]
    )


def test_a_master_schedule_ends_with_its_orders(three_lots):
    daemon = three_lots()
    daemon.boss("set_schedule", operations=all_on("B2", 1))
    daemon.boss("replan")
    assert planned(daemon)
    assert daemon.state.plan.master
    run(daemon, "B2", 12)
    daemon.boss("replan")
    assert planned(daemon)
    assert not daemon.state.plan.master
