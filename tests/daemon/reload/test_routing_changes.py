"""Old and new steps are matched by their numbers and their stations."""

import pytest

from daemon.reload.routing_changes import Routing, is_rearranged, match_steps, skips_or_repeats


def steps(stations, minutes=1.0, numbers=()):
    """A routing with one step for each letter, which is its station."""
    return Routing([{name: minutes} for name in stations], numbers or range(1, len(stations) + 1))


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
    assert skips_or_repeats(steps("ABC"), steps(new), before=2) == is_harmful


def test_other_minutes_or_another_station_are_no_rearrangement():
    assert not is_rearranged(steps("AB"), steps("AX", minutes=2.0))
    assert is_rearranged(steps("AB"), steps("BA"))


@pytest.mark.parametrize(
    ("new", "numbers", "matches"),
    [
        ("AXC", (10, 20, 30), [0, 1, 2]),  # Step 20 has moved to another station.
        ("AXC", (10, 25, 30), [0, None, 2]),  # Step 20 has gone, and 25 is new.
        ("ABBC", (10, 15, 20, 30), [0, None, 1, 2]),  # The stations alone would pair 15 with 20.
        ("ABC", (20, 30, 40), [0, 1, 2]),  # The steps were renumbered.
    ],
)
def test_numbers_tell_steps_apart(new, numbers, matches):
    assert match_steps(steps("ABC", numbers=(10, 20, 30)), steps(new, numbers=numbers)) == matches
