"""How long an order would take with the plant to itself."""

from daemon.forecasts.lateness.own_work import OwnWork
from daemon.forecasts.lateness.staffing import Staffing
from tests.support import plants
from twin.flows.opening import initial_state
from twin.plant.model import Plant


def own_minutes():
    """For ten pieces that go in two sublots through a step of 1 minute, and then one of 2."""
    plant = plants.plant(
        flow="queued",
        routings="product,step,station,minutes,sublot | P,1,A,1,5 | P,2,B1,2,5",
        orders="order,product,quantity | O1,P,10",
    )
    state = initial_state(plant, plants.MONDAY)
    own_work = OwnWork(plant, state, Staffing(plant, state))
    order = state.orders["O1"]
    return own_work.minutes(order, own_work.steps(order))


def test_the_slowest_step_begins_when_the_first_sublot_reaches_it():
    assert own_minutes() == 5 + 20


def test_the_lag_after_each_step_counts_once(monkeypatch):
    monkeypatch.setattr(Plant, "lag", lambda *_: 30.0)
    assert own_minutes() == 5 + 30 + 20 + 30
