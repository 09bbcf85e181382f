"""Which orders a schedule may leave out."""

import pytest

from tests.support.checking import BOTH, CREWS, begin, faults
from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state
from twin.state import events as ev
from twin.state.apply import apply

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
