import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floortwin
from planners.compute.budget import Budget
from planners.forecast.runs import run_twin
from planners.queued.cpsat.model import ScheduleModel, in_time_order
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.methods import make_schedule
from planners.queued.portfolio import MODES, first_solution
from planners.queued.problem.model import problem_of
from planners.queued.replay import Replay
from planners.queued.rules import QUEUE_RULES
from planners.queued.tabu.pool import Pool
from planners.queued.tabu.searcher import Searcher, TabuParams
from tests.support.plants import MONDAY, plant, random_queued
from twin.checker.faults import find_faults
from twin.floor.orders import initial_state
from twin.flows.queued.recording import recorded_run
from twin.simulation.randomness import Randomness
from twin.state.plan import Plan

SEEDS, ANY_MODE = st.integers(0, 10**6), st.sampled_from(MODES)
SEEDS_WITH_STEPS_OF_NO_LENGTH = SEEDS.map(lambda seed: 7 * seed)
SEARCHES = ["auto", "tabu", "cp"]


def solved(method="auto", sublots=None, **tables):
    return floortwin.solve(
        plant(flow="queued", **tables), method=method, sublots=sublots, time_limit=0.3
    )


def times(result):
    return [(o["setup_start"], o["start"], o["end"]) for o in result["operations"]]


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(
    ("mode", "makespan"), [("together", 25), ("one-station", 25), ("free", 20)]
)
def test_sublots_stream_and_split_as_the_mode_allows(method, mode, makespan):
    assert solved(method, mode)["makespan"] == makespan


@pytest.mark.parametrize("method", [*SEARCHES, "fif"])
def test_repacking_travel_and_downtime(method):
    result = solved(
        method,
        routings="product,step,station,minutes,sublot | P,1,A,1,4 | P,2,B1,1,6",
        travel="from,to,minutes | A,B1,2",
        downtime="station,start,end | B1,2027-01-04 06:12,2027-01-04 06:20",
    )
    # The first six pieces need two sublots of four; the last four need the third as well.
    assert [each[1:] for each in times(result)] == [(0, 4), (4, 8), (8, 10), (10, 24), (24, 28)]


@pytest.mark.parametrize("method", SEARCHES)
def test_a_setup_runs_before_the_pieces_arrive_and_the_most_specific_row_wins(method):
    result = solved(
        method,
        routings="product,step,station,minutes | P,1,A,1 | Q,1,A,1",
        orders="order,product,quantity,release | O1,P,2,2027-01-04 06:00 | O2,Q,3,2027-01-04 06:10",
        setups="station,from_product,to_product,minutes | ,,,50 | A,P,Q,6 | ,,Q,70",
    )
    assert times(result) == [(None, 0, 2), (2, 10, 13)]


@pytest.mark.parametrize("method", SEARCHES)
def test_weighted_tardiness_comes_before_makespan(method):
    orders = "order,product,quantity,release,due,priority | " + " | ".join(
        f"{name},P,{pieces},2027-01-04 06:00,2027-01-04 06:04,{priority}"
        for name, pieces, priority in (("O1", 4, 0), ("O2", 6, 1))
    )
    result = solved(method, routings="product,step,station,minutes | P,1,A,1", orders=orders)
    assert [each["order"] for each in result["operations"]] == ["O2", "O1"]
    assert result["weighted_tardiness"] == 4 * 2 + 6


@pytest.mark.parametrize(
    ("rule", "second"),
    [
        ("set", "O3"),
        ("fif", "O2"),
        ("lif", "O5"),
        ("spt", "O4"),
        ("edd", "O3"),
        ("pes", "O2"),
        ("opt", "O5"),
        ("avg", "O4"),
    ],
)
def test_each_rule_by_hand(rule, second):
    onward = {"Q": (1, 60), "R": (28, 50), "S": (30, 30)}
    routings = "product,step,station,minutes | P,1,A,9 | Q,1,A,5 | R,1,A,1 | S,1,A,5 | "
    routings += " | ".join(f"{p},2,B1,{a} | {p},2,B2,{b}" for p, (a, b) in onward.items())
    orders = "order,product,quantity,release,due | " + " | ".join(
        f"O{n + 1},{product},1,2027-01-04 06:0{n},{'2027-01-05' * (n == 2)}"
        for n, product in enumerate("PQPRS")
    )
    result = solved(rule, routings=routings, orders=orders, setups="minutes | 2")
    assert [each["order"] for each in result["operations"] if each["station"] == "A"][1] == second


@settings(max_examples=45)
@given(SEEDS, ANY_MODE)
def test_tabu_reaches_the_optimum_that_cp_sat_proves(seed, mode):
    floor = random_queued(seed, mode)
    problem = problem_of(floor, state := initial_state(floor, MONDAY))
    searcher, first = Searcher(problem, seed), first_solution(problem, seed)
    exact = ScheduleModel(searcher, in_time_order(searcher, first)).solve(60, 0, 2, lambda: True)
    assert exact.proven and exact.last.cost == pytest.approx(exact.solution.cost)
    pool, rng = Pool(problem, first, 20, bool), np.random.default_rng(seed)
    pool.good_enough = exact.solution.cost
    while pool.goes_on():
        pool.search_once(searcher, rng)
    assert pool.best.cost == pytest.approx(exact.solution.cost, rel=1e-9)
    assert all(
        find_faults(floor, state, searcher.schedule(each)) == [] for each in (pool.best, exact.last)
    )


def test_the_tabu_search_goes_on_alike_after_billions_of_iterations():
    floor = random_queued(5, orders=25)
    problem = problem_of(floor, initial_state(floor, MONDAY))

    def searched(iteration):
        searcher = Searcher(problem)
        searcher.facts["iteration"] = iteration
        found = searcher.improve(first_solution(problem, 0), TabuParams(), 500, lambda: True)
        return found.order.tolist(), searcher.graph.tabu.max() - iteration

    assert searched(2**32) == searched(0)


@settings(max_examples=120)
@given(
    SEEDS | SEEDS_WITH_STEPS_OF_NO_LENGTH, ANY_MODE, st.sampled_from(["tabu", *QUEUE_RULES[:-1]])
)
def test_the_twin_replays_any_schedule_and_the_compiled_replay_agrees(seed, mode, method):
    floor = random_queued(seed, mode, orders=6)
    state = initial_state(floor, MONDAY)
    made = make_schedule(floor, state, method, Budget(0.02, seed, 1))
    assert made.bound <= made.schedule.end - MONDAY + 1e-6
    state.plan = Plan(schedule=made.schedule)
    _, replayed = recorded_run(floor, state, FollowSchedule(by_rank=True))
    ends = [
        {each.job: each.end for each in schedule.operations}
        for schedule in (made.schedule, replayed)
    ]
    assert all(ends[1][job] <= end + 1e-5 for job, end in ends[0].items())
    assert method != "tabu" or ends[1] == pytest.approx(ends[0], abs=1e-5)
    fast, slow = (
        Replay(floor, state, Randomness(seed, 0.2)).outcome(seed),
        run_twin(floor, state, "rank", Randomness(seed, 0.2)),
    )
    assert fast.finish == pytest.approx(slow.finish, abs=1e-4)
