"""Rows of tending, grouped into stints."""

from twin.state.schedule import Tending
from twin.state.stints import Stint, stations_by_stint


def test_stations_that_a_worker_tends_at_once_share_a_stint():
    rows = [
        Tending("Ana", "A", 0, 10, "parallel"),
        Tending("Ana", "B", 0, 10, "parallel"),
        Tending("Ana", "B", 10, 20, "single"),
    ]
    assert stations_by_stint(rows) == {
        Stint("Ana", 0, 10, "parallel"): ["A", "B"],
        Stint("Ana", 10, 20, "single"): ["B"],
    }
