"""Each rule of crews on a case small enough to check by hand, on every method."""

import msgspec
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import floortwin
from planners.compute.budget import Budget
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.methods import make_schedule
from planners.queued.problem.model import SUBLOT_RULES
from tests.support.crewed_shop import CREWED_SHOP, orders
from tests.support.plants import MONDAY, plant, random_queued
from twin.floor.shifts import horizon
from twin.flows.opening import initial_state
from twin.flows.queued.recording import recorded_run
from twin.state.model import Station, Worker
from twin.state.plan import Plan
from twin.state.schedule import Schedule


def solved(method, cap=120, **tables):
    floor = plant(f"[tending]\nmax_pieces_per_hour = {cap}", "queued", **CREWED_SHOP | tables)
    return floortwin.solve(floor, method=method, time_limit=0.5)


@pytest.mark.parametrize("method", ["two-step", "auto"])
class TestRules:
    def test_work_pauses_between_shifts(self, method):
        assert solved(method, orders=orders(PA=500))["makespan"] == 1440 + 20

    def test_only_a_pair_under_the_cap_is_tended_together(self, method):
        cases = [
            (120, orders(PA=60, PB=60)),
            (119, orders(PA=60, PB=60)),
            (120, orders(PA=60, PC=60)),
        ]
        assert [solved(method, cap, orders=each)["makespan"] for cap, each in cases] == [
            60,
            120,
            120,
        ]

    def test_not_two_days_running(self, method):
        result = solved(method, orders=orders(PA=600, PB=600))
        assert result["makespan"] == 1440 + 240
        assert result["bracket"] == {"without_workers": 1440 + 120, "without_parallel": 2880 + 240}

    def test_a_setup_waits_for_a_setter(self, method):
        roster = "shift,worker | D4,W1 | D5,W2"
        assert (
            solved(method, orders=orders(PA=10, Q=10), setups="minutes | 30", roster=roster)[
                "makespan"
            ]
            == 1440 + 40
        )

    def test_a_team_tends_a_cell_whatever_their_skills(self, method):
        roster, skills = (
            "shift,worker | D4,W1 | D4,W2 | D4,W3",
            "worker,product,percent | W1,PA,100",
        )
        result = solved(
            method, orders=orders(PA=480, PB=480, PC=480, PD=480), roster=roster, skills=skills
        )
        assert (
            result["makespan"] == 480
            and [row["mode"] for row in result["tending"]] == ["team"] * 12
        )

    def test_stages_follow_one_another(self, method):
        routings = "product,step,station,minutes | PA,1,A,1 | PA,2,C,2"
        assert solved(method, routings=routings, orders=orders(PA=200))["makespan"] == 1440 + 120

    def test_work_that_nobody_can_staff_is_reported_with_its_cause(self, method):
        skills = "worker,product,percent | W1,PA,100 | W1,PD,100"
        result = solved(method, orders=orders(PA=10, PC=10, PD=9000), skills=skills)
        assert (
            "qualified for PC" in result["unplanned"]["PC"]
            and "roster ends" in result["unplanned"]["PD"]
        )


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from(SUBLOT_RULES), st.sampled_from(["two-step", "auto"]))
@example(16583, "together", "auto")
def test_random_shops_pass_the_checker_and_replay_the_same(seed, mode, method):
    floor = random_queued(seed, mode, crews=True, orders=5)
    state = initial_state(floor, MONDAY)
    made = make_schedule(floor, state, method, Budget(0.1, seed, 1))
    assert not made.left_out and made.bound <= made.schedule.end - MONDAY + 1e-3
    state.plan = Plan(schedule=made.schedule)
    _, replayed = recorded_run(floor, state, FollowSchedule(by_rank=True, exact_crews=True))
    ends = [
        {each.job: each.end for each in schedule.operations}
        for schedule in (made.schedule, replayed)
    ]
    planned, actual = ends
    assert actual.keys() == planned.keys()
    assert all(actual[job] <= planned[job] + 0.1 for job in planned)
    # The staffing may take a worker away between two sublots of no length. The twin runs all of
    # them in one instant, and is then ahead of the schedule.
    if all(operation.end - operation.start > 0.01 for operation in made.schedule.operations):
        assert actual == pytest.approx(planned, abs=0.1)


def test_the_published_staffing_of_a_first_setup_can_be_stored():
    later = "order,product,quantity,release | O1,PA,10,2027-01-04 07:00"
    floor = plant("", "queued", **CREWED_SHOP, orders=later, setups="minutes | 30")
    state = initial_state(floor, MONDAY)
    state.stations["A"] = Station(set_up_for=("Q", 1))
    state.workers["W2"] = Worker(present=True, shift=horizon(floor, state)[0])
    schedule = make_schedule(floor, state, "two-step", Budget(0.1)).schedule
    assert schedule.end == MONDAY + 70
    assert msgspec.json.decode(msgspec.json.encode(schedule), type=Schedule) == schedule
