"""The SimPy model of a queued plant, on cases worked by hand."""

import pytest

from planners.queued.rules import station_dispatcher_for
from tests.support.lags import with_waits
from tests.support.plants import MONDAY, plant
from twin.floor.finishes import schedule_finish
from twin.flows.lookup import flow_of
from twin.flows.opening import initial_state
from twin.flows.queued.recording import recorded_run
from twin.simulation.randomness import Breakdown, Randomness

LINE = "product,step,station,minutes,sublot | P,1,A,1,5 | P,2,B1,2,5"


def line(**tables):
    """Two sublots, each of 5 minutes on A and then 10 on B1."""
    return plant(flow="queued", routings=LINE, **tables)


def run(floor, randomness=Randomness()):
    """The outcome and the schedule of a whole run."""
    state = initial_state(floor, MONDAY)
    after, schedule = recorded_run(floor, state, station_dispatcher_for(floor, "fif"), randomness)
    return flow_of(floor).measure(floor, state, after), schedule


def spans(schedule, station):
    operations = schedule.by_station()[station]
    return [(operation.start - MONDAY, operation.end - MONDAY) for operation in operations]


def test_a_sublot_goes_on_before_its_lot_is_through_the_step():
    outcome, schedule = run(line())
    assert spans(schedule, "A") == [(0, 5), (5, 10)]
    assert spans(schedule, "B1") == [(5, 15), (15, 25)]
    assert outcome.finish == {"O1": MONDAY + 25}
    assert outcome.utilisation == pytest.approx({"A": 40, "B1": 80, "B2": 0})


def test_a_breakdown_stops_the_sublot_at_hand():
    _, schedule = run(line(), Randomness(scripted=(Breakdown(MONDAY + 2, MONDAY + 32, "A"),)))
    assert spans(schedule, "A") == [(0, 35), (35, 40)]


def test_a_lag_delays_the_next_step_and_ties_up_no_station():
    _, schedule = run(with_waits(line(), {("P", 1): 30}))
    assert spans(schedule, "A") == [(0, 5), (5, 10)]
    assert spans(schedule, "B1") == [(35, 45), (45, 55)]


def test_travel_adds_to_a_wait():
    _, schedule = run(with_waits(line(travel="from,to,minutes | A,B1,3"), {("P", 1): 30}))
    assert spans(schedule, "B1") == [(38, 48), (48, 58)]


def test_the_lag_of_the_last_step_counts_toward_the_finish_and_the_makespan():
    floor = with_waits(line(), {("P", 2): 60})
    outcome, schedule = run(floor)
    assert spans(schedule, "B1") == [(5, 15), (15, 25)]
    assert outcome.finish == {"O1": MONDAY + 85}
    assert outcome.end == MONDAY + 85
    assert schedule_finish(floor, initial_state(floor, MONDAY), schedule) == MONDAY + 85
