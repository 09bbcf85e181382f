"""A floor never stands still while there is work that it could do."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.queued.dispatch.following import FollowSchedule
from planners.queued.problem.model import SUBLOT_RULES
from planners.queued.replanning.new_plan import new_schedule
from planners.queued.rules import station_dispatcher_for
from tests.support.plants import MONDAY, random_queued
from tests.support.upsets import FOR_GOOD, Upsets, is_ready, works
from twin.floor.stations import expected_up
from twin.flows.opening import initial_state
from twin.flows.queued.simulation import QueuedTwin
from twin.simulation.randomness import Randomness
from twin.times import DAY

SEEDS = st.integers(0, 10**6)
ANY_MODE = st.sampled_from(SUBLOT_RULES)
METHODS = ["repair", "agents", "right-shift", "set"]
ONCE_STALLED = [(seed, True) for seed in (2, 96, 168, 21234, 36662, 64193)]
ONCE_STALLED += [(102, False), (165, False)]


def at_work(seed, mode, crews, minutes):
    """A floor with breakdowns after some minutes. Under odd seeds it has ignored its schedule."""
    floor = random_queued(seed, mode, crews, orders=5)
    floor.settings.replan.__dict__.update(frozen_minutes=3, agents_blocked_minutes=3)
    state, randomness = initial_state(floor, MONDAY), Randomness(seed, 0.2, 2, 10)
    state.plan = new_schedule(floor, state, "repair")
    dispatcher = station_dispatcher_for(floor, "fif" if seed % 2 else "schedule")
    return floor, QueuedTwin(floor, state, dispatcher, randomness).run(MONDAY + minutes), randomness


def replan(floor, state, method):
    state.plan = new_schedule(floor, state, method)
    operations = state.plan.schedule.operations
    held = {
        (job, name)
        for name, station in state.stations.items()
        for job in station.working
        if job.partition("/")[0] not in state.plan.unplanned
    }
    assert held <= {(each.job, each.station) for each in operations}
    assert all(each.start >= state.now for each in operations)


def assert_runs_to_its_end(floor, state, dispatcher, randomness):
    after = QueuedTwin(floor, state, dispatcher, randomness).run()
    assert [o.id for o in after.orders.values() if o.status == "open" and not o.complete] == []
    assert all(after.orders[lot.order].status != "open" for lot in after.lots.values())


@settings(max_examples=30)
@given(SEEDS, ANY_MODE, st.floats(0, 60), st.booleans(), st.sampled_from([None, *METHODS]))
def test_any_live_state_can_be_replanned_and_run_to_its_end(seed, mode, minutes, crews, method):
    floor, state, randomness = at_work(seed, mode, crews, minutes)
    if method:
        replan(floor, state, method)
    assert_runs_to_its_end(floor, state, FollowSchedule(), randomness)


@pytest.mark.parametrize(("seed", "crews"), ONCE_STALLED)
def test_steps_that_were_begun_on_another_station_are_finished(seed, crews):
    for minutes in (0, 10, 25, 40):
        floor, state, randomness = at_work(seed, "one-station", crews, minutes)
        assert_runs_to_its_end(floor, state, FollowSchedule(), randomness)
        replan(floor, state, "repair")
        assert_runs_to_its_end(floor, state, FollowSchedule(), randomness)


def upset(seed, mode, crews, method, lasting):
    """The floor after some upsets, and its dispatcher. A rule is its own way of replanning."""
    floor, state, randomness = at_work(seed, mode, crews, random.Random(seed).uniform(0, 40))
    Upsets(floor, state, seed, lasting).some()
    if method:
        replan(floor, state, method)
    return (
        floor,
        state,
        station_dispatcher_for(floor, "set" if method == "set" else "schedule"),
        randomness,
    )


@settings(max_examples=30)
@given(SEEDS, ANY_MODE, st.booleans(), st.sampled_from([None, *METHODS]))
def test_a_floor_gets_over_any_upset_that_passes(seed, mode, crews, method):
    assert_runs_to_its_end(*upset(seed, mode, crews, method, lasting=90))


def left_standing(floor, state):
    """The sublots that an idle station could run, and that nothing binds to another."""
    workers = [name for name in floor.workers if not state.worker(name).absences]
    for work in works(floor, state):
        able = list(floor.step(*work.step_key).stations)
        step = [work] if floor.settings.sublots == "free" else work.siblings()
        working = [name for name in able if expected_up(floor, state, name) <= state.now]
        pins = [state.pins[w.id] for w in step if w.id in state.pins and w.sublot.phase == "open"]
        tied = [each.station for each in pins] or [
            each.sublot.station for each in step if each.sublot.station in working
        ]
        idle = {name for name in working if not state.station(name).working}
        qualified = [name for name in workers if floor.skill(name, work.lot.product) > 0]
        has_crew = not floor.crewed or any(floor.workers[name].setup for name in qualified)
        can_start = set(tied) <= idle if tied else bool(idle)
        if is_ready(work) and not work.sublot.aside and has_crew and can_start:
            yield work.id


@settings(max_examples=30)
@given(SEEDS, ANY_MODE, st.booleans(), st.sampled_from([None, *METHODS]))
def test_what_is_stuck_for_good_holds_up_nothing_else(seed, mode, crews, method):
    floor, state, dispatcher, _ = upset(seed, mode, crews, method, lasting=FOR_GOOD)
    twin = QueuedTwin(floor, state, dispatcher, Randomness(seed, 0.2))
    twin.state = state.copy()  # Left to itself, the twin would resume all that is paused.
    assert list(left_standing(floor, twin.run(state.now + 29 * DAY))) == []
