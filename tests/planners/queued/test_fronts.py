"""Fronts by every method, and their schedules replayed."""

import itertools

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import floortwin
from planners.compute.budget import Budget
from planners.queued.fronts import METHODS, make_front
from planners.queued.problem.model import SUBLOT_RULES
from tests.support.job_shops import STATIONS, job_shop
from tests.support.live_states import at_work, pin_one

KEYS = ("makespan", "total_workload", "max_workload")


FLEXIBLE_JOBS = [
    [{"A": 1, "B1": 4, "B2": 6}, {"A": 2, "B2": 5}],
    [{"A": 2, "B1": 3}, {"A": 3, "B1": 7, "B2": 4}],
    [{"A": 4, "B2": 5}, {"A": 2, "B1": 5}],
    [{"A": 1, "B1": 2, "B2": 3}, {"B1": 6, "B2": 2}],
]
"""Each job's steps, with the minutes on each able station."""


TABLE_6 = [
    [("M1", 0, 1, 1), ("M1", 1, 5, 2), ("M10", 5, 8, 2)],
    [("M10", 0, 4, 1), ("M7", 4, 5, 1), ("M6", 5, 8, 2)],
    [("M8", 0, 3, 1), ("M5", 3, 5, 1), ("M8", 5, 7, 2)],
    [("M9", 0, 1, 1), ("M6", 1, 5, 1), ("M4", 5, 6, 1)],
    [("M3", 0, 4, 1), ("M3", 4, 7, 2), ("M4", 7, 8, 2)],
]
"""The schedule published with MOHKA: each step's machine, start, end and rank there."""


def objectives(turns, places):
    """Each of `turns` names a job, whose next step then starts as soon as it can."""
    free = dict.fromkeys(STATIONS, 0)
    loads = dict.fromkeys(STATIONS, 0)
    ready = [0] * len(FLEXIBLE_JOBS)
    steps = [0] * len(FLEXIBLE_JOBS)
    for job in turns:
        station = places[2 * job + steps[job]]
        minutes = FLEXIBLE_JOBS[job][steps[job]][station]
        ready[job] = free[station] = max(ready[job], free[station]) + minutes
        loads[station] += minutes
        steps[job] += 1
    return max(ready), sum(loads.values()), max(loads.values())


def dominates(a, b):
    return a != b and all(x <= y for x, y in zip(a, b, strict=True))


@pytest.fixture(scope="module")
def exact_front():
    """By trying every order of the steps on every choice of stations that could be on it."""
    orders = set(itertools.permutations([0, 0, 1, 1, 2, 2, 3, 3]))
    points = set()
    for places in itertools.product(*(able for steps in FLEXIBLE_JOBS for able in steps)):
        _, total, largest = objectives(min(orders), places)
        if not any(dominates(each, (largest, total, largest)) for each in points):
            points.add(min(objectives(turns, places) for turns in orders))
    return sorted(point for point in points if not any(dominates(each, point) for each in points))


@pytest.mark.parametrize("method", ["auto", "mohka", "mopso", "bbmopso"])
def test_each_method_finds_a_front_that_is_known_by_enumeration(method, exact_front):
    shop = job_shop(FLEXIBLE_JOBS)
    result = floortwin.solve(shop, pareto=True, method=method, time_limit=0.3)
    assert [tuple(map(each.get, KEYS)) for each in result["front"]] == exact_front
    replayed = floortwin.simulate(shop, schedule=result, point=2)
    assert tuple(map(replayed.get, KEYS)) == exact_front[1]


def test_the_published_schedule_is_replayed_from_its_ranks_alone():
    """Every step could also run on a quicker machine, and the given starts are only the ranks."""
    jobs = [[{name: end - start, "M2": 0.5} for name, start, end, _ in steps] for steps in TABLE_6]
    shop = job_shop(jobs, [f"M{number}" for number in range(1, 11)])
    rows = {
        (f"J{job}", step): row
        for job, steps in enumerate(TABLE_6, 1)
        for step, row in enumerate(steps, 1)
    }
    ranked = [
        {"order": order, "step": step, "sublot": 1, "quantity": 1, "station": station}
        | {"start": 100 * rank, "end": 100 * rank + 1}
        for (order, step), (station, _, _, rank) in rows.items()
    ]
    replayed = floortwin.simulate(shop, schedule={"operations": ranked})
    chart = {
        (each["order"], each["step"]): (each["station"], each["start"], each["end"])
        for each in replayed["operations"]
    }
    assert chart == {key: row[:3] for key, row in rows.items()}
    assert tuple(map(replayed.get, KEYS)) == (8, 37, 7)


@settings(max_examples=30)
@given(
    st.integers(0, 10**6), st.sampled_from(SUBLOT_RULES), st.booleans(), st.sampled_from(METHODS)
)
def test_every_point_of_a_live_front_keeps_a_pin_and_what_is_running(seed, mode, crews, method):
    shop, state = at_work(seed, mode, crews)
    pinned = pin_one(shop, state, seed)
    assume(pinned)
    held = {job: name for name, station in state.stations.items() for job in station.working}
    for _, schedule in make_front(shop, state, method, Budget(0.05, seed)):
        operations = {each.job: each for each in schedule.operations}
        assert operations[pinned.job].station == pinned.station
        assert operations[pinned.job].start >= pinned.start - 1e-5
        if method == "auto" and not crews:
            assert operations[pinned.job].start == pytest.approx(pinned.start, abs=1e-4)
        assert {job: name for job, name in held.items() if operations[job].station == name} == held
