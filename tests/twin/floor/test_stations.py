"""When a station can work."""

import pytest

from tests.support.plants import MONDAY
from tests.support.queued_floor import HandFloor
from twin.floor.stations import expected_up, planned_stops, station_state
from twin.state import events as ev

DOWNTIME = "station,start,end | A,2027-01-04 07:00,2027-01-04 08:00"


def test_downtime_of_the_table_and_of_supervisors_is_joined():
    floor = HandFloor(downtime=DOWNTIME)
    floor.emit([ev.DowntimeMarked(MONDAY, "A", MONDAY + 100, MONDAY + 150)])
    assert planned_stops(floor.plant, floor.state, "A") == ((MONDAY + 60, MONDAY + 150),)


@pytest.mark.parametrize(("until", "up"), [(MONDAY + 25, 25), (MONDAY + 5, 70), (None, 70)])
def test_an_outage_lasts_until_its_end_or_else_for_a_usual_repair(until, up):
    floor = HandFloor()
    floor.emit([ev.StationDown(MONDAY, "A", until=until)])
    floor.tick(10)
    assert expected_up(floor.plant, floor.state, "A") == MONDAY + up


def test_a_repair_that_ends_in_downtime_lasts_until_that_is_over():
    floor = HandFloor(downtime=DOWNTIME)
    floor.emit([ev.StationDown(MONDAY, "A", until=MONDAY + 90)])
    assert expected_up(floor.plant, floor.state, "A") == MONDAY + 120


def test_a_machine_is_believed_before_reports_but_not_before_a_known_stop():
    floor = HandFloor(downtime=DOWNTIME)
    floor.start("A", "O1/1.1")
    assert station_state(floor.plant, floor.state, "A") == "busy"
    floor.emit([ev.Signalled(MONDAY, "A", "idle")])
    assert station_state(floor.plant, floor.state, "A") == "idle"
    floor.tick(61)
    assert station_state(floor.plant, floor.state, "A") == "down"
