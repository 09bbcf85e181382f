"""A machine shop under the daemon."""

import pytest

from adapters.feeds.readings import CountReading
from daemon.handlers.counts import book_reading
from tests.planners.test_crews import HALL, orders
from tests.support.local import code
from tests.support.plants import MONDAY, stamp

QUICK = "[replan]\nseconds = 0.1\n"
ONE_STEP = "product,step,station,minutes | P,1,B1,1 | P,1,B2,1"
MANY = "order,product,quantity,release | " + " | ".join(
    f"O{n},P,{10 + n},2027-01-04 06:00" for n in range(8)
)


@pytest.fixture
def shop(local):
    return lambda settings="", **tables: local(QUICK + settings, "queued", replans=True, **tables)


def run(d, station, minutes, **counts):
    job = d.station(station, "next_job")["job"]
    assert d.station(station, "started", job=job)["ok"]
    return job, d.station(station, "finished", d.now + minutes, job=job, **counts)


def scheduled(d):
    return {each.job: each for each in d.state.plan.schedule.operations}


def test_a_station_follows_the_schedule_and_says_what_it_waits_for(shop):
    d = shop(travel="from,to,minutes | A,B1,2")
    waiting = d.station("B1", "next_job")
    assert (waiting["job"], waiting["coming"]["job"]) == (None, "O1/2.1")
    assert run(d, "A", 5)[1]["done"]
    assert d.station("A", "next_station", job="O1/1.1")["station"] == "B1"
    assert d.station("B1", "next_job")["retry_at"][:16] == stamp(7)[:16]
    reply = d.station("B1", "next_job", 7)
    assert (reply["job"], reply["quantity"], reply["why"]["rule"]) == ("O1/2.1", 5, "schedule")


def test_partial_counts_are_exact(shop):
    d = shop(routings=ONE_STEP)
    station = scheduled(d.replan() or d)["O1/1.1"].station
    job, reply = run(d, station, 8, good=8)
    assert (reply["done"], reply["remaining"], d.state.finished) == (False, 2, 8)
    assert d.station(station, "next_job")["quantity"] == 2
    assert code(d.station(station, "finished", job=job, good=3)) == "too_many"
    assert d.station(station, "finished", job=job)["done"] and d.state.finished == 10
    assert code(d.station(station, "finished", job=job, good=1)) == "too_many"


def test_scrap_shrinks_the_later_steps_and_raises_a_make_up_lot(shop):
    d = shop()
    run(d, "A", 5, good=3, scrap=2)
    assert d.station("B1", "next_job")["quantity"] == 3
    assert {job: each.quantity for job, each in scheduled(d).items() if "+" in job} == {
        "O1/1.1+1": 2,
        "O1/2.1+1": 2,
    }
    for _ in range(4):
        for station in ("A", "B1", "B2"):
            if d.station(station, "next_job")["job"]:
                run(d, station, 9)
    order = d.boss("status")["orders"]["O1"]
    assert (order["finished"], order["scrapped"], order["running"], d.state.lots) == (10, 2, 0, {})


def test_setups_are_reported_and_not_learned_as_work(shop):
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,A,1"
    d = shop(
        routings=routings,
        orders="order,product,quantity,priority | O1,P,9,1 | O2,Q,9,0",
        setups="minutes | 20",
    )
    run(d, "A", 9)
    assert d.station("A", "next_job")["setup_minutes"] == 20
    assert d.boss("status")["stations"]["A"]["state"] == "setup"
    d.station("A", "setup_finished", 30)
    run(d, "A", 18)
    learned = {row["product"]: row["minutes"] for row in d.boss("learned")["routings"]}
    assert learned["P"] == 1 < learned["Q"] < 1.2 and d.state.stations["A"].set_up == 21


def test_the_floor_wins_but_pieces_cannot_skip_a_step(shop):
    d = shop()
    assert code(d.station("B2", "started", job="O1/2.1")) == "not_ready"
    assert code(d.station("B2", "started", job="O1/1.1")) == "wrong_station"
    d.station("A", "started", job=d.station("A", "next_job")["job"])
    assert d.station("B2", "started", 5, job="O1/2.1")["ok"]
    assert {"missing_report", "other_job"} <= d.alerts
    assert (d.state.stations["A"].good, d.boss("status")["orders"]["O1"]["guessed"]) == (0, 5)


def test_another_station_takes_over_from_one_that_is_down_and_says_why(local):
    d = local(QUICK, "queued", routings=ONE_STEP)
    d.replan()
    planned = scheduled(d)["O1/1.1"].station
    other = {"B1": "B2", "B2": "B1"}[planned]
    assert d.station(other, "next_job")["job"] is None
    d.station(planned, "down")
    assert (
        d.station(other, "next_job")["why"]["summary"] == f"its planned station {planned} is down"
    )


def test_a_repair_keeps_what_is_frozen_or_pinned_and_records_what_moved(shop):
    d = shop(routings=ONE_STEP, orders=MANY)
    d.station("B1", "started", job=d.station("B1", "next_job")["job"])
    before = scheduled(d)
    last = max(
        (each for each in before.values() if each.station == "B2"), key=lambda each: each.start
    )
    d.boss("pin", job=last.job)
    d.boss("replan")
    assert (d.boss("status")["plan"]["moved"], d.state.plan.method) == (0, "right-shift")
    d.boss("downtime", station="B1", start=stamp(20), minutes=500)
    plan, after = d.boss("status")["plan"], scheduled(d)
    kept = [job for job, each in before.items() if each.start < MONDAY + 20]
    assert all(
        (after[job].station, after[job].start) == (before[job].station, before[job].start)
        for job in [*kept, last.job]
    )
    assert plan["moved"] > 0 and any("from B1 to B2" in each for each in plan["changes"])


def test_a_rule_as_the_control_mode(shop):
    d = shop('[dispatch]\nrule = "spt"', routings=ONE_STEP, orders=MANY)
    why = d.station("B2", "next_job")["why"]
    assert (why["rule"], why["name"], why["runners_up"][0]["name"]) == ("spt", "O0/1.1", "O1/1.1")


def test_a_point_of_the_front_becomes_the_master_schedule(shop):
    d = shop(routings="product,step,station,minutes | P,1,B1,1 | P,1,B2,2", orders=MANY)
    leanest = d.boss("front")["front"][-1]
    d.boss("set_schedule", operations=leanest["operations"])
    assert d.boss("status")["plan"]["method"] == "master"
    assert {each.station for each in scheduled(d).values()} == {"B1"}


def test_a_counter_does_the_reporting(shop):
    d = shop('[mqtt.stations.A]\ntopic = "a"\ngood = "n"')
    job = d.station("A", "next_job")["job"]
    for value in (100, 103):
        with d.controller.recording("feed") as context:
            book_reading(context, CountReading("A", "good", value))
    assert d.station("A", "finished", job=job, good=3)["remaining"] == 2
    with d.controller.recording("feed") as context:
        book_reading(context, CountReading("A", "good", 105))
    assert (d.state.stations["A"].good, d.state.stations["A"].working) == (5, [])


def test_workers_are_told_what_to_tend_and_the_day_off_outlasts_a_restart(shop):
    hall = HALL | {"orders": orders(PA=2000, PB=2000)}
    d = shop(**hall)
    d.worker("W1", "clock_in")
    reply = d.worker("W1", "next_job")
    assert (sorted(reply["stations"]), reply["mode"], reply["tasks"][0]["task"]) == (
        ["A", "B"],
        "parallel",
        "tend",
    )
    d.worker("W1", "clock_out", 480)
    d = shop(**hall)
    d.worker("W1", "clock_in", 1440)
    assert d.worker("W1", "next_job")["mode"] == "single"


def test_a_team_knows_its_mates_and_an_absence_restaffs_the_shift(shop):
    roster = "shift,worker | " + " | ".join(
        f"D{day},W{n}" for day in range(4, 9) for n in (1, 2, 3)
    )
    groups = "group,station | Cell,A | Cell,B | Cell,C | Cell,D"
    d = shop(
        **HALL
        | {"orders": orders(PA=960, PB=960, PC=960, PD=960), "roster": roster, "groups": groups}
    )
    for name in ("W1", "W2", "W3"):
        d.worker(name, "clock_in")
    reply = d.worker("W1", "next_job")
    assert (reply["mode"], reply["with"]) == ("team", ["W2", "W3"])
    d.boss("absence", 30, worker="W3")
    assert [len(d.worker(name, "next_job")["stations"]) for name in ("W1", "W2")] == [1, 1]
    assert not any(
        row.worker == "W3" and row.start < MONDAY + 480 for row in d.state.plan.schedule.tending
    )
