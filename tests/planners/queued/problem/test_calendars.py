"""The solvers' calendar arithmetic gives what the twin's does."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.queued.problem.calendars import Calendar
from twin import times

TIMES = st.integers(0, 60).map(lambda quarters: quarters / 4)
PAUSES = st.lists(st.tuples(TIMES, TIMES), max_size=5).map(times.merged)


@settings(max_examples=300)
@given(PAUSES, TIMES, TIMES)
def test_starts_ends_and_open_minutes_are_the_twins(pauses, at, minutes):
    calendar = Calendar.closed_in(pauses)
    start = times.next_open(at, pauses)
    assert calendar.next_open(at) == start
    assert calendar.work_end(start, minutes) == times.work_end(start, minutes, pauses)
    assert calendar.open_minutes(at, at + minutes) == times.work_between(at, at + minutes, pauses)


def test_on_the_edge_of_a_pause_work_ends_before_it_and_starts_after_it():
    calendar = Calendar.closed_in([(10, 25)])
    assert calendar.work_end(0, 10) == 10
    assert calendar.real_start(10) == 25


def test_times_count_from_the_origin_and_a_pause_under_way_is_cut():
    calendar = Calendar.closed_in([(0, 50), (90, 110), (120, 130)], origin=100)
    assert calendar.next_open(0) == 10
    assert calendar.work_end(10, 15) == pytest.approx(35)
