import pickle

from tests.support.plants import MONDAY, plant, stamp
from twin.times import DAY, NEVER, next_open, work_between


def shop(shifts="shift,start,end,days | Day,06:00,14:00,Mon-Fri", **tables):
    return plant(flow="queued", shifts=shifts, station_shifts="station,shift | A,Day", **tables)


def open_minutes(floor, start, days, overtime=None, station="A"):
    closed = floor.closed_times(station, start, overtime or {})
    return work_between(start, start + days * DAY, closed)


def test_a_week_has_the_shifts_less_breaks_and_holidays():
    floor = shop(breaks="shift,start,end | Day,10:00,10:30", holidays="date | 2027-01-06")
    assert open_minutes(floor, MONDAY, 7) == 4 * 450
    assert open_minutes(floor, MONDAY, 7, station="B1") == 7 * DAY


def test_the_hours_hold_in_any_year():
    floor = shop()
    assert [open_minutes(floor, MONDAY + weeks * 7 * DAY, 7) for weeks in (0, 520, 1)] == [2400] * 3


def test_overtime_keeps_a_station_open_with_its_shift():
    assert open_minutes(shop(), MONDAY, 1, {"Day 2027-01-04": MONDAY + 540}) == 540


def test_a_station_with_only_dated_shifts_never_opens_after_the_last():
    floor = shop(f"shift,start,end | Day,{stamp(60)},{stamp(120)}")
    closed = floor.closed_times("A", MONDAY, {})
    assert (next_open(MONDAY, closed), next_open(MONDAY + 120, closed)) == (MONDAY + 60, NEVER)


def test_the_laid_out_hours_are_not_sent_with_the_plant():
    floor = shop()
    size = len(pickle.dumps(floor.hours))
    floor.closed_times("A", MONDAY, {})
    floor.calendar._shifts_by_day.clear()
    assert len(pickle.dumps(floor.hours)) == size
