"""When a station stops or a sublot is stuck, the rest of the floor goes on."""

import pytest

from tests.support.plants import MONDAY, stamp
from tests.support.queued_shop import (
    B1_OR_B2,
    EIGHT_ORDERS,
    FOUR_DAYS,
    METHODS,
    MODES,
    START,
    TWO_WAYS,
    begin,
    orders_table,
    planned,
    run,
    scheduled,
    stop,
)


def test_a_repair_keeps_what_is_frozen_or_pinned_and_records_what_moved(replanning_shop):
    daemon = replanning_shop(routings=B1_OR_B2, orders=EIGHT_ORDERS)
    daemon.station("B1", "started", job=daemon.station("B1", "next_job")["job"])
    before = scheduled(daemon)
    last = max(
        (each for each in before.values() if each.station == "B2"), key=lambda each: each.start
    )
    daemon.boss("pin", job=last.job)
    daemon.boss("replan")
    assert (daemon.boss("status")["plan"]["moved"], daemon.state.plan.method) == (0, "right-shift")
    daemon.boss("downtime", station="B1", start=stamp(20), minutes=500)
    plan, after = daemon.boss("status")["plan"], scheduled(daemon)
    kept = [job for job, each in before.items() if each.start < MONDAY + 20]
    assert all(
        (after[job].station, after[job].start) == (before[job].station, before[job].start)
        for job in [*kept, last.job]
    )
    assert plan["moved"] > 0
    assert any("from B1 to B2" in each for each in plan["changes"])


@pytest.mark.parametrize("how", ["breakdown", "downtime"])
@pytest.mark.parametrize("mode", MODES[:2])
@pytest.mark.parametrize(
    "control", [{"method": method} for method in METHODS] + [{"rule": "fif"}], ids=str
)
def test_a_stop_frees_the_rest_of_a_step(planned_shop, how, mode, control):
    daemon = planned_shop(mode=mode, routings=TWO_WAYS, orders=orders_table(("P", 40)), **control)
    run(daemon, "B1", 10)
    assert daemon.station("B2", "next_job")["job"] is None
    stop(daemon, how, "B1")
    assert {station for station, _ in planned(daemon).values()} == {"B2"}
    assert run(daemon, "B2", 12) == "O1/1.2"
    daemon.boss("downtime", station="B1", start=stamp(0), minutes=2 * FOUR_DAYS, cancel=True)
    daemon.station("B1", "up")
    assert planned(daemon) == {"O1/1.3": ("B2", 22), "O1/1.4": ("B2", 34)}
    assert daemon.station("B1", "next_job")["job"] is None


@pytest.mark.parametrize("mode", MODES)
def test_the_rest_of_a_step_leaves_a_sublot_behind_in_a_broken_station(planned_shop, mode):
    daemon = planned_shop(mode=mode, routings=TWO_WAYS, orders=orders_table(("P", 30)))
    begin(daemon, "B1")
    stop(daemon, "breakdown", "B1")
    assert sorted(planned(daemon).values()) == [("B1", FOUR_DAYS), ("B2", 0), ("B2", 12)]


@pytest.mark.parametrize("mode", MODES[:2])
@pytest.mark.parametrize(("stop_minutes", "station"), [(50, "B1"), (150, "B1"), (250, "B2")])
def test_a_step_leaves_a_stopped_station_only_if_all_of_it_ends_sooner(
    planned_shop, mode, stop_minutes, station
):
    """The step takes 100 minutes on B1 and 300 on B2, where its first sublot would end sooner."""
    routings = "product,step,station,minutes,sublot | P,1,B1,1,10 | P,1,B2,3,10 | R,1,A,1,"
    daemon = planned_shop(
        "right-shift", mode=mode, routings=routings, orders=orders_table(("P", 100), ("R", 30))
    )
    begin(daemon, "A")
    daemon.station("B1", "down", until=stamp(stop_minutes))
    assert planned(daemon)["O1/1.1"][0] == station
    assert daemon.station("B2", "next_job")["job"] == ("O1/1.1" if station == "B2" else None)


def test_a_short_downtime_does_not_part_a_step(planned_shop):
    daemon = planned_shop(routings=TWO_WAYS, orders=orders_table(("P", 30)))
    run(daemon, "B1", 10)
    daemon.boss("downtime", station="B1", start=stamp(10), minutes=15)
    assert daemon.station("B2", "next_job")["job"] is None
    assert planned(daemon)["O1/1.2"] == ("B1", 25)


@pytest.mark.parametrize("rule", [None, "fif"])
@pytest.mark.parametrize("how", ["breakdown", "downtime", "pause"])
def test_a_step_whose_pieces_are_stuck_gives_its_station_to_other_work(planned_shop, rule, how):
    routings = "product,step,station,minutes,sublot | P,1,A,2,5 | P,2,B1,1,5 | Q,1,B1,1,"
    daemon = planned_shop(rule=rule, routings=routings, orders=orders_table(("P", 15)))
    run(daemon, "A", 10)
    stuck = begin(daemon, "A")
    run(daemon, "B1", 5)
    daemon.boss("add_order", order="Long", product="Q", quantity=400)
    assert daemon.station("B1", "next_job")["coming"]["job"] == "O1/2.2"
    if how == "pause":
        daemon.station("A", "paused", job=stuck)
    else:
        stop(daemon, how, "A")
        assert planned(daemon)["Long/1.1"] == ("B1", 15)
    assert daemon.station("B1", "next_job")["job"] == "Long/1.1"


def test_very_long_work_waits_for_a_repair_only_while_other_stations_run(planned_shop):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,B1,1 | R,1,B2,1"
    daemon = planned_shop(
        "right-shift", routings=routings, orders=orders_table(("P", 10), ("Q", 2000), ("R", 30))
    )
    daemon.boss("set_schedule", operations=[["O1/1.1", "A"], ["O1/2.1", "B1"], ["O2/1.1", "B1"]])
    other = begin(daemon, "B2")
    daemon.station("A", "down", until=stamp(100))
    assert planned(daemon)["O2/1.1"] == ("B1", 120)
    waiting = daemon.station("B1", "next_job")
    assert (waiting["job"], waiting["retry_at"][:16]) == (None, stamp(30)[:16])
    daemon.station("B2", "finished", 30, job=other)
    assert daemon.station("B1", "next_job")["job"] == "O2/1.1"


@pytest.mark.parametrize("rule", [None, "rank", "fif"])
@pytest.mark.parametrize("mode", MODES)
def test_a_sublot_that_is_set_aside_holds_up_nothing(planned_shop, rule, mode):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,A,1 | Q,2,B1,1"
    urgent = f"order,product,quantity,release,priority | O1,P,10,{START},1 | O2,Q,20,{START},"
    daemon = planned_shop(rule=rule, mode=mode, routings=routings, orders=urgent)
    daemon.station("A", "paused", 5, job=begin(daemon, "A"), free=True)
    if rule != "fif":
        assert [planned(daemon)[job] for job in ("O2/1.1", "O1/1.1")] == [("A", 5), ("A", 65)]
    assert [run(daemon, "A", 20), run(daemon, "B1", 20)] == ["O2/1.1", "O2/2.1"]
    for station in ("A", "B1"):
        reply = daemon.station(station, "next_job", 500)
        assert (reply["job"], reply["coming"]) == (None, None)
    daemon.station("A", "resumed", job="O1/1.1")
    assert daemon.station("A", "next_job")["job"] == "O1/1.1"
