"""The floor does not follow the plan. Each test is a row of docs/floor.md."""

import pytest

from tests.support.local import code
from tests.support.plants import MONDAY, stamp
from twin.protocol.notices import RedirectNotice


@pytest.fixture
def d(local):
    return local(rule="quota", breaks="shift,start,end | T1,10:00,10:30")


def test_a_whole_piece(d):
    job = d.take("Ana")
    assert d.worker("Ana", "next_job")["job"] == job
    assert [d.do_step("Ana", job, minutes)["done"] for minutes in (10, 20)] == [False, True]
    status = d.boss("status")
    assert (status["finished"], status["orders"]["O1"]["finished"]) == (1, 1)
    assert status["workers"]["Ana"]["worked_minutes"] == 30


def test_scrap_releases_a_replacement_and_rework_does_not(local):
    d = local(rule="quota", orders="order,product,quantity | O1,P,1")
    d.worker("Ana", "scrapped", job=d.take("Ana"), reason="cracked")
    job = d.take("Ana")
    d.do_step("Ana", job, 10)
    assert d.worker("Ana", "rework", job=job, step=1)["step"] == 1
    assert d.take("Ben") is None
    order = d.boss("status")["orders"]["O1"]
    assert (job, order["scrapped"], order["reworked"], order["running"]) == ("O1.2", 1, 1, 1)


@pytest.mark.parametrize(
    ("counts", "error"), [({"good": -1}, "invalid"), ({"scrap": 11}, "too_many")]
)
def test_impossible_counts_change_nothing(d, counts, error):
    job = d.take("Ana")
    d.begin("Ana", job)
    before = d.state.copy()
    assert code(d.worker("Ana", "finished", job=job, station="A", **counts)) == error
    assert d.state == before


def test_a_pause_and_a_break_are_no_work_time(d):
    job = d.take("Ana", at=230)
    d.begin("Ana", job)
    assert d.worker("Ana", "paused", 234, job=job)["progress"] == 0.4
    d.worker("Ana", "resumed", 238, job=job)
    d.worker("Ana", "finished", 274, job=job, station="A")
    assert d.state.workers["Ana"].worked == 4 + 2 + 4


def test_a_paused_worker_can_be_freed_and_gets_the_piece_back(d):
    first = d.take("Ana")
    d.begin("Ana", first)
    d.worker("Ana", "paused", 5, job=first, free=True)
    second = d.take("Ana")
    assert d.worker("Ana", "resumed", job=first)["held"] is False
    d.worker("Ana", "scrapped", job=second)
    reply = d.worker("Ana", "next_job")
    assert (second != first, reply["job"], reply["progress"]) == (True, first, 0.5)


def test_another_able_station_wins_and_an_unable_one_is_refused(d):
    job = d.take("Ana")
    assert code(d.worker("Ana", "arrived", job=job, station="B2")) == "wrong_station"
    d.do_step("Ana", job, 10)
    assert d.worker("Ana", "next_station", job=job)["station"] == "B1"
    assert d.worker("Ana", "started", job=job, station="B2")["ok"]
    assert d.state.stations["B2"].working == [job]
    assert {"other_station", "missing_report"} <= d.alerts


def test_a_forgotten_finished_is_made_up_for(d):
    job = d.take("Ana")
    d.begin("Ana", job)
    d.worker("Ana", "started", 12, job=job, station="B1")
    assert d.worker("Ana", "finished", 30, job=job, station="B1")["done"]
    assert d.state.stations["A"].working == [] and "missing_report" in d.alerts


def test_a_forgotten_clock_out_hands_the_open_piece_over(d):
    job = d.take("Ana", at=470)
    d.begin("Ana", job, at=475)
    d.worker("Cy", "clock_in", 500)
    reply = d.worker("Cy", "next_job")
    assert (reply["job"], reply["progress"]) == (job, 0.5)
    assert not d.state.workers["Ana"].present and {"no_clock_out", "open_job"} <= d.alerts


def test_a_clock_out_hands_over_at_once(d):
    job = d.take("Ana", at=470)
    assert d.worker("Ana", "clock_out", 483)["handed_over"] == job
    assert d.take("Cy") == job


def test_a_no_show_and_a_stranger(d):
    d.worker("Ana", "clock_in", -5)
    assert d.take("Cy", at=20)
    assert {"no_show:Ben", "unrostered:Cy"} == set(d.state.alerts)
    assert d.boss("status")["workers"]["Ben"]["state"] == "absent"
    assert d.take("Ben", at=40) and "no_show" not in d.alerts


def test_a_repeated_id_gets_the_same_reply_after_a_restart(d, local):
    d.worker("Ana", "clock_in")
    message = {"id": "7", "type": "next_job", "at": stamp(1)}
    first = d.send("worker", "Ana", message)
    d.worker("Ana", "scrapped", 2, job=first["job"])
    again = local(rule="quota")
    assert again.send("worker", "Ana", message) == first
    assert not again.state.jobs
    assert again.send("worker", "Ben", message)["job"] == "O1.2"


def test_reports_out_of_order_count_once(d):
    job = d.take("Ana")
    d.worker("Ana", "finished", 10, job=job, station="A")
    assert d.worker("Ana", "started", 1, job=job, station="A")["late"]
    assert d.do_step("Ana", job, 20)["done"]
    assert d.worker("Ana", "finished", job=job, station="B1")["late"]
    assert d.state.finished == 1


def test_a_down_that_its_up_overtook_is_dropped(d):
    d.station("A", "up", 20)
    assert d.station("A", "down", 10)["late"]
    assert d.boss("status")["stations"]["A"]["state"] == "idle"


@pytest.mark.parametrize(("clock", "wrong"), [("wall", 600), ("wall", -9e6), ("events", 9e6)])
def test_a_wrong_clock_does_not_drag_the_time(local, clock, wrong):
    d = local(rule="quota", clock=clock)
    d.worker("Ben", "clock_in")
    reply = d.send("worker", "Ana", {"id": 1, "type": "clock_in", "at": stamp(wrong)})
    assert (reply["shift"], d.state.now, d.alerts) == ("T1", MONDAY, {"wrong_clock"})


def test_those_who_wait_for_a_broken_station_are_sent_elsewhere(d):
    job = d.take("Ana")
    d.do_step("Ana", job, 10)
    d.worker("Ana", "arrived", job=job, station="B1")
    d.station("B1", "down", reason="jam")
    (sent,) = d.notices
    assert (sent.name, type(sent.notice), sent.notice.station) == ("Ana", RedirectNotice, "B2")
    assert d.boss("status")["stations"]["B1"]["state"] == "down"
