"""How a run of a queued plant is measured."""

import pytest

from planners.queued.rules import station_dispatcher_for
from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state
from twin.flows.queued import actions, lots
from twin.flows.queued.measures import measure
from twin.flows.queued.simulation import QueuedTwin
from twin.state import events as ev
from twin.state.apply import apply


def test_minutes_before_the_run_are_not_in_its_utilisation():
    floor = plant(flow="queued", routings="product,step,station,minutes | P,1,A,10 | P,2,B1,4")
    state = initial_state(floor, MONDAY)
    job = lots.find_job(floor, state, "O1/1.1")
    for event in actions.assign(floor, state, "A", job, MONDAY):
        apply(state, event)
    apply(state, ev.SublotStarted(MONDAY, job.id))
    apply(state, ev.Ticked(MONDAY + 90))

    after = QueuedTwin(floor, state, station_dispatcher_for(floor, "fif")).run()
    # A has 10 of its 100 minutes left, and then B1 takes 40: the run lasts for 50.
    utilisation = measure(floor, state, after).utilisation
    assert utilisation == pytest.approx({"A": 20, "B1": 80, "B2": 0})
