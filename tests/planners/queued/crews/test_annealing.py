"""The crew annealer on floors that are at work, and on rosters with gaps."""

import random

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from planners.compute.budget import Budget
from planners.queued.crews.annealing import AnnealingParams, annealed
from planners.queued.formulation.left_out import formulate_staffable
from planners.queued.formulation.old_schedule import shifted_right
from planners.queued.methods import checked, make_schedule
from planners.queued.problem.model import SUBLOT_RULES, Solution
from planners.queued.repair import rolling
from tests.support.live_states import at_work, pin_one
from tests.support.plants import MONDAY, plant, random_queued
from tests.support.problems import fresh_formulation
from twin.flows.opening import initial_state
from twin.state import events as ev
from twin.state.apply import apply
from twin.times import DAY

SEEDS = st.integers(0, 10**6)
METHODS = ["auto", "two-step"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("due", ["", "2027-01-04 07:00"])
def test_nothing_is_scheduled_when_the_last_worker_is_absent(method, due):
    shop = plant(
        flow="queued",
        orders=f"order,product,quantity,due | O1,P,10,{due}",
        workers="worker | Ana",
        shifts="shift,start,end | T1,2027-01-04 06:00,2027-01-04 14:00",
        roster="shift,worker | T1,Ana",
    )
    state = initial_state(shop, MONDAY)
    apply(state, ev.AbsenceMarked(MONDAY, "Ana", MONDAY, MONDAY + DAY))
    made = make_schedule(shop, state, method, Budget(0.05))
    assert made.schedule.operations == []
    assert list(made.left_out) == ["O1"]


@settings(max_examples=40)
@given(SEEDS, st.sampled_from(SUBLOT_RULES), st.sampled_from(METHODS), st.floats(0, 1))
def test_nobody_is_planned_while_absent(seed, mode, method, share):
    r = random.Random(seed)
    shop = random_queued(seed, mode, crews=True)
    state = initial_state(shop, MONDAY)
    absences = {}
    for name in shop.workers:
        if r.random() < 2 * share:
            start = MONDAY + r.choice([0, 0, 10, 45, 730])
            absences[name] = start, start + r.choice([10, DAY, 100 * DAY, 100 * DAY])
            apply(state, ev.AbsenceMarked(MONDAY, name, *absences[name]))
    made = make_schedule(shop, state, method, Budget(0.02, seed))
    for row in made.schedule.tending:
        start, end = absences.get(row.worker, (0, 0))
        assert row.end <= start + 1e-6 or row.start >= end - 1e-6
    assert made.left_out.keys() | made.schedule.finishes().keys() == state.orders.keys()


def test_a_step_stays_on_one_station_when_only_a_later_sublot_of_it_is_fixed():
    """The first sublot would end sooner on B2, which is idle and has a worker."""
    shop = plant(
        'sublots = "one-station"',
        "queued",
        routings="product,step,station,minutes,sublot | P,1,B1,2,5 | P,1,B2,2,5",
        workers="worker | Ana | Ben",
        shifts="shift,start,end | T1,2027-01-04 06:00,2027-01-04 14:00",
        roster="shift,worker | T1,Ana | T1,Ben",
    )
    formulation = fresh_formulation(shop)
    problem = formulation.problem
    problem.tasks["fixed"][1] = 1
    second_first = Solution(problem.tasks["first_mode"].copy(), np.array([1, 0]))
    annealer = annealed(problem, second_first, Budget(0.02), AnnealingParams())
    schedule = formulation.schedule(annealer.timetable())
    assert schedule.sequenced() == [("O1/1.2", "B1"), ("O1/1.1", "B1")]


@settings(max_examples=40)
@example(5, "one-station", 20, False)
@example(27, "one-station", 3, False)
@example(84, "together", 3, True)
@given(SEEDS, st.sampled_from(SUBLOT_RULES), st.sampled_from([0, 3, 20]), st.booleans())
def test_frozen_work_stays_first_and_the_rest_keeps_the_sublot_mode(seed, mode, minutes, pin):
    shop, state = at_work(seed, mode, crews=True)
    if pin:
        pin_one(shop, state, seed)
    formulation, _ = formulate_staffable(shop, state)
    assume(formulation.jobs)
    shifted = shifted_right(formulation, state.plan.schedule.sequenced())
    problem = rolling.frozen(formulation.problem, shifted, minutes)
    annealer = annealed(problem, shifted, Budget(0.02, seed), AnnealingParams(hot=0.05))
    schedule = formulation.schedule(annealer.timetable())
    assert checked(formulation, schedule) == {}
    frozen = {name: [] for name in shop.work_stations}
    for index in shifted.order[problem.tasks["fixed"][shifted.order] > 0]:
        station = shop.work_stations[problem.modes["resource"][shifted.modes[index]]]
        frozen[station].append(formulation.jobs[index].id)
    queues = schedule.by_station()
    for station, jobs in frozen.items():
        assert [each.job for each in queues.get(station, [])[: len(jobs)]] == jobs
