"""When an order counts as finished."""

from tests.support.lags import with_waits
from tests.support.plants import MONDAY, plant
from twin.floor.finishes import order_finishes, schedule_finish
from twin.flows.opening import initial_state
from twin.state.schedule import Operation, Schedule

ORDERS = "order,product,quantity | O1,P,1 | O2,Q,1"
SCHEDULE = Schedule(
    [
        Operation("O1", 1, 1, 1, "A", None, MONDAY, MONDAY + 10),
        Operation("O1", 2, 1, 1, "B2", None, MONDAY + 10, MONDAY + 30),
        Operation("O2", 1, 1, 1, "B1", None, MONDAY, MONDAY + 5),
    ]
)


def test_an_order_is_finished_when_its_last_operation_ends():
    floor = plant(orders=ORDERS)
    finishes = order_finishes(floor, initial_state(floor, MONDAY), SCHEDULE)
    assert finishes == {"O1": MONDAY + 30, "O2": MONDAY + 5}


def test_a_lag_can_make_another_order_the_last():
    floor = with_waits(plant(orders=ORDERS), {("P", 1): 500, ("Q", 1): 60})
    state = initial_state(floor, MONDAY)
    assert order_finishes(floor, state, SCHEDULE) == {"O1": MONDAY + 30, "O2": MONDAY + 65}
    assert schedule_finish(floor, state, SCHEDULE) == MONDAY + 65


def test_an_order_that_has_left_the_state_has_no_lag():
    floor = with_waits(plant(), {("Q", 1): 60})
    assert order_finishes(floor, initial_state(floor, MONDAY), SCHEDULE)["O2"] == MONDAY + 5


def test_an_empty_schedule_finishes_at_zero():
    floor = plant()
    assert schedule_finish(floor, initial_state(floor, MONDAY), Schedule()) == 0.0
