"""Good tending, and each way to break it."""

import pytest

from tests.support.checking import BOTH, CREWS, faults
from tests.support.plants import plant

PAIR = [("W1", name, 0, 10, "parallel") for name in "AB"]
TEAM = [(worker, name, 0, 480, "team") for worker in ("W1", "W2", "W3") for name in "ABCD"]
FAST = {"orders": "order,product,quantity | O1,P,10 | O2,F,20"}
IN_TURN = [BOTH[0], ("O2", 1, 1, 20, "A", 10, 15, 25)]


@pytest.mark.parametrize(
    ("tables", "operations", "tending", "words"),
    [
        ({}, BOTH, PAIR, None),
        ({}, BOTH, TEAM, None),
        (FAST, IN_TURN, [("W1", "A", 0, 25, "single")], None),
        ({}, BOTH, PAIR[:1], "O2/1.1 is worked on for 0.00"),
        ({}, BOTH, [PAIR[0], ("W4", "B", 0, 10, "single")], "O2/1.1 is worked on for 0.00"),
        ({}, BOTH, [*PAIR, ("W2", "C", 470, 490, "single")], "W2 is not there"),
        (FAST, IN_TURN, [("W2", "A", 0, 25, "single")], "lacks its setup"),
        ({}, BOTH, [*PAIR, ("W1", "C", 0, 5, "parallel")], "no pair"),
        (FAST, [BOTH[0], ("O2", 1, 1, 20, "B", None, 0, 10)], PAIR, "faster than 150"),
        ({}, BOTH, PAIR + [(*row[:2], 1440, 1450, "parallel") for row in PAIR], "two days running"),
        ({}, BOTH, PAIR + [(*row[:2], 2880, 2890, "parallel") for row in PAIR], None),
        ({}, BOTH, TEAM[:8], "not in a team of three"),
        ({}, BOTH, [(*row[:3], 100, "team") for row in TEAM], "whole of shift"),
    ],
)
def test_crews(tables, operations, tending, words):
    found = faults(
        plant("[tending]\nmax_pieces_per_hour = 150", "queued", **CREWS | tables),
        operations,
        tending,
    )
    assert words in found if words else not found
