"""CP-SAT counts in whole numbers, and a plant's times need not be whole."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floortwin
from planners.queued import methods
from planners.queued.cpsat.model import ScheduleModel
from planners.queued.tabu.greedy import first_solution
from planners.queued.tabu.searcher import Searcher
from tests.support.plants import plant
from tests.support.problems import fresh_problem

STATIONS = ("A", "B1", "B2")


def flow_shop(minutes, way=0):
    """Each job passes A, B1 and B2. `way` is the travel from A to B1."""
    routings = " | ".join(
        f"P{job},{step + 1},{STATIONS[step]},{each!r}"
        for job, steps in enumerate(minutes)
        for step, each in enumerate(steps)
    )
    orders = " | ".join(f"O{job},P{job},1,2027-01-04 06:00" for job in range(len(minutes)))
    return plant(
        flow="queued",
        routings=f"product,step,station,minutes | {routings}",
        orders=f"order,product,quantity,release | {orders}",
        travel=f"from,to,minutes | A,B1,{way!r}",
    )


def least_makespan(minutes, way):
    """On three stations, some best schedule has the same order of jobs on each."""

    def makespan(jobs):
        a = b1 = b2 = 0.0
        for first, second, third in jobs:
            a += first
            b1 = max(b1, a + way) + second
            b2 = max(b2, b1) + third
        return b2

    return min(map(makespan, itertools.permutations(minutes)))


def drawn(seed, unit):
    r = random.Random(seed)
    return [[r.randint(1, 40) * unit for _ in STATIONS] for _ in range(5)], r.randint(0, 9) * unit


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([0.5, 0.07, 0.013]))
def test_times_of_up_to_three_decimals_are_solved_exactly(seed, unit):
    minutes, way = drawn(seed, unit)
    result = floortwin.solve(flow_shop(minutes, way), method="cp", time_limit=20)
    assert result["optimal"]
    assert result["makespan"] == pytest.approx(least_makespan(minutes, way), abs=1e-6)
    assert result["lower_bound"] == pytest.approx(result["makespan"], abs=1e-6)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([1 / 3, 2**0.5, 1 / 60]))
def test_other_times_are_solved_within_their_rounding_and_without_a_proof(seed, unit):
    minutes, way = drawn(seed, unit)
    shop = flow_shop(minutes, way)
    problem = fresh_problem(shop)
    searcher = Searcher(problem)
    model = ScheduleModel(searcher, searcher.in_time_order(first_solution(problem, seed)))
    found = model.solve(20, seed, 1, lambda: True)
    assert found.last.cost == pytest.approx(least_makespan(minutes, way), abs=0.001 * len(problem))
    assert (found.proven, found.bound) == (False, 0)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([1 / 3, 0.07, 1.00002, 0.99998, 1e-6]))
def test_the_lower_bound_is_never_above_the_optimum(seed, unit):
    minutes, way = drawn(seed, unit)
    result = floortwin.solve(flow_shop(minutes, way), method="cp", time_limit=0.1)
    assert result["lower_bound"] <= least_makespan(minutes, way) + 1e-6


def test_a_wrong_bound_would_be_shown(monkeypatch):
    monkeypatch.setattr(methods, "lower_bound", lambda problem: 1000.0)
    result = floortwin.solve(flow_shop([[1, 2, 3]]), method="fif")
    assert (result["makespan"], result["lower_bound"]) == (6, 1000)
