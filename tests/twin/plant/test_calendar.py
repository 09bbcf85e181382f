from datetime import datetime

import pytest

from tests.support.plants import ZONE, plant
from twin.times import to_minutes

WEEKLY = {
    "shifts": (
        "shift,start,end,days | Day,06:00,14:00,Mon-Thu | Day,06:00,11:00,Fri | Night,22:00,06:00,"
    ),
    "roster": "shift,worker | Day,Ana | Night,Ben",
    "breaks": "shift,start,end | Night,01:00,01:30",
    "holidays": "date | 2027-01-06",
}


def hours_from_noon(*day):
    noon = to_minutes(datetime(*day, 10), ZONE)
    shifts = plant(**WEEKLY).calendar.between(noon, noon + 13 * 60)
    return {shift.id: (shift.end - shift.start) / 60 for shift in shifts}


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ((2027, 1, 4), {"Day 2027-01-04": 8, "Night 2027-01-04": 8}),
        ((2027, 1, 8), {"Day 2027-01-08": 5, "Night 2027-01-08": 8}),
        ((2027, 1, 6), {}),
        ((2027, 3, 27), {"Night 2027-03-27": 7}),
        ((2027, 10, 30), {"Night 2027-10-30": 9}),
    ],
    ids=["across midnight", "short Friday", "holiday", "clocks go forward", "clocks go back"],
)
def test_weekly_shifts(day, expected):
    assert hours_from_noon(*day) == expected


def test_a_night_shifts_break_falls_after_midnight():
    at = to_minutes(datetime(2027, 1, 5, 1), ZONE)
    assert plant(**WEEKLY).calendar.between(at, at)[0].breaks == ((at, at + 30),)
