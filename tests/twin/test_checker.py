"""A good schedule, and each way to break it."""

import pytest

from tests.support.plants import MONDAY, plant
from twin.checker.faults import find_faults
from twin.floor.orders import initial_state
from twin.flows.queued import actions, lots
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.schedule import Operation, Schedule, Tending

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


def faults(floor, operations, tending=(), state=None, left_out=()):
    rows = [Tending(w, s, MONDAY + a, MONDAY + b, mode) for w, s, a, b, mode in tending]
    schedule = Schedule([operation(*each) for each in operations if each], rows)
    return " ".join(find_faults(floor, state or initial_state(floor, MONDAY), schedule, left_out))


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


LIVE = {
    "routings": "product,step,station,minutes,sublot | P,1,B1,2,5 | P,1,B2,2,5 | Q,1,B1,1,"
    " | Q,1,B2,1,",
    "orders": "order,product,quantity | O1,P,10 | O2,Q,4",
}
RUNNING = ("O1", 1, 1, 5, "B1", None, 4, 10)
NEXT = ("O1", 1, 2, 5, "B1", None, 10, 20)
OTHER = ("O2", 1, 1, 4, "B2", None, 4, 8)


def begin(floor, state, job, station):
    for event in actions.assign(floor, state, station, lots.find_job(floor, state, job), state.now):
        apply(state, event)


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


ONE_SHIFT = CREWS | {
    "shifts": "shift,start,end | Day,2027-01-04 06:00,2027-01-04 07:00",
    "roster": "shift,worker | Day,W1",
}
FIRST = [BOTH[0]], [("W1", "A", 0, 10, "single")]


def second_order(product, quantity, release=""):
    return {
        "orders": f"order,product,quantity,release | O1,P,10, | O2,{product},{quantity},{release}"
    }


@pytest.mark.parametrize(
    ("tables", "schedule", "words"),
    [
        ({}, ([], []), "O1/1.1 is missing, though the roster has room"),
        ({}, ([], FIRST[1]), "O1/1.1 is missing, though the roster has room"),
        ({}, FIRST, "O2/1.1 is missing, though the roster has room"),
        (second_order("P", 49), FIRST, "room for O2"),
        (second_order("P", 51), FIRST, None),
        (second_order("P", 99), ([], []), "room for O1"),
        (second_order("P", 5, "2027-01-04 06:58"), FIRST, None),
        (
            second_order("F", 5) | {"skills": "worker,product,percent | W1,P,100 | W2,F,100"},
            FIRST,
            None,
        ),
    ],
)
def test_an_order_may_be_left_out_only_where_the_roster_has_no_room(tables, schedule, words):
    floor = plant(flow="queued", **ONE_SHIFT | tables)
    found = faults(floor, *schedule, left_out=["O1", "O2"])
    assert words in found if words else not found


@pytest.mark.parametrize("status", ["open", "held"])
@pytest.mark.parametrize(("quantity", "words"), [(10, "room for O2"), (99, None)])
def test_a_station_has_no_room_while_it_holds_what_cannot_be_finished(status, quantity, words):
    tables = {
        "routings": "product,step,station,minutes | P,1,A,1",
        "orders": f"order,product,quantity | O1,P,{quantity} | O2,P,5",
        "skills": None,
    }
    floor = plant(flow="queued", **ONE_SHIFT | tables)
    state = initial_state(floor, MONDAY)
    begin(floor, state, "O1/1.1", "A")
    apply(state, ev.SublotStarted(MONDAY, "O1/1.1"))
    apply(state, ev.OrderStatusSet(MONDAY, "O1", status))
    found = faults(floor, [], state=state, left_out=["O1", "O2"])
    assert words in found if words else not found


def test_unattended_stations_have_room_for_every_order():
    assert "O2/1.1 is missing" in faults(plant(flow="queued", **SHOP), GOOD[:4], left_out=["O2"])
