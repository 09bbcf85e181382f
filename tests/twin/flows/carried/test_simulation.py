"""The SimPy model of a carried plant, on cases worked by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.carried.rules import worker_dispatcher_for
from planners.carried.shifts.mpp import ipp
from tests.support.lags import with_waits
from tests.support.plants import MONDAY, plant, random_carried
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.lookup import flow_of
from twin.flows.opening import initial_state
from twin.simulation.randomness import Breakdown, Randomness
from twin.state import events as ev
from twin.state.apply import apply

ONE_PIECE = "order,product,quantity | O1,P,1"
ANA_THEN_CY = "shift,worker | T1,Ana | T2,Cy"


def run(floor, randomness=Randomness()):
    """The outcome and the events of a whole run."""
    state = initial_state(floor, MONDAY)
    dispatcher = worker_dispatcher_for(floor, "fsjs")
    log = []
    after = CarriedTwin(floor, state, dispatcher, randomness, log.append).run()
    return flow_of(floor).measure(floor, state, after), log


def times(log, kind):
    return [round(event.at - MONDAY, 6) for event in log if isinstance(event, kind)]


def test_time_depends_on_skill_and_walking():
    floor = plant(
        stations=(
            "station,kind,x,y | In,input,0,0 | A,,60,0 | B1,,60,120 | B2,,900,0 | Out,output,0,120"
        ),
        skills="worker,product,percent | Ana,P,120",
        orders="order,product,quantity | O1,P,2",
        routings="product,step,station,minutes | P,1,A,10 | P,2,B1,20",
    )
    outcome, log = run(floor)
    assert times(log, ev.Finished) == [1 + 8, 9 + 2 + 16, 27 + 1 + 2 + 9, 39 + 18]
    assert (outcome.finished, outcome.earned_minutes) == (2, 60)


def test_a_station_serves_in_order_of_arrival_and_waiting_is_measured():
    outcome, log = run(plant(orders="order,product,quantity | O1,Q,2"))
    assert times(log, ev.Started) == [0, 5]
    assert outcome.waiting_percent == pytest.approx(100 * 5 / (3 * 480))
    assert outcome.utilisation["B1"] == pytest.approx(100)


def test_minutes_before_the_run_are_not_in_its_utilisation():
    floor = plant(orders=ONE_PIECE, routings="product,step,station,minutes | P,1,A,100 | P,2,B1,40")
    dispatcher = worker_dispatcher_for(floor, "fsjs")
    state = CarriedTwin(floor, initial_state(floor, MONDAY), dispatcher).run(MONDAY + 90)
    after = CarriedTwin(floor, state, dispatcher).run()
    # A has 10 of its 100 minutes left, and then B1 takes 40: the run lasts for 50.
    utilisation = flow_of(floor).measure(floor, state, after).utilisation
    assert utilisation == pytest.approx({"A": 20, "B1": 80, "B2": 0})


def test_breaks_and_downtime_pause_work():
    breaks = "shift,start,end | T1,06:05,06:20"
    downtime = "station,start,end | A,2027-01-04 06:15,2027-01-04 06:30"
    _, log = run(plant(orders=ONE_PIECE, breaks=breaks, downtime=downtime))
    first = next(event for event in log if isinstance(event, ev.Finished))
    assert (first.at - MONDAY, first.worked) == (35, 10)


def test_with_handover_a_piece_keeps_its_progress():
    routings = "product,step,station,minutes | P,1,A,500"
    _, log = run(plant(orders=ONE_PIECE, routings=routings, roster=ANA_THEN_CY))
    assert [event.worker for event in log if isinstance(event, ev.Taken)] == ["Cy"]
    assert times(log, ev.Finished) == [500]


def test_without_handover_nothing_is_released_that_would_overrun():
    routings = "product,step,station,minutes | P,1,A,200"
    _, log = run(plant("handover = false", routings=routings, roster=ANA_THEN_CY))
    assert times(log, ev.Released) == [0, 200, 480, 680]


def test_without_handover_a_piece_that_overruns_is_completed():
    floor = plant("handover = false", routings="product,step,station,minutes | P,1,A,300")
    _, log = run(floor)
    assert times(log, ev.Finished)[:2] == [300, 600]
    assert not times(log, ev.Parked)


def test_a_breakdown_stops_the_work_at_hand():
    randomness = Randomness(scripted=(Breakdown(MONDAY + 4, MONDAY + 34, "A"),))
    _, log = run(plant(orders=ONE_PIECE), randomness)
    assert times(log, ev.Finished) == [40, 60]


def test_a_piece_waits_out_a_lag_while_its_worker_begins_another():
    floor = plant(orders="order,product,quantity | O1,P,2", roster="shift,worker | T1,Ana")
    _, log = run(with_waits(floor, {("P", 1): 30}))
    assert times(log, ev.Started) == [0, 10, 40, 60]


def test_the_lag_of_the_last_step_counts_toward_the_finish():
    outcome, log = run(with_waits(plant(orders=ONE_PIECE), {("P", 2): 45}))
    assert times(log, ev.Finished) == [10, 30]
    assert outcome.finish == {"O1": MONDAY + 75}
    assert outcome.end == MONDAY + 75


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.floats(0, 330), st.sampled_from(["ajw", "fsjs", "quota"]))
def test_going_on_from_any_moment_ends_as_the_whole_run_does(seed, minutes, rule):
    floor = random_carried(seed)
    randomness = Randomness(seed, 0.2 * (seed % 2), breakdown_every_hours=4, repair_minutes=15)
    start = initial_state(floor, MONDAY)
    rules = worker_dispatcher_for(floor, rule)
    log = []
    start.plan = ipp(floor, start)
    whole = CarriedTwin(floor, start, rules, randomness, log.append).run()
    halfway = CarriedTwin(floor, start, rules, randomness).run(MONDAY + min(minutes, 329))
    resumed = CarriedTwin(floor, halfway, rules, randomness).run()
    assert resumed.orders == whole.orders
    assert resumed.workers == whole.workers
    assert resumed.jobs == whole.jobs
    for event in log:
        apply(start, event)
    assert start == whole
