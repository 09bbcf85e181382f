import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.rules import worker_dispatcher_for
from planners.carried.shifts.mpp import ipp
from planners.carried.shifts.repair import repair
from planners.forecast.runs import run_twin
from tests.support.carried_shops import random_real_carried
from tests.support.plants import MONDAY, plant, random_carried
from twin.floor.shifts import horizon
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.opening import initial_state
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.apply import apply


def assert_both_twins_agree(floor, state, rule, randomness):
    fast = CompiledTwin(floor, state, rule, randomness).outcome()
    slow = run_twin(floor, state, rule, randomness)
    for name in ("finished", "end", "finish", "left", "released", "remaining"):
        assert getattr(fast, name) == getattr(slow, name), name
    for name in ("earned_minutes", "waiting_percent", "utilisation"):
        assert getattr(fast, name) == pytest.approx(getattr(slow, name), abs=1e-5), name


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.floats(0, 329), st.sampled_from(["ajw", "fsjs", "quota"]))
def test_the_kernel_equals_the_simpy_twin_from_any_moment(seed, minutes, rule):
    assert_both_agree_from(random_carried(seed), seed, minutes, rule)


def assert_both_agree_from(floor, seed, minutes, rule):
    randomness = Randomness(seed, 0.2 * (seed % 2), 4 if seed % 5 else None, repair_minutes=15)
    state = initial_state(floor, MONDAY)
    apply(state, ev.AbsenceMarked(MONDAY, "W0", MONDAY + seed % 300, MONDAY + seed % 300 + 25))
    if seed % 7:
        state.plan = ipp(floor, state)
        if rule == "quota":
            state.plan = repair(floor, state, state.plan, 0.9, 5, deterministic_time=0, seed=0)
    twin = CarriedTwin(floor, state, worker_dispatcher_for(floor, rule), randomness)
    assert_both_twins_agree(floor, twin.run(MONDAY + minutes), rule, randomness)


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.floats(0, 329), st.sampled_from(["ajw", "fsjs", "quota"]))
def test_the_kernel_equals_the_simpy_twin_under_the_rules_of_a_real_routing(seed, minutes, rule):
    assert_both_agree_from(random_real_carried(seed), seed, minutes, rule)


def test_the_kernel_finds_its_way_through_weekly_station_hours():
    floor = plant(
        shifts="shift,start,end | T1,06:00,14:00 | T2,14:00,22:00 | Booth,08:00,11:00",
        breaks="shift,start,end | T1,09:00,09:15 | T1,10:45,11:15",
        station_shifts="station,shift | B1,Booth | B2,Booth",
        orders="order,product,quantity | O1,P,100",
    )
    assert_both_twins_agree(floor, initial_state(floor, MONDAY), "quota", Randomness(1, 0.2))


def test_each_choice_is_tried_from_the_same_state():
    floor = plant(
        routings="product,step,station,minutes | P,1,A,10 | Q,1,B1,25",
        orders="order,product,quantity | O1,P,20 | O2,Q,20",
    )
    state = initial_state(floor, MONDAY)
    apply(state, ev.ClockedIn(MONDAY, "Ana", horizon(floor, state)[0], floor.input))
    twin = CompiledTwin(floor, state, "quota", Randomness(scatter=0.2))
    first, _, again = twin.try_choices("Ana", ["O1", "O2", "O1"], range(3), MONDAY + 60).tolist()
    assert first == again
    assert len(set(first)) == 3
