"""Each rule of a real routing, in a carried plant that is small enough to work by hand.

Ana works alone from 06:00 to 14:00, unless a test says otherwise. Times count from 06:00.
"""

import pytest

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.rules import CARRIED_RULES
from planners.forecast.runs import run_twin
from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state
from twin.simulation.randomness import Randomness

PLATER = "station,kind | A, | B1, | Plater,outside"
BOTH = "shift,worker | T1,Ana | T1,Ben"


@pytest.fixture(params=[*CARRIED_RULES, "compiled"])
def run(request):
    """Gives the outcome for O1 of so many pieces of P: by each rule, and by the compiled twin."""

    def outcome(pieces, routings, settings="", **tables):
        usual = {
            "roster": "shift,worker | T1,Ana",
            "orders": f"order,product,quantity | O1,P,{pieces}",
        }
        floor = plant(
            settings, routings=f"product,step,station,minutes{routings}", **usual | tables
        )
        state = initial_state(floor, MONDAY)
        if request.param == "compiled":
            return CompiledTwin(floor, state, "quota").outcome()
        return run_twin(floor, state, request.param, Randomness())

    return outcome


def finish(outcome, order="O1"):
    return pytest.approx(outcome.finish[order] - MONDAY)


def test_steps_are_done_in_the_order_of_their_numbers(run):
    # 2 × (10 + 5)
    assert finish(run(2, " | P,0020,B1,5 | P,10,A,10")) == 30


def test_fixed_minutes_count_for_each_piece_and_efficiency_stretches_both(run):
    # 3 × (4 + 6) × 100 / 80. A piece earns its standard 10.
    outcome = run(3, ",fixed_minutes | P,10,A,6,4", stations="station,efficiency | A,80")
    assert (finish(outcome), outcome.earned_minutes) == (37.5, 30)


def test_a_piece_that_dries_ties_up_nobody(run):
    # A: 0-10 and 10-20. They are dry at 40 and 50. B1: 40-45 and 50-55.
    assert finish(run(2, ",wait_minutes | P,10,A,10,30 | P,20,B1,5,")) == 55


def test_travel_follows_the_wait(run):
    # 10 + 30 + 3 + 5
    travel = "from,to,minutes | A,B1,3"
    assert finish(run(1, ",wait_minutes | P,10,A,10,30 | P,20,B1,5,", travel=travel)) == 48


def test_the_wait_is_that_of_the_station_and_counts_after_the_last_step(run):
    # Ana may only use B1: 10 + 20.
    skills = "worker,product,station,percent | Ana,,B1,100"
    outcome = run(1, ",wait_minutes | P,10,A,10,90 | P,10,B1,10,20", skills=skills)
    assert (finish(outcome), outcome.end - MONDAY) == (30, 30)


def test_without_handover_each_stretch_must_fit_into_its_shift(run):
    # A: 0-100, and dry at 450. B1 would take Ana until 490, so Cy does it: 480-520.
    roster = "shift,worker | T1,Ana | T2,Cy"
    routings = ",wait_minutes | P,10,A,100,350 | P,20,B1,40,"
    assert finish(run(1, routings, "handover = false", roster=roster)) == 520


def test_an_order_with_its_own_routing_takes_only_that(run):
    # O1 takes 2 × 10, and O2 takes 7 + 8.
    orders = "order,product,quantity | O1,P,2 | O2,P,1"
    outcome = run(0, ",order | P,1,A,10, | P,5,B1,7,O2 | P,6,B2,8,O2", orders=orders)
    assert (outcome.end - MONDAY, outcome.earned_minutes) == (35, 35)


def test_a_group_of_machines_serves_several_workers_at_once(run):
    # Ana may use only Mill 1, so Ben takes Mill 2. Each makes 2 pieces of 10 minutes.
    skills = "worker,product,station,percent | Ana,,Mill 1,100 | Ben,,Mill 2,100"
    stations = "station,machines | Mill,2"
    assert finish(run(4, " | P,1,Mill,10", stations=stations, roster=BOTH, skills=skills)) == 20


def test_a_worker_has_their_own_pace_at_each_station(run):
    # 10 × (2 - 1.2) + 10 × (2 - 0.5)
    skills = "worker,product,station,percent | Ana,P,,120 | Ana,,B1,50"
    assert finish(run(1, " | P,1,A,10 | P,2,B1,10", skills=skills)) == 23


def test_a_subcontractor_takes_all_pieces_at_once_and_no_worker(run):
    # They are sent at 10, 20 and 30, and are back 100 later. The last is at B1 from 130 to 135.
    assert finish(run(3, " | P,1,A,10 | P,2,Plater,100 | P,3,B1,5", stations=PLATER)) == 135


def test_a_subcontractor_and_the_way_there_take_calendar_time(run):
    # Sent at 10 and 20, long before Ana goes home: 20 + 60 + 2000.
    travel = "from,to,minutes | A,Plater,60"
    assert finish(run(2, " | P,1,A,10 | P,2,Plater,2000", stations=PLATER, travel=travel)) == 2080


def test_a_piece_waits_for_its_station_to_open_and_frees_its_worker(run):
    # B1 works only in T2. Ana does all three at A, and Cy at B1 from 480: 480 + 3 × 20.
    roster = "shift,worker | T1,Ana | T2,Cy"
    hours = "station,shift | B1,T2"
    assert finish(run(3, " | P,1,A,10 | P,2,B1,20", roster=roster, station_shifts=hours)) == 540


def test_a_roster_row_holds_only_on_its_days(run):
    # Ben joins on Tuesday, so Ana makes both on Monday: 2 × 10.
    roster = "shift,worker,from | T1,Ana, | T1,Ben,2027-01-05"
    assert finish(run(2, " | P,1,B1,10 | P,1,B2,10", roster=roster)) == 20


def test_enough_more_is_made_for_the_yield(run):
    # 10 pieces pass A, and 8 of them go on: 10 × 10 + 8 × 5.
    outcome = run(8, ",yield_percent | P,1,A,10,80 | P,2,B1,5,")
    assert (finish(outcome), outcome.finished) == (140, 8)


def test_progress_leaves_only_the_rest_to_do(run):
    # Of 10, 3 are finished and 1 is scrap. 2 lack B1, and 5 lack both steps: 2 × 5 + 5 × 15.
    progress = "order,step,good,scrap | O1,10,6,0 | O1,20,3,1"
    outcome = run(10, " | P,10,A,10 | P,20,B1,5", progress=progress)
    assert (finish(outcome), outcome.finished) == (85, 7)


def test_progress_dates_a_wait(run):
    # Painted at 05:30, so dry at 06:30. Then 2 × 5.
    progress = "order,step,good,since | O1,10,2,2027-01-04 05:30"
    assert finish(run(2, ",wait_minutes | P,10,A,10,60 | P,20,B1,5,", progress=progress)) == 40


def test_progress_has_the_rest_of_a_step_at_a_subcontractor(run):
    # Sent at 05:00, so back at 06:40. Then 2 × 5.
    progress = "order,step,good,station,since | O1,2,0,Plater,2027-01-04 05:00"
    routings = " | P,1,A,10 | P,2,Plater,100 | P,3,B1,5"
    assert finish(run(2, routings, stations=PLATER, progress=progress)) == 50


def test_a_running_piece_goes_on_where_it_is(run):
    # It has run at the slower B2 for the last 15 minutes of Sunday's shift: 40 - 15 are left.
    outcome = run(
        1,
        " | P,1,B1,20 | P,1,B2,40",
        shifts="shift,start,end | T1,06:00,14:00",
        progress="order,step,good,station,since | O1,1,0,B2,2027-01-03 13:45",
    )
    assert finish(outcome) == 25


def test_a_running_piece_stays_where_it_is_though_it_has_only_just_begun(run):
    # All 40 minutes at B2 are left, and it does not move to the faster B1.
    progress = "order,step,good,station | O1,1,0,B2"
    assert finish(run(1, " | P,1,B1,20 | P,1,B2,40", progress=progress)) == pytest.approx(40)


def test_a_large_order_that_is_nearly_done_has_few_records():
    floor = plant(
        orders="order,product,quantity | O1,P,5000000",
        progress="order,step,good | O1,1,4000003 | O1,2,4000000",
    )
    state = initial_state(floor, MONDAY)
    assert list(state.jobs) == ["O1.4000001", "O1.4000002", "O1.4000003"]
    assert state.orders["O1"].to_release == 999_997
