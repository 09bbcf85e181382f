"""A good schedule, and each way to break it."""

import pytest

from tests.support.checking import begin, faults
from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state
from twin.state import events as ev
from twin.state.apply import apply

SHOP = {
    "routings": "product,step,station,minutes,sublot | P,1,A,1,5 | P,2,B1,1,5 | P,2,B2,1,5 "
    "| Q,1,B1,1,",
    "orders": "order,product,quantity,release | O1,P,10,2027-01-04 06:00 | O2,Q,2,2027-01-04 06:05",
    "travel": "from,to,minutes | A,B1,1",
    "setups": "minutes | 2",
    "downtime": "station,start,end | B1,2027-01-04 06:30,2027-01-04 06:40",
}


GOOD = [
    ("O1", 1, 1, 5, "A", None, 0, 5),
    ("O1", 1, 2, 5, "A", None, 5, 10),
    ("O1", 2, 1, 5, "B1", None, 6, 11),
    ("O1", 2, 2, 5, "B1", None, 11, 16),
    ("O2", 1, 1, 2, "B1", 16, 18, 20),
]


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
        ({4: ("O2", 1, 1, 2, "B1", 16, 18, float("nan"))}, "no number"),
    ],
)
def test_operations(changes, words):
    found = faults(plant(flow="queued", **SHOP), (dict(enumerate(GOOD)) | changes).values())
    assert words in found if words else not found


LIVE = {
    "routings": "product,step,station,minutes,sublot | P,1,B1,2,5 | P,1,B2,2,5 | Q,1,B1,1,"
    " | Q,1,B2,1,",
    "orders": "order,product,quantity | O1,P,10 | O2,Q,4",
}
RUNNING = ("O1", 1, 1, 5, "B1", None, 4, 10)
NEXT = ("O1", 1, 2, 5, "B1", None, 10, 20)
OTHER = ("O2", 1, 1, 4, "B2", None, 4, 8)


def floor_at_work(*events, **tables):
    """At minute 4, when B1 is four minutes into the ten of O1/1.1."""
    floor = plant(flow="queued", **LIVE | tables)
    state = initial_state(floor, MONDAY)
    begin(floor, state, "O1/1.1", "B1")
    for event in (ev.SublotStarted(MONDAY, "O1/1.1"), ev.Ticked(MONDAY + 4), *events):
        apply(state, event)
    return floor, state


def other_at(station, start, end=None):
    return "O2", 1, 1, 4, station, None, start, end or start + 4


NOW = MONDAY + 4
DOWN = [ev.StationDown(NOW, "B2", "jam", MONDAY + 30)]
DOWN_WITH_NO_END = [ev.StationDown(NOW, "B2", "jam", None)]
PINNED = [ev.Pinned(NOW, "O2/1.1", "B2", MONDAY + 15)]
HELD = [ev.OrderStatusSet(NOW, "O1", "held")]


@pytest.mark.parametrize(
    ("events", "operations", "words"),
    [
        ([], [RUNNING, NEXT, OTHER], None),
        (DOWN, [RUNNING, NEXT, other_at("B2", 30)], None),
        (DOWN, [RUNNING, NEXT, OTHER], "O2/1.1 is worked on for 0.00"),
        (DOWN, [RUNNING, NEXT, other_at("B2", 30, 99)], "worked on for 69.00"),
        (DOWN_WITH_NO_END, [RUNNING, NEXT, other_at("B2", 64)], None),
        (DOWN_WITH_NO_END, [RUNNING, NEXT, other_at("B2", 62)], "worked on for 2.00"),
        (PINNED, [RUNNING, NEXT, other_at("B2", 15)], None),
        (PINNED, [RUNNING, NEXT, other_at("B2", 16)], None),
        (PINNED, [RUNNING, NEXT, OTHER], "before the time that it is pinned to"),
        (PINNED, [RUNNING, NEXT, other_at("B1", 20)], "pinned to B2, but runs on B1"),
        ([], [("O1", 1, 1, 5, "B2", None, 4, 4), NEXT, OTHER], "cannot move to B2"),
        ([], [("O1", 1, 1, 5, "B2", None, 8, 14), NEXT, OTHER], "cannot move to B2"),
        ([], [("O1", 1, 1, 5, "B1", None, 4, 4), NEXT, OTHER], "for 0.00 minutes, not 6.00"),
        ([], [("O1", 1, 1, 5, "B1", None, 20, 26), NEXT, OTHER], "O1/1.2 comes before O1/1.1"),
        ([], [(*RUNNING[:6], 5, 11), (*NEXT[:6], 11, 21), OTHER], "goes on only later"),
        ([], [RUNNING, ("O1", 1, 2, 5, "B2", None, 8, 18), OTHER], None),
        ([ev.Pinned(NOW, "O1/1.2", "B2", NOW)], [RUNNING, NEXT, OTHER], "pinned to B2, but runs"),
        (HELD, [other_at("B1", 10)], None),
        (HELD, [RUNNING, other_at("B1", 10)], None),
        (HELD, [other_at("B1", 4)], "before B1 has ended O1/1.1"),
        (HELD, [NEXT, OTHER], "no sublot of an open order"),
    ],
)
def test_a_floor_at_work(events, operations, words):
    floor, state = floor_at_work(*events)
    found = faults(floor, operations, state=state)
    assert words in found if words else not found


def test_a_setup_under_way_takes_its_time():
    floor, state = floor_at_work(ev.SetupStarted(NOW, "B2", "Q", 1, 7))
    assert not faults(floor, [RUNNING, NEXT, other_at("B2", 11)], state=state)
    assert "ended its setup" in faults(floor, [RUNNING, NEXT, OTHER], state=state)


def test_unattended_stations_have_room_for_every_order():
    assert "O2/1.1 is missing" in faults(plant(flow="queued", **SHOP), GOOD[:4], left_out=["O2"])
