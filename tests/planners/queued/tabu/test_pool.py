"""The tabu search against CP-SAT's proofs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.queued.cpsat.model import ScheduleModel
from planners.queued.problem.model import SUBLOT_RULES
from planners.queued.tabu.greedy import first_solution
from planners.queued.tabu.pool import Pool
from planners.queued.tabu.searcher import Searcher
from tests.support.plants import random_queued
from tests.support.problems import fresh_formulation
from twin.checker.faults import find_faults

SEEDS, ANY_MODE = st.integers(0, 10**6), st.sampled_from(SUBLOT_RULES)


@settings(max_examples=45)
@given(SEEDS, ANY_MODE)
def test_tabu_reaches_the_optimum_that_cp_sat_proves(seed, mode):
    floor = random_queued(seed, mode)
    formulation = fresh_formulation(floor)
    problem = formulation.problem
    searcher, first = Searcher(problem, seed), first_solution(problem, seed)
    exact = ScheduleModel(searcher, searcher.in_time_order(first)).solve(60, 0, 2, lambda: True)
    assert exact.proven and exact.last.cost == pytest.approx(exact.solution.cost)
    pool, rng = Pool(problem, first, 20, stop=lambda: False), np.random.default_rng(seed)
    pool.good_enough = exact.solution.cost
    while pool.goes_on():
        pool.search_once(searcher, rng)
    assert pool.best.cost == pytest.approx(exact.solution.cost, rel=1e-9)
    for solution in (pool.best, exact.last):
        schedule = formulation.schedule(searcher.timetable(solution))
        assert find_faults(floor, formulation.state, schedule) == []
