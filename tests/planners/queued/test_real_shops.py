"""Solvers, checker and twin agree on random shops that mix every rule of a real routing."""

import pytest
from msgspec.structs import replace

from planners.compute.budget import Budget
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.methods import make_schedule
from planners.queued.quality import merit
from planners.queued.replanning.new_plan import new_schedule
from planners.queued.replay import Replay
from planners.queued.rules import station_dispatcher_for
from tests.support.plants import MONDAY, stamp
from tests.support.real_shops import random_shop
from tests.support.upsets import Upsets
from twin.checker.faults import find_faults
from twin.flows.opening import initial_state
from twin.flows.queued.measures import measure
from twin.flows.queued.recording import recorded_run
from twin.flows.queued.simulation import QueuedTwin
from twin.simulation.randomness import Randomness
from twin.state.plan import Plan

SEEDS = range(24)


def solved(shop, method="auto", seconds=0.05):
    state = initial_state(shop, MONDAY)
    return state, make_schedule(shop, state, method, Budget(seconds, seed=1))


def following(state, schedule):
    return replace(state, plan=Plan(method="replay", schedule=schedule))


def places_and_times(schedule):
    return {
        operation.job: (
            operation.station,
            operation.quantity,
            pytest.approx(operation.start, abs=0.02, rel=0),
            pytest.approx(operation.end, abs=0.02, rel=0),
        )
        for operation in schedule.operations
    }


def assert_checked_and_replayed(shop, state, found):
    assert not found.left_out
    assert find_faults(shop, state, found.schedule) == []
    by_rank = FollowSchedule(by_rank=True, exact_crews=True)
    after, replayed = recorded_run(shop, following(state, found.schedule), by_rank)
    assert places_and_times(replayed) == places_and_times(found.schedule)
    assert all(order.complete for order in after.orders.values())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", ["auto", "cp"])
def test_the_checker_accepts_each_schedule_and_the_twin_replays_it(seed, method):
    shop = random_shop(seed)
    state, found = solved(shop, method)
    assert_checked_and_replayed(shop, state, found)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dispatch_rule_keeps_every_rule_and_the_twin_replays_it(seed):
    shop = random_shop(seed)
    state, found = solved(shop, ("edd", "fif", "set", "pes", "spt")[seed % 5])
    assert_checked_and_replayed(shop, state, found)


@pytest.mark.parametrize("seed", range(12))
def test_on_a_tiny_shop_the_search_reaches_the_proven_optimum(seed):
    shop = random_shop(seed, roster=False, orders=3, steps=2)
    state, by_cp = solved(shop, "cp", seconds=20)
    _, by_search = solved(shop, seconds=0.3)
    assert by_cp.proven
    assert merit(shop, state, by_search.schedule) == merit(shop, state, by_cp.schedule)


@pytest.mark.parametrize("seed", range(6))
def test_on_a_tiny_shop_with_workers_the_search_is_as_good_as_cp_sat(seed):
    shop = random_shop(seed, roster=True, orders=3, steps=2)
    state, by_cp = solved(shop, "cp", seconds=0.5)
    _, by_search = solved(shop, seconds=0.3)
    assert merit(shop, state, by_search.schedule) <= merit(shop, state, by_cp.schedule)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_floor_with_breakdowns_is_replanned_at_any_moment_and_comes_to_its_end(seed):
    shop = random_shop(seed)
    state = initial_state(shop, MONDAY)
    randomness = Randomness(seed, scatter=0.2, breakdown_every_hours=3, repair_minutes=15)
    dispatcher = station_dispatcher_for(shop, "schedule")
    for minutes in (7, 35, 65, 130, 1470):
        state.plan = new_schedule(shop, state, "repair", seed)  # Its checker raises on a fault.
        state = QueuedTwin(shop, state, dispatcher, randomness).run(until=MONDAY + minutes)
    state = QueuedTwin(shop, state, dispatcher, randomness).run()
    assert all(order.complete for order in state.orders.values())


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_the_compiled_twin_forecasts_as_the_twin_does(seed):
    shop = random_shop(seed)
    state, found = solved(shop)
    state = following(state, found.schedule)
    randomness = Randomness(seed, scatter=0.3)
    twin = QueuedTwin(shop, state, FollowSchedule(by_rank=True), randomness)
    expected = measure(shop, state, twin.run())
    compiled = Replay(shop, state, randomness).outcome(seed)
    assert compiled.finish == pytest.approx(expected.finish, abs=1e-4, rel=0)
    assert compiled.finished == expected.finished
    assert compiled.earned_minutes == pytest.approx(expected.earned_minutes)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_replan_after_any_upset_passes_the_checker(seed):
    shop = random_shop(seed)
    state = initial_state(shop, MONDAY)
    state.plan = new_schedule(shop, state, "repair", seed)
    dispatcher = station_dispatcher_for(shop, "schedule")
    state = QueuedTwin(shop, state, dispatcher).run(until=MONDAY + (10, 45, 110)[seed % 3])
    Upsets(shop, state, seed, minutes=(20, 200)[seed // 2 % 2]).some()
    for method in ("right-shift", "repair"):
        plan = new_schedule(shop, state, method, seed)
        assert find_faults(shop, state, plan.schedule, plan.unplanned) == []


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("method", ["auto", "fif"])
def test_only_whole_orders_are_promised_when_the_shifts_of_a_station_run_out(seed, method):
    last_shift = (
        f"shift,start,end | Early,06:00,08:00 | Late,08:00,10:00 | Last,{stamp(0)},{stamp(40)}"
    )
    hours = "station,shift | Mill,Last | Lathe,Last"
    shop = random_shop(seed, shifts=last_shift, station_shifts=hours)
    state, found = solved(shop, method)
    assert found.schedule.end < MONDAY + 30 * 1440
    for operation in found.schedule.operations:
        if operation.station in shop.station_shifts:
            assert operation.end <= MONDAY + 40.01
    finishes = found.schedule.finishes()
    assert all(name in finishes or name in found.left_out for name in state.orders)

    state.plan = Plan(schedule=found.schedule)
    assert new_schedule(shop, state, "repair", seed).schedule.end < MONDAY + 30 * 1440
