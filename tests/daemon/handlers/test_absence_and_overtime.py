"""Absences, downtime and overtime."""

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
