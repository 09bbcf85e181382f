from collections import namedtuple

from twin.state.lanes import in_lanes

Bar = namedtuple("Bar", "start end")


def test_a_bar_takes_the_first_lane_that_is_free():
    first, second, third = Bar(0, 10), Bar(5, 20), Bar(9.999, 30)
    assert in_lanes([first, second, third]) == [[first, third], [second]]


def test_a_station_without_work_has_its_row():
    assert in_lanes([]) == [[]]
