"""Workers on a roster are told which stations to tend."""

import pytest

from tests.support.crewed_shop import CREWED_SHOP
from tests.support.crewed_shop import orders as crewed_orders
from tests.support.plants import MONDAY, stamp
from tests.support.queued_shop import ANA, ONE_STATION, START, orders_table, planned


def test_workers_are_told_what_to_tend_and_the_day_off_outlasts_a_restart(replanning_shop):
    tables = CREWED_SHOP | {"orders": crewed_orders(PA=2000, PB=2000)}
    daemon = replanning_shop(**tables)
    daemon.worker("W1", "clock_in")
    reply = daemon.worker("W1", "next_job")
    assert (sorted(reply["stations"]), reply["mode"], reply["tasks"][0]["task"]) == (
        ["A", "B"],
        "parallel",
        "tend",
    )
    daemon.worker("W1", "clock_out", 480)
    daemon = replanning_shop(**tables)
    daemon.worker("W1", "clock_in", 1440)
    assert daemon.worker("W1", "next_job")["mode"] == "single"


def test_a_team_knows_its_mates_and_an_absence_restaffs_the_shift(replanning_shop):
    roster = "shift,worker | " + " | ".join(
        f"D{day},W{n}" for day in range(4, 9) for n in (1, 2, 3)
    )
    groups = "group,station | Cell,A | Cell,B | Cell,C | Cell,D"
    daemon = replanning_shop(
        **CREWED_SHOP
        | {
            "orders": crewed_orders(PA=960, PB=960, PC=960, PD=960),
            "roster": roster,
            "groups": groups,
        }
    )
    for name in ("W1", "W2", "W3"):
        daemon.worker(name, "clock_in")
    reply = daemon.worker("W1", "next_job")
    assert (reply["mode"], reply["with"]) == ("team", ["W2", "W3"])
    daemon.boss("absence", 30, worker="W3")
    assert [len(daemon.worker(name, "next_job")["stations"]) for name in ("W1", "W2")] == [1, 1]
    assert not any(
        row.worker == "W3" and row.start < MONDAY + 480
        for row in daemon.state.plan.schedule.tending
    )


@pytest.mark.parametrize("rule", [None, "fif"])
@pytest.mark.parametrize("how", ["rush", "pin"])
def test_the_only_worker_is_sent_to_what_is_rushed_or_pinned(planned_shop, rule, how):
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,B1,1"
    daemon = planned_shop(rule=rule, routings=routings, orders=orders_table(("P", 300)), **ANA)
    daemon.worker("Ana", "clock_in")
    daemon.boss("add_order", order="Small", product="Q", quantity=2, priority=int(how == "rush"))
    if how == "pin":
        daemon.boss("pin", job="Small/1.1", station="B1", start=stamp(0))
    assert planned(daemon)["Small/1.1"] == ("B1", 0)
    assert daemon.worker("Ana", "next_job")["job"] == "Small/1.1"


def test_a_paused_job_stays_among_the_tasks_and_is_offered_to_whoever_comes_next(planned_shop):
    daemon = planned_shop(routings=ONE_STATION, orders=orders_table(("P", 10)), **ANA)
    daemon.worker("Ana", "clock_in")
    job = daemon.worker("Ana", "next_job", station="A")["job"]
    daemon.worker("Ana", "started", job=job)
    daemon.worker("Ana", "paused", 5, job=job)
    assert [(t["job"], t["paused"]) for t in daemon.worker("Ana", "my_work")["tasks"]] == [
        (job, True)
    ]
    daemon.worker("Ana", "clock_out", 480)
    daemon.worker("Ben", "clock_in", 1440)
    assert daemon.worker("Ben", "next_job")["job"] == job
    assert daemon.worker("Ben", "resumed", job=job)["ok"]
    assert daemon.worker("Ben", "finished", 1445, job=job)["done"]


def test_a_paused_job_does_not_keep_its_worker_from_other_stations(planned_shop):
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,B1,1"
    daemon = planned_shop(routings=routings, orders=orders_table(("P", 100), ("Q", 10)), **ANA)
    daemon.worker("Ana", "clock_in")
    daemon.worker("Ana", "started", job="O1/1.1", station="A")
    daemon.worker("Ana", "paused", 5, job="O1/1.1")
    assert [each["job"] for each in daemon.worker("Ana", "next_job")["tasks"]] == [
        "O2/1.1",
        "O1/1.1",
    ]
    assert daemon.worker("Ana", "resumed", job="O1/1.1")["ok"]
    assert len(daemon.worker("Ana", "next_job")["tasks"]) == 1


@pytest.mark.parametrize("rule", [None, "fif"])
def test_a_station_passes_over_work_whose_worker_is_not_there(planned_shop, rule):
    crews = ANA | {
        "roster": "shift,worker | Day,Ana | Day,Ben",
        "skills": "worker,product,percent | Ana,P,100 | Ben,Q,100",
    }
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,A,1"
    lots = f"order,product,quantity,release,priority | O1,P,10,{START},1 | O2,Q,10,{START},"
    daemon = planned_shop(rule=rule, routings=routings, orders=lots, **crews)
    daemon.worker("Ben", "clock_in")
    assert daemon.worker("Ben", "next_job")["job"] == "O2/1.1"
