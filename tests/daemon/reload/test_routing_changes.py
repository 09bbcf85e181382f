"""Steps have no names, so old and new ones are matched by their stations."""

import pytest

from daemon.reload.routing_changes import is_rearranged, match_steps, skips_or_repeats


def steps(stations, minutes=1.0):
    """A routing with one step for each letter, which is its station."""
    return [{station: minutes} for station in stations]


@pytest.mark.parametrize(
    ("new", "matches"),
    [("ABC", [0, 1, 2]), ("ACB", [0, 2, 1]), ("XABC", [None, 0, 1, 2]), ("AC", [0, 2])],
)
def test_a_step_is_found_wherever_it_has_gone(new, matches):
    assert match_steps(steps("ABC"), steps(new)) == matches


@pytest.mark.parametrize(
    ("new", "is_harmful"),
    [("ACB", False), ("XBC", False), ("AXBC", False), ("BAC", True), ("XABC", True), ("BC", True)],
)
def test_only_a_change_among_the_passed_steps_skips_or_repeats_one(new, is_harmful):
    assert skips_or_repeats(steps("ABC"), steps(new), passed=1) == is_harmful


def test_other_minutes_or_another_station_are_no_rearrangement():
    assert not is_rearranged(steps("AB"), steps("AX", minutes=2.0))
    assert is_rearranged(steps("AB"), steps("BA"))
