"""When sublots are expected, and for how long they keep a station."""

import pytest

from planners.queued.dispatch.estimates import Estimates
from tests.support import plants
from tests.support.lags import with_waits
from tests.support.plants import MONDAY
from twin.flows.opening import initial_state
from twin.flows.queued import lots


def estimates_and_second_step(wait):
    """Two sublots take 5 minutes each on A, and after the wait 10 minutes each on B1."""
    plant = with_waits(plants.plant('sublots = "together"', "queued"), {("P", 1): wait})
    state = initial_state(plant, MONDAY)
    job = lots.sublot_job(plant, state, "O1", state.orders["O1"].serial, step=2, number=1)
    return Estimates(plant, state, scheduled=False), job


@pytest.mark.parametrize("wait", [0, 30])
def test_a_sublot_arrives_after_its_feeder_and_the_lag(wait):
    estimates, job = estimates_and_second_step(wait)
    assert estimates.arrival(job, "B1") == MONDAY + 5 + wait


@pytest.mark.parametrize("wait", [0, 30])
def test_a_run_keeps_its_station_while_it_waits_for_pieces(wait):
    estimates, job = estimates_and_second_step(wait)
    assert estimates.minutes_taken("B1", job) == 5 + wait + 20
