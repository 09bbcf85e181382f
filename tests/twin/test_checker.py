"""A good schedule, and each way to break it."""

import pytest

from tests.support.plants import MONDAY, plant
from twin.checker.operations import find_faults
from twin.floor import initial_state
from twin.schedule import Operation, Schedule, Tending

SHOP = {
    "routings": "product,step,station,minutes,sublot | P,1,A,1,5 | P,2,B1,1,5 | P,2,B2,1,5 "
    "| Q,1,B1,1,",
    "orders": "order,product,quantity,release | O1,P,10,2027-01-04 06:00 | O2,Q,2,2027-01-04 06:05",
    "travel": "from,to,minutes | A,B1,1",
    "setups": "minutes | 2",
    "downtime": "station,start,end | B1,2027-01-04 06:30,2027-01-04 06:40",
}


def operation(order, step, sublot, quantity, station, setup, start, end):
    times = (None if each is None else MONDAY + each for each in (setup, start, end))
    return Operation(order, step, sublot, quantity, station, *times)


GOOD = [
    ("O1", 1, 1, 5, "A", None, 0, 5),
    ("O1", 1, 2, 5, "A", None, 5, 10),
    ("O1", 2, 1, 5, "B1", None, 6, 11),
    ("O1", 2, 2, 5, "B1", None, 11, 16),
    ("O2", 1, 1, 2, "B1", 16, 18, 20),
]


def faults(floor, operations, tending=()):
    rows = [Tending(w, s, MONDAY + a, MONDAY + b, mode) for w, s, a, b, mode in tending]
    schedule = Schedule([operation(*each) for each in operations if each], rows)
    return " ".join(find_faults(floor, initial_state(floor, MONDAY), schedule))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, None),
        ({4: None}, "is missing"),
        ({4: GOOD[3]}, "stands twice"),
        ({4: ("O2", 1, 1, 3, "B1", 16, 18, 21)}, "3 pieces"),
        ({4: ("O2", 1, 1, 2, "A", 16, 18, 20)}, "cannot run on A"),
        ({4: ("O2", 1, 1, 2, "B1", 16, 18, 19)}, "worked on for 1.00"),
        ({4: ("O2", 1, 1, 2, "B1", 16, 29, 31)}, "worked on for 1.00"),
        ({4: ("O2", 1, 1, 2, "B1", None, 16, 18)}, "lacks its setup"),
        ({4: ("O2", 1, 1, 2, "B1", 15, 18, 20)}, "overlaps"),
        (
            {4: ("O2", 1, 1, 2, "B1", None, 1, 3), 2: ("O1", 2, 1, 5, "B1", 3, 6, 11)},
            "before its order is released",
        ),
        ({2: ("O1", 2, 1, 5, "B1", None, 5, 10)}, "before the pieces of O1/1.1"),
        ({3: ("O1", 2, 2, 5, "B2", None, 11, 16)}, "spread over 2"),
        ({3: ("O1", 2, 2, 5, "B1", 20, 22, 27)}, "comes between"),
    ],
)
def test_operations(changes, words):
    found = faults(plant(flow="queued", **SHOP), (dict(enumerate(GOOD)) | changes).values())
    assert words in found if words else not found


CREWS = {
    "stations": "station | A | B | C | D",
    "routings": "product,step,station,minutes | "
    + " | ".join(f"P,1,{s},1 | F,1,{s},0.5" for s in "ABCD"),
    "orders": "order,product,quantity | O1,P,10 | O2,P,10",
    "workers": "worker,team,setup | W1,T,yes | W2,T,no | W3,T,no | W4,,no",
    "skills": "worker,product,percent | W1,P,100 | W1,F,100 | W2,P,100 | W2,F,100",
    "shifts": "shift,start,end | Day,06:00,14:00",
    "roster": "shift,worker | Day,W1 | Day,W2 | Day,W3 | Day,W4",
    "groups": "group,station | Pair,A | Pair,B | Cell,A | Cell,B | Cell,C | Cell,D",
    "setups": "minutes | 5",
}
BOTH = [("O1", 1, 1, 10, "A", None, 0, 10), ("O2", 1, 1, 10, "B", None, 0, 10)]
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
