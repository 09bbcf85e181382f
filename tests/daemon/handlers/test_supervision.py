"""Absences, downtime and overtime."""

import pytest

from tests.support.plants import MONDAY, stamp
from twin.floor.shifts import crew

DAILY = "shift,start,end,days | T1,06:00,14:00,Mon-Fri | T2,15:00,22:00,Sat"
MONTH = 30 * 1440
LEAVE = (MONDAY + MONTH, MONDAY + MONTH + 600)


@pytest.fixture
def daemon(local):
    return local(rule="quota", shifts=DAILY)


@pytest.mark.parametrize("today", [{}, {"start": stamp(60), "minutes": 60}])
def test_taking_back_todays_absence_leaves_next_months(daemon, today):
    daemon.boss("absence", worker="Ana", start=stamp(MONTH), minutes=600)
    daemon.boss("absence", worker="Ana", **today)
    for _ in range(2):
        assert daemon.boss("absence", worker="Ana", cancel=True)["ok"]
        assert daemon.state.workers["Ana"].absences == (LEAVE,)
    daemon.boss("absence", worker="Ana", start=stamp(MONTH), cancel=True)
    assert daemon.state.workers["Ana"].absences == ()


@pytest.mark.parametrize("today", [{}, {"minutes": 90}])
def test_a_station_that_is_up_again_keeps_its_next_service(daemon, today):
    daemon.boss("downtime", station="A", start=stamp(MONTH), minutes=600)
    daemon.boss("downtime", station="A", **today)
    daemon.boss("downtime", station="A", cancel=True)
    assert daemon.boss("status")["stations"]["A"]["state"] == "idle"
    assert daemon.state.stations["A"].downtime == (LEAVE,)


def test_someone_who_went_home_is_not_planned_and_someone_at_the_dentist_is(daemon):
    for name in ("Ana", "Ben"):
        daemon.worker(name, "clock_in")
    daemon.boss("absence", worker="Ana", start=stamp(MONTH), minutes=600)
    daemon.worker("Ana", "clock_out", 60)
    daemon.boss("absence", worker="Ben", minutes=60)
    (shift,) = daemon.state.shifts.values()
    assert crew(daemon.controller.plant, daemon.state, shift) == ["Ben"]


@pytest.mark.parametrize("named", [{}, {"shift": "T1 2027-01-04"}])
def test_a_shift_that_has_just_ended_can_be_made_longer(daemon, named):
    daemon.worker("Ana", "clock_in", 450)
    reply = daemon.boss("overtime", 482, minutes=120, **named)
    assert (reply["shift"], reply["end"]) == ("T1 2027-01-04", stamp(600))
    assert daemon.worker("Ana", "next_job")["job"]
    assert daemon.boss("status")["shift"]["name"] == "T1"


def test_long_after_a_shift_overtime_means_the_next_and_a_worker_is_told_when_that_is(daemon):
    assert daemon.boss("overtime", 900, minutes=60)["shift"] == "T1 2027-01-05"
    assert daemon.worker("Ana", "next_job")["reason"].endswith("your next one begins Tue 06:00")


def test_downtime_and_overtime(local):
    daemon = local(rule="quota")
    daemon.boss("downtime", station="A", start=stamp(10), minutes=20)
    assert [daemon.boss("status", at)["stations"]["A"]["state"] for at in (5, 15, 35)] == [
        "idle",
        "down",
        "idle",
    ]
    assert daemon.boss("overtime", minutes=60)["end"] == stamp(540)
    assert daemon.worker("Ana", "clock_in")["until"] == stamp(540)
