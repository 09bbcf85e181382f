"""A lag is stated once, by the plant, and every solver and twin keeps to it."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.compute.budget import Budget
from planners.forecast.runs import run_twin
from planners.queued.cpsat.model import ScheduleModel
from planners.queued.decision_tables import evolution
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.formulation.line import formulate_line
from planners.queued.fronts import make_front
from planners.queued.methods import make_schedule
from planners.queued.problem.bounds import lower_bound
from planners.queued.problem.model import SUBLOT_RULES
from planners.queued.replanning.new_plan import new_schedule
from planners.queued.replay import Replay
from planners.queued.tabu.greedy import first_solution
from planners.queued.tabu.pool import Pool
from planners.queued.tabu.searcher import Searcher
from tests.support.lags import with_waits
from tests.support.plants import MONDAY, plant, random_queued
from tests.support.problems import fresh_problem
from twin.floor.finishes import schedule_finish
from twin.flows.opening import initial_state
from twin.flows.queued.recording import recorded_run
from twin.simulation.randomness import Randomness
from twin.state.plan import Plan

SEEDS = st.integers(0, 10**6)
ANY_RULE = st.sampled_from(SUBLOT_RULES)
CREW = {
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end | T1,2027-01-04 06:00,2027-01-04 14:00",
    "roster": "shift,worker | T1,Ana | T1,Ben",
}


def paint_shop(**tables):
    """Each job takes 5 minutes on A and then 5 on B1. P dries for 20 after A and for 40 after B1.

    So P must go first, and is finished at 70. With Q first it would be 75.
    """
    shop = plant(
        "[replan]\nfrozen_minutes = 0\nagents_blocked_minutes = 0",
        "queued",
        routings="product,step,station,minutes | P,1,A,5 | P,2,B1,5 | Q,1,A,5 | Q,2,B1,5",
        orders="order,product,quantity | OQ,Q,1 | OP,P,1",
        **tables,
    )
    return with_waits(shop, {("P", 1): 20, ("P", 2): 40})


def times_of_p(shop, state, schedule):
    """When P starts its second step, and when all is finished."""
    second = next(each for each in schedule.operations if each.job == "OP/2.1")
    return pytest.approx((second.start - MONDAY, schedule_finish(shop, state, schedule) - MONDAY))


@pytest.mark.parametrize(
    ("method", "tables"), [("auto", {}), ("tabu", {}), ("cp", {}), ("auto", CREW)]
)
def test_a_search_puts_the_job_first_that_must_dry(method, tables):
    shop = paint_shop(**tables)
    state = initial_state(shop, MONDAY)
    made = make_schedule(shop, state, method, Budget(0.1))
    assert times_of_p(shop, state, made.schedule) == (25, 70)
    assert made.bound == 70


def test_the_two_steps_keep_the_lag_between_their_stages():
    shop = paint_shop(**CREW)
    made = make_schedule(shop, initial_state(shop, MONDAY), "two-step", Budget(0.1))
    operations = {each.job: each for each in made.schedule.operations}
    assert operations["OP/2.1"].start == pytest.approx(operations["OP/1.1"].end + 20)


@pytest.mark.parametrize("method", ["auto", "mohka"])
def test_a_front_counts_the_lags(method):
    shop = paint_shop()
    front = make_front(shop, initial_state(shop, MONDAY), method, Budget(0.05))
    assert [point for point, _ in front] == [(70, 20, 10)]


@pytest.mark.parametrize(
    ("method", "times"), [("right-shift", (31, 76)), ("repair", (25, 70)), ("agents", (25, 70))]
)
def test_a_replan_counts_the_lags(method, times):
    shop = paint_shop(setups="minutes | 1")
    state = initial_state(shop, MONDAY)
    state.plan = Plan(schedule=make_schedule(shop, state, "fif", Budget(0.1)).schedule)
    assert times_of_p(shop, state, new_schedule(shop, state, method).schedule) == times


def test_the_compiled_line_counts_the_lags():
    shop = paint_shop()
    state = initial_state(shop, MONDAY)
    line = formulate_line(shop, state)
    assert evolution.mean_makespans([line], evolution.spt_tables(line)[None])[0] == 75
    assert run_twin(shop, state, "spt", Randomness()).end == MONDAY + 75


def with_random_waits(shop, seed):
    r = random.Random(seed)
    steps = [step.key for routing in shop.routings.values() for step in routing]
    return with_waits(shop, {step: r.choice([0, 0, 3, 17]) for step in steps})


@settings(max_examples=25)
@given(SEEDS, ANY_RULE)
def test_tabu_search_reaches_the_optimum_that_cp_sat_proves(seed, rule):
    problem = fresh_problem(with_random_waits(random_queued(seed, rule), seed))
    searcher = Searcher(problem, seed)
    first = first_solution(problem, seed)
    exact = ScheduleModel(searcher, searcher.in_time_order(first)).solve(60, 0, 2, lambda: True)
    assert exact.proven and exact.last.cost == pytest.approx(exact.solution.cost)
    searcher.lay_out(exact.solution)
    assert lower_bound(problem) <= searcher.makespan + 1e-6

    pool = Pool(problem, first, 20, stop=lambda: False)
    pool.good_enough = exact.solution.cost
    rng = np.random.default_rng(seed)
    while pool.goes_on():
        pool.search_once(searcher, rng)
    assert pool.best.cost == pytest.approx(exact.solution.cost, rel=1e-9)


@settings(max_examples=40)
@given(SEEDS, ANY_RULE)
def test_both_twins_replay_a_schedule_with_lags(seed, rule):
    shop = with_random_waits(random_queued(seed, rule, orders=6), seed)
    state = initial_state(shop, MONDAY)
    state.plan = Plan(schedule=make_schedule(shop, state, "tabu", Budget(0.02, seed)).schedule)
    _, replayed = recorded_run(shop, state, FollowSchedule(by_rank=True))
    planned = {each.job: each.end for each in state.plan.schedule.operations}
    assert {each.job: each.end for each in replayed.operations} == pytest.approx(planned, abs=1e-5)

    randomness = Randomness(seed, 0.2)
    compiled = Replay(shop, state, randomness).outcome(seed)
    assert compiled.finish == pytest.approx(
        run_twin(shop, state, "rank", randomness).finish, abs=1e-4
    )
