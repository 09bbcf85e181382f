"""The solvers, the SimPy twin and the compiled twin agree on a schedule's times."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.compute.budget import Budget
from planners.forecast.runs import run_twin
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.methods import make_schedule
from planners.queued.problem.model import SUBLOT_RULES
from planners.queued.replay import Replay
from planners.queued.rules import QUEUE_RULES
from tests.support.plants import MONDAY, random_queued
from twin.flows.opening import initial_state
from twin.flows.queued.recording import recorded_run
from twin.simulation.randomness import Randomness
from twin.state.plan import Plan

SEEDS, ANY_MODE = st.integers(0, 10**6), st.sampled_from(SUBLOT_RULES)


SEEDS_WITH_STEPS_OF_NO_LENGTH = SEEDS.map(lambda seed: 7 * seed)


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
