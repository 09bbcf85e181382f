"""Which sublots there are, and where and when each may run."""

import pytest

from tests.support.plants import MONDAY
from tests.support.queued_floor import HandFloor
from twin.flows.queued import actions, lots
from twin.state import events as ev
from twin.times import NEVER


def able(floor, job_id):
    return lots.able_stations(floor.plant, floor.state, floor.job(job_id))


def test_a_smaller_last_sublot_counts_as_one():
    assert lots.sublot_count(HandFloor().plant.routings["P"], 11) == 2 * 3


def test_a_sublot_is_found_before_its_lot_is_in_the_state():
    floor = HandFloor()
    assert floor.job("O1/2.2").sublot.left == 5
    assert not floor.state.lots


@pytest.mark.parametrize("job_id", ["O1/3.1", "O1/1.3", "O1/1.1+1", "O2/1.1", "O1"])
def test_a_job_id_that_names_no_sublot_finds_none(job_id):
    assert HandFloor().job(job_id) is None


def test_an_order_on_hold_has_no_open_lots():
    floor = HandFloor()
    floor.start("A", "O1/1.1")
    floor.emit([ev.OrderStatusSet(MONDAY, "O1", "held")])
    assert not list(lots.open_lots(floor.plant, floor.state))


def test_pieces_arrive_when_their_feeder_has_ended_and_they_have_travelled():
    floor = HandFloor(travel="from,to,minutes | A,B1,3")
    floor.run("A", "O1/1.1", 0, 5)
    assert lots.arrival(floor.plant, floor.state, floor.job("O1/2.1"), "B1") == MONDAY + 8
    assert lots.arrival(floor.plant, floor.state, floor.job("O1/2.1"), "B2") == MONDAY + 5
    assert lots.arrival(floor.plant, floor.state, floor.job("O1/2.2"), "B1") == NEVER


@pytest.mark.parametrize(("rule", "stations"), [("free", ["B1", "B2"]), ("one-station", ["B2"])])
def test_a_begun_step_stays_on_its_station_unless_sublots_are_free(rule, stations):
    floor = HandFloor(f'sublots = "{rule}"')
    floor.run("A", "O1/1.1", 0, 5)
    floor.start("B2", "O1/2.1", 5)
    assert able(floor, "O1/2.2") == stations


def test_a_begun_step_may_leave_a_station_that_is_down():
    floor = HandFloor()
    floor.run("A", "O1/1.1", 0, 5)
    floor.run("B2", "O1/2.1", 5, 20)
    floor.emit([ev.StationDown(MONDAY + 20, "B2")])
    assert able(floor, "O1/2.2") == ["B1", "B2"]


def test_a_pin_takes_the_rest_of_its_step_along():
    floor = HandFloor()
    floor.emit([ev.Pinned(MONDAY, "O1/2.1", "B2")])
    assert able(floor, "O1/2.2") == ["B2"]


@pytest.mark.parametrize(("rule", "job_id"), [("together", "O1/1.2"), ("one-station", None)])
def test_only_sublots_that_run_together_must_follow_one_another(rule, job_id):
    floor = HandFloor(f'sublots = "{rule}"')
    floor.run("A", "O1/1.1", 0, 5)
    job = lots.follow_up(floor.plant, floor.state, "A")
    assert (job.id if job else None) == job_id


def test_a_sublot_is_stuck_behind_one_that_is_set_aside():
    floor = HandFloor()
    floor.start("A", "O1/1.1")
    floor.emit(actions.give_back(floor.plant, floor.state, "A", MONDAY + 1, aside=True))
    assert lots.is_stuck(floor.plant, floor.state, floor.job("O1/2.1"))
    assert not lots.is_stuck(floor.plant, floor.state, floor.job("O1/2.2"))
