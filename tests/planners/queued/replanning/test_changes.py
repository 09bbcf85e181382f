"""The moves that a new schedule makes."""

from planners.queued.replanning.changes import changes
from twin.state.schedule import Operation, Schedule

OLD = [(f"{order}/1.1", "A") for order in "WXYZ"]


def schedule(*places):
    """One operation a minute, for each pair of order and station."""
    return Schedule(
        [
            Operation(order, 1, 1, 1, station, None, minute, minute + 1)
            for minute, (order, station) in enumerate(places)
        ]
    )


def test_one_job_that_passes_three_is_one_move():
    assert changes(OLD, schedule("ZA", "WA", "XA", "YA")) == ["Z/1.1 has a new rank on A"]


def test_a_change_of_station_is_a_move_and_a_new_job_is_none():
    assert changes(OLD, schedule("NA", "WA", "XB", "YA")) == ["X/1.1 from A to B"]
