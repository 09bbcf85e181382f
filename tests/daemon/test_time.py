"""Absences, downtime, overtime, and a system clock that jumps."""

import pytest

from tests.support.plants import MONDAY, stamp
from twin.floor.shifts import crew

DAILY = "shift,start,end,days | T1,06:00,14:00,Mon-Fri | T2,15:00,22:00,Sat"
MONTH = 30 * 1440
LEAVE = (MONDAY + MONTH, MONDAY + MONTH + 600)


@pytest.fixture
def d(local):
    return local(rule="quota", shifts=DAILY)


@pytest.mark.parametrize("today", [{}, {"start": stamp(60), "minutes": 60}])
def test_taking_back_todays_absence_leaves_next_months(d, today):
    d.boss("absence", worker="Ana", start=stamp(MONTH), minutes=600)
    d.boss("absence", worker="Ana", **today)
    for _ in range(2):
        assert d.boss("absence", worker="Ana", cancel=True)["ok"]
        assert d.state.workers["Ana"].absences == (LEAVE,)
    d.boss("absence", worker="Ana", start=stamp(MONTH), cancel=True)
    assert d.state.workers["Ana"].absences == ()


@pytest.mark.parametrize("today", [{}, {"minutes": 90}])
def test_a_station_that_is_up_again_keeps_its_next_service(d, today):
    d.boss("downtime", station="A", start=stamp(MONTH), minutes=600)
    d.boss("downtime", station="A", **today)
    d.boss("downtime", station="A", cancel=True)
    assert d.boss("status")["stations"]["A"]["state"] == "idle"
    assert d.state.stations["A"].downtime == (LEAVE,)


def test_someone_who_went_home_is_not_planned_and_someone_at_the_dentist_is(d):
    for name in ("Ana", "Ben"):
        d.worker(name, "clock_in")
    d.boss("absence", worker="Ana", start=stamp(MONTH), minutes=600)
    d.worker("Ana", "clock_out", 60)
    d.boss("absence", worker="Ben", minutes=60)
    (shift,) = d.state.shifts.values()
    assert crew(d.controller.plant, d.state, shift) == ["Ben"]


@pytest.mark.parametrize("named", [{}, {"shift": "T1 2027-01-04"}])
def test_a_shift_that_has_just_ended_can_be_made_longer(d, named):
    d.worker("Ana", "clock_in", 450)
    reply = d.boss("overtime", 482, minutes=120, **named)
    assert (reply["shift"], reply["end"]) == ("T1 2027-01-04", stamp(600))
    assert d.worker("Ana", "next_job")["job"] and d.boss("status")["shift"]["name"] == "T1"


def test_long_after_a_shift_overtime_means_the_next_and_a_worker_is_told_when_that_is(d):
    assert d.boss("overtime", 900, minutes=60)["shift"] == "T1 2027-01-05"
    assert d.worker("Ana", "next_job")["reason"].endswith("your next one begins Tue 06:00")


def jump(d, minutes):
    d.now = minutes
    d.controller.follow_wall_clock(MONDAY + minutes)
    d.ledger.commit()


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("days", [1, 365])
def test_the_plant_goes_on_after_the_clock_was_ahead(local, days, restart):
    d = local(rule="quota", clock="wall", shifts=DAILY)
    d.boss("absence", worker="Ana", start=stamp(MONTH), minutes=600)
    d.begin("Ana", job := d.take("Ana"))
    jump(d, days * 1440 + 60)
    assert not d.state.workers["Ana"].present
    if restart:
        d.now = 10
        d = local(rule="quota", clock="wall", shifts=DAILY)
    jump(d, 10)
    status = d.boss("status")
    assert (status["now"], status["shift"]["id"]) == (stamp(10), "T1 2027-01-04")
    assert d.alerts == {"clock_set_back"} and d.state.workers["Ana"].absences == (LEAVE,)
    assert d.worker("Ana", "finished", job=job, station="A")["ok"] and d.take("Ben")
    assert d.journal.recover()[0] == d.state and d.journal.last_time() == MONDAY + 10


def test_pieces_that_were_reported_under_a_false_clock_go_on_at_once(local):
    d = local(flow="queued", rule="fif", clock="wall")
    d.station("A", "started", job=(job := d.station("A", "next_job")["job"]))
    jump(d, 9000)
    d.station("A", "finished", job=job)
    jump(d, 5)
    assert d.station("B1", "next_job")["job"] == "O1/2.1"
