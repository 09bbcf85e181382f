"""The floor does not follow the plan. Each test is a row of docs/floor.md."""

import pytest

from tests.support.local import code
from tests.support.plants import MONDAY, stamp
from twin.protocol.notices import RedirectNotice


@pytest.fixture
def daemon(local):
    return local(rule="quota", breaks="shift,start,end | T1,10:00,10:30")


def test_a_whole_piece(daemon):
    job = daemon.take("Ana")
    assert daemon.worker("Ana", "next_job")["job"] == job
    assert [daemon.do_step("Ana", job, minutes)["done"] for minutes in (10, 20)] == [False, True]
    status = daemon.boss("status")
    assert (status["finished"], status["orders"]["O1"]["finished"]) == (1, 1)
    assert status["workers"]["Ana"]["worked_minutes"] == 30


def test_scrap_releases_a_replacement_and_rework_does_not(local):
    daemon = local(rule="quota", orders="order,product,quantity | O1,P,1")
    daemon.worker("Ana", "scrapped", job=daemon.take("Ana"), reason="cracked")
    job = daemon.take("Ana")
    daemon.do_step("Ana", job, 10)
    assert daemon.worker("Ana", "rework", job=job, step=1)["step"] == 1
    assert daemon.take("Ben") is None
    order = daemon.boss("status")["orders"]["O1"]
    assert (job, order["scrapped"], order["reworked"], order["running"]) == ("O1.2", 1, 1, 1)


@pytest.mark.parametrize(
    ("counts", "error"), [({"good": -1}, "invalid"), ({"scrap": 11}, "too_many")]
)
def test_impossible_counts_change_nothing(daemon, counts, error):
    job = daemon.take("Ana")
    daemon.begin("Ana", job)
    before = daemon.state.copy()
    assert code(daemon.worker("Ana", "finished", job=job, station="A", **counts)) == error
    assert daemon.state == before


def test_a_pause_and_a_break_are_no_work_time(daemon):
    job = daemon.take("Ana", at=230)
    daemon.begin("Ana", job)
    assert daemon.worker("Ana", "paused", 234, job=job)["progress"] == 0.4
    daemon.worker("Ana", "resumed", 238, job=job)
    daemon.worker("Ana", "finished", 274, job=job, station="A")
    assert daemon.state.workers["Ana"].worked == 4 + 2 + 4


def test_a_paused_worker_can_be_freed_and_gets_the_piece_back(daemon):
    first = daemon.take("Ana")
    daemon.begin("Ana", first)
    daemon.worker("Ana", "paused", 5, job=first, free=True)
    second = daemon.take("Ana")
    assert daemon.worker("Ana", "resumed", job=first)["held"] is False
    daemon.worker("Ana", "scrapped", job=second)
    reply = daemon.worker("Ana", "next_job")
    assert (second != first, reply["job"], reply["progress"]) == (True, first, 0.5)


def test_another_able_station_wins_and_an_unable_one_is_refused(daemon):
    job = daemon.take("Ana")
    assert code(daemon.worker("Ana", "arrived", job=job, station="B2")) == "wrong_station"
    daemon.do_step("Ana", job, 10)
    assert daemon.worker("Ana", "next_station", job=job)["station"] == "B1"
    assert daemon.worker("Ana", "started", job=job, station="B2")["ok"]
    assert daemon.state.stations["B2"].working == [job]
    assert {"other_station", "missing_report"} <= daemon.alerts


def test_a_forgotten_finished_is_made_up_for(daemon):
    job = daemon.take("Ana")
    daemon.begin("Ana", job)
    daemon.worker("Ana", "started", 12, job=job, station="B1")
    assert daemon.worker("Ana", "finished", 30, job=job, station="B1")["done"]
    assert daemon.state.stations["A"].working == []
    assert "missing_report" in daemon.alerts


def test_a_forgotten_clock_out_hands_the_open_piece_over(daemon):
    job = daemon.take("Ana", at=470)
    daemon.begin("Ana", job, at=475)
    daemon.worker("Cy", "clock_in", 500)
    reply = daemon.worker("Cy", "next_job")
    assert (reply["job"], reply["progress"]) == (job, 0.5)
    assert not daemon.state.workers["Ana"].present
    assert {"no_clock_out", "open_job"} <= daemon.alerts


def test_a_clock_out_hands_over_at_once(daemon):
    job = daemon.take("Ana", at=470)
    assert daemon.worker("Ana", "clock_out", 483)["handed_over"] == job
    assert daemon.take("Cy") == job


def test_a_no_show_and_a_stranger(daemon):
    daemon.worker("Ana", "clock_in", -5)
    assert daemon.take("Cy", at=20)
    assert {"no_show:Ben", "unrostered:Cy"} == set(daemon.state.alerts)
    assert daemon.boss("status")["workers"]["Ben"]["state"] == "absent"
    assert daemon.take("Ben", at=40)
    assert "no_show" not in daemon.alerts


def test_a_repeated_id_gets_the_same_reply_after_a_restart(daemon, local):
    daemon.worker("Ana", "clock_in")
    message = {"id": "7", "type": "next_job", "at": stamp(1)}
    first = daemon.send("worker", "Ana", message)
    daemon.worker("Ana", "scrapped", 2, job=first["job"])
    again = local(rule="quota")
    assert again.send("worker", "Ana", message) == first
    assert not again.state.jobs
    assert again.send("worker", "Ben", message)["job"] == "O1.2"


def test_reports_out_of_order_count_once(daemon):
    job = daemon.take("Ana")
    daemon.worker("Ana", "finished", 10, job=job, station="A")
    assert daemon.worker("Ana", "started", 1, job=job, station="A")["late"]
    assert daemon.do_step("Ana", job, 20)["done"]
    assert daemon.worker("Ana", "finished", job=job, station="B1")["late"]
    assert daemon.state.finished == 1


def test_a_down_that_its_up_overtook_is_dropped(daemon):
    daemon.station("A", "up", 20)
    assert daemon.station("A", "down", 10)["late"]
    assert daemon.boss("status")["stations"]["A"]["state"] == "idle"


@pytest.mark.parametrize(("clock", "wrong"), [("wall", 600), ("wall", -9e6), ("events", 9e6)])
def test_a_wrong_clock_does_not_drag_the_time(local, clock, wrong):
    daemon = local(rule="quota", clock=clock)
    daemon.worker("Ben", "clock_in")
    reply = daemon.send("worker", "Ana", {"id": 1, "type": "clock_in", "at": stamp(wrong)})
    assert (reply["shift"], daemon.state.now, daemon.alerts) == ("T1", MONDAY, {"wrong_clock"})


def test_those_who_wait_for_a_broken_station_are_sent_elsewhere(daemon):
    job = daemon.take("Ana")
    daemon.do_step("Ana", job, 10)
    daemon.worker("Ana", "arrived", job=job, station="B1")
    daemon.station("B1", "down", reason="jam")
    (sent,) = daemon.notices
    assert (sent.name, type(sent.notice), sent.notice.station) == ("Ana", RedirectNotice, "B2")
    assert daemon.boss("status")["stations"]["B1"]["state"] == "down"
