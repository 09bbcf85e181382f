"""A system clock that jumps ahead, and is then put right."""

import pytest

from tests.support.plants import MONDAY, stamp

DAILY = "shift,start,end,days | T1,06:00,14:00,Mon-Fri | T2,15:00,22:00,Sat"
MONTH = 30 * 1440
LEAVE = (MONDAY + MONTH, MONDAY + MONTH + 600)


def jump(d, minutes):
    d.now = minutes
    d.controller.follow_wall_clock(MONDAY + minutes)
    d.ledger.commit()


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("days", [1, 365])
def test_the_plant_goes_on_after_the_clock_was_ahead(local, days, restart):
    d = local(rule="quota", clock="wall", shifts=DAILY)
    d.boss("absence", worker="Ana", start=stamp(MONTH), minutes=600)
    job = d.take("Ana")
    d.begin("Ana", job)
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
    job = d.station("A", "next_job")["job"]
    d.station("A", "started", job=job)
    jump(d, 9000)
    d.station("A", "finished", job=job)
    jump(d, 5)
    assert d.station("B1", "next_job")["job"] == "O1/2.1"
