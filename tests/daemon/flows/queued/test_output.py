"""A lot's pieces are good only when they are reported."""

from tests.support.local import code
from tests.support.queued_shop import B1_OR_B2, ONE_STEP, counts, offered, run_and_report, scheduled
from twin.flows.queued.actions import minutes_left
from twin.flows.queued.lots import find_job


def test_partial_counts_are_exact(replanning_shop):
    daemon = replanning_shop(routings=B1_OR_B2)
    daemon.replan()
    station = scheduled(daemon)["O1/1.1"].station
    job, reply = run_and_report(daemon, station, 8, good=8)
    assert (reply["done"], reply["remaining"], daemon.state.finished) == (False, 2, 8)
    assert daemon.station(station, "next_job")["quantity"] == 2
    assert code(daemon.station(station, "finished", job=job, good=3)) == "too_many"
    assert daemon.station(station, "finished", job=job)["done"]
    assert daemon.state.finished == 10
    assert code(daemon.station(station, "finished", job=job, good=1)) == "too_many"


def test_scrap_shrinks_the_later_steps_and_raises_a_make_up_lot(replanning_shop):
    daemon = replanning_shop()
    run_and_report(daemon, "A", 5, good=3, scrap=2)
    assert daemon.station("B1", "next_job")["quantity"] == 3
    assert {job: each.quantity for job, each in scheduled(daemon).items() if "+" in job} == {
        "O1/1.1+1": 2,
        "O1/2.1+1": 2,
    }
    for _ in range(4):
        for station in ("A", "B1", "B2"):
            if daemon.station(station, "next_job")["job"]:
                run_and_report(daemon, station, 9)
    order = daemon.boss("status")["orders"]["O1"]
    assert (order["finished"], order["scrapped"], order["running"], daemon.state.lots) == (
        10,
        2,
        0,
        {},
    )


def test_the_next_step_runs_on_the_pieces_that_are_through(running_shop):
    daemon = running_shop()
    daemon.station("A", "finished", 40, job="O1/1.1", good=40)
    assert daemon.station("B1", "started", 41, job="O1/2.1")["ok"]
    assert offered(daemon, "A") == ("O1/1.1", 60)
    assert code(daemon.station("B1", "finished", 50, job="O1/2.1", good=41)) == "not_ready"
    assert daemon.station("B1", "finished", 81, job="O1/2.1")["remaining"] == 60
    assert counts(daemon, "finished", "guessed") == (40, 0)
    assert offered(daemon, "B1") is None
    assert daemon.station("A", "finished", 100, job="O1/1.1", good=55, scrap=5)["done"]
    assert offered(daemon, "B1") == ("O1/2.1", 55)


def test_scrap_in_mid_run_keeps_the_progress(running_shop):
    daemon = running_shop(ONE_STEP)
    daemon.station("A", "scrapped", 50, job="O1/1.1")
    plant = daemon.controller.plant
    assert minutes_left(plant, daemon.state, find_job(plant, daemon.state, "O1/1.1")) == 49
