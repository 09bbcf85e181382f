import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import floortwin
from planners.compute.budget import Budget
from planners.forecast.runs import run_twin
from planners.queued.decision_tables import evolution, genes
from planners.queued.decision_tables.evolution import mean_makespans
from planners.queued.decision_tables.line import line_arrays
from planners.queued.pareto.archive import Archive
from planners.queued.pareto.fronts import METHODS, make_front
from planners.queued.pareto.keys import Decoder
from planners.queued.pareto.swarms import SWARMS, kalman_step
from planners.queued.portfolio import MODES
from planners.queued.problem.model import problem_of
from tests.support.live_states import at_work, pin_one
from tests.support.plants import EXAMPLES, MONDAY, plant
from twin.floor.orders import initial_state
from twin.simulation.randomness import Randomness

KEYS = ("makespan", "total_workload", "max_workload")
STATIONS = ("A", "B1", "B2")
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
"""The schedule that the MOHKA paper replays: each step's machine, start, end and rank there."""


def job_shop(jobs, stations=STATIONS):
    routings = " | ".join(
        f"J{job},{step},{station},{minutes}"
        for job, steps in enumerate(jobs, 1)
        for step, able in enumerate(steps, 1)
        for station, minutes in able.items()
    )
    orders = " | ".join(f"J{job},J{job},1,2027-01-04 06:00" for job in range(1, len(jobs) + 1))
    return plant(
        flow="queued",
        stations=" | ".join(["station", *stations]),
        routings=f"product,step,station,minutes | {routings}",
        orders=f"order,product,quantity,release | {orders}",
    )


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


@pytest.mark.parametrize("method", SWARMS)
def test_a_swarm_beats_as_many_random_keys(method):
    """The front above is small enough to be found by chance; this one is not."""
    r = random.Random(1)
    jobs = [[{name: r.randint(1, 9) for name in STATIONS} for _ in range(4)] for _ in range(8)]
    shop = job_shop(jobs)
    decoder = Decoder(problem_of(shop, initial_state(shop, MONDAY)))
    rng = np.random.default_rng(0)
    archive = Archive(100)
    search = SWARMS[method](decoder.size, archive, rng)
    keys = next(search)
    for _ in range(100):
        points = decoder.points(keys)
        archive.add(points, keys)
        keys = search.send(points)
    by_chance = decoder.points(rng.random((100 * len(keys), decoder.size)))
    assert (archive.points.min(axis=0) < by_chance.min(axis=0)).all()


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
@given(st.integers(0, 10**6), st.sampled_from(MODES), st.booleans(), st.sampled_from(METHODS))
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


def test_the_kalman_step_by_hand():
    mean, spread = kalman_step(np.array([0.0]), np.array([2.0]), np.array([[1.0], [5.0]]))
    # The samples' variance is 4, so the gain is a half and the posterior spread is the root of 2.
    assert (mean[0], spread[0]) == pytest.approx((1.5, 2 + 0.3 / (1 + 2**0.5) * (2**0.5 - 2)))


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_the_compiled_line_equals_the_twin(seed):
    r, line = random.Random(seed), ["B2", "A", "B1"]
    routings = " | ".join(
        f"P{n},{k + 1},{name},{r.randint(1, 9)}" for n in range(6) for k, name in enumerate(line)
    )
    orders = " | ".join(
        f"O{n},P{n % 6},{r.randint(1, 2)},2027-01-04 06:0{r.choice('007')},{int(r.random() < 0.1)}"
        for n in range(9)
    )
    extras = {"setups": "to_product,minutes | P1,3", "travel": "from,to,minutes | A,B1,2"}
    extras["downtime"] = "station,start,end | A,2027-01-04 06:20,2027-01-04 06:31"
    floor = plant(
        flow="queued",
        routings=f"product,step,station,minutes | {routings}",
        orders=f"order,product,quantity,release,priority | {orders}",
        **(extras if seed % 2 else {}),
    )
    tables = [
        [r.choice([0, 0, 0, 1, -1]) for _ in range(9)] + r.choices([-1, 0, 1], k=2) for _ in line
    ]
    floor = replace(
        floor,
        decisions={name: genes.as_row(name, own) for name, own in zip(line, tables, strict=True)},
    )
    state = initial_state(floor, MONDAY)
    fast = mean_makespans([line_arrays(floor, state)], np.array([tables], np.int8))[0]
    assert fast == pytest.approx(run_twin(floor, state, "tables", Randomness()).end - MONDAY)


def test_evolved_tables_beat_spt_on_the_line():
    result = floortwin.tune(EXAMPLES / "line")
    assert result["evaluations"] == 15_000 and result["best"] < 0.95 * result["baseline"]
    assert result["words"][0].startswith("M1 takes the ")


def test_the_published_algorithm_runs_50_generations_and_beats_spt():
    generations = []
    result = floortwin.tune(
        EXAMPLES / "line", method="ga", progress=lambda share, _: generations.append(share)
    )
    assert len(generations) == 50
    assert result["best"] < result["baseline"]


def test_the_published_algorithm_mutates_one_gene_in_one_child_of_twenty():
    rng = np.random.default_rng(0)
    alike = np.zeros((evolution.ELITE, 10, genes.GENES), np.int8)
    children = np.concatenate(
        [evolution.offspring(alike, evolution.METHODS["ga"], rng) for _ in range(100)]
    )
    changed = np.count_nonzero(children, axis=(1, 2))
    assert changed.max() == 1
    assert changed.mean() == pytest.approx(0.05, abs=0.01)
    assert set(np.unique(children)) == {-1, 0, 1}


def test_weights_have_no_other_method():
    with pytest.raises(floortwin.InputError, match="--method: 'ga' is not known"):
        floortwin.tune(plant(), method="ga")


def test_a_plant_that_is_no_line_is_refused():
    with pytest.raises(floortwin.InputError, match="is not a line"):
        floortwin.tune(plant(flow="queued"))
