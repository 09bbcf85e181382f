"""How long an order would take with the plant to itself."""

from daemon.forecasts.lateness.own_work import OwnWork
from daemon.forecasts.lateness.staffing import Staffing
from tests.support import plants
from twin.flows.opening import initial_state


def own_minutes(column="operation", first="", second=""):
    """For ten pieces that go in two sublots through a step of 1 minute, and then one of 2."""
    plant = plants.plant(
        flow="queued",
        routings=f"product,step,station,minutes,sublot,{column}"
        f" | P,10,A,1,5,{first} | P,20,B1,2,5,{second}",
        orders="order,product,quantity | O1,P,10",
    )
    state = initial_state(plant, plants.MONDAY)
    own_work = OwnWork(plant, state, Staffing(plant, state))
    order = state.orders["O1"]
    return own_work.minutes(order, own_work.steps(order))


def test_the_slowest_step_begins_when_the_first_sublot_reaches_it():
    assert own_minutes() == 5 + 20


def test_a_wait_is_no_work():
    assert own_minutes("wait_minutes", 30, 30) == 5 + 20


def test_fixed_minutes_count_for_each_sublot():
    assert own_minutes("fixed_minutes", 3, 4) == (3 + 5) + 2 * (4 + 10)


def test_a_steps_own_setup_counts_once():
    # The setup of A holds up everything: 40 + 10, and then the last sublot's 10 at B1.
    assert own_minutes("setup_minutes", 40, "") == 40 + 10 + 10


def test_more_pieces_pass_a_step_that_scraps_some():
    # 20 pieces pass both steps, for 10 to come out of the second.
    assert own_minutes("yield_percent", "", 50) == 5 + 40
