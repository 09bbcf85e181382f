"""What a station does with a sublot."""

import pytest

from tests.support.plants import MONDAY
from tests.support.queued_floor import HandFloor
from twin.flows.queued import actions
from twin.state import events as ev


def test_downtime_is_not_time_spent_on_a_sublot():
    floor = HandFloor(downtime="station,start,end | A,2027-01-04 06:02,2027-01-04 06:12")
    floor.start("A", "O1/1.1")
    floor.tick(13)
    assert actions.spent(floor.plant, floor.state, "A", MONDAY + 13) == 3
    assert actions.expected_end(floor.plant, floor.state, floor.job("O1/1.1")) == MONDAY + 15


def test_a_paused_station_spends_no_time():
    floor = HandFloor()
    floor.start("A", "O1/1.1")
    floor.emit([actions.book_progress(floor.plant, floor.state, "A", MONDAY + 2, paused=True)])
    assert actions.spent(floor.plant, floor.state, "A", MONDAY + 60) == 2


def test_a_sublot_that_runs_over_is_expected_to_end_soon():
    floor = HandFloor()
    floor.start("A", "O1/1.1")
    floor.tick(60)
    assert actions.minutes_left(floor.plant, floor.state, floor.job("O1/1.1")) == pytest.approx(0.1)


def test_a_setup_is_due_only_for_another_step():
    floor = HandFloor(
        routings="product,step,station,minutes,sublot | P,1,A,1,5 | P,2,A,1,5", setups="minutes | 8"
    )
    floor.run("A", "O1/1.1", 0, 5)
    assert actions.setup_minutes(floor.plant, floor.state, "A", floor.job("O1/1.2")) == 0
    floor.assign("A", "O1/2.1", 5)
    floor.tick(8)
    assert actions.setup_minutes(floor.plant, floor.state, "A", floor.job("O1/2.1")) == 8 - 3


def test_a_sublot_that_is_given_back_leaves_its_minutes_with_the_station():
    floor = HandFloor()
    floor.start("A", "O1/1.1")
    events = list(actions.give_back(floor.plant, floor.state, "A", MONDAY + 2))
    assert events == [ev.Returned(MONDAY + 2, "O1/1.1", worked=2, begun=True)]


def test_only_the_last_step_earns_minutes():
    floor = HandFloor()
    assert floor.run("A", "O1/1.1", 0, 5).earned == 0
    assert floor.run("B1", "O1/2.1", 5, 15).earned == 5 * (1 + 2.5)
