import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.rules import worker_dispatcher_for
from planners.carried.shifts.mpp import ipp
from planners.carried.shifts.repair import repair
from planners.forecast.runs import run_twin
from tests.support.plants import MONDAY, plant, random_carried
from twin.floor.shifts import horizon
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.opening import initial_state
from twin.plant.model import Plant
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
    floor = random_carried(seed)
    randomness = Randomness(seed, 0.2 * (seed % 2), 4 if seed % 5 else None, repair_minutes=15)
    state = initial_state(floor, MONDAY)
    apply(state, ev.AbsenceMarked(MONDAY, "W0", MONDAY + seed % 300, MONDAY + seed % 300 + 25))
    if seed % 7:
        state.plan = ipp(floor, state)
        if rule == "quota":
            state.plan = repair(floor, state, state.plan, 0.9, 5, deterministic_time=0, seed=0)
    twin = CarriedTwin(floor, state, worker_dispatcher_for(floor, rule), randomness)
    assert_both_twins_agree(floor, twin.run(MONDAY + minutes), rule, randomness)


@pytest.mark.parametrize("rule", ["ajw", "quota"])
@pytest.mark.parametrize("seed", range(8))
def test_both_twins_park_a_piece_for_the_lag_of_its_step(monkeypatch, seed, rule):
    def lag(plant, step, origin=None, destination=None):
        _, number, _ = step
        return 25.0 * (number % 2) + plant.walk(None, origin, destination)

    monkeypatch.setattr(Plant, "lag", lag)
    floor = random_carried(seed)
    randomness = Randomness(seed, scatter=0.2)
    dispatcher = worker_dispatcher_for(floor, rule)
    twin = CarriedTwin(floor, initial_state(floor, MONDAY), dispatcher, randomness)
    assert_both_twins_agree(floor, twin.run(MONDAY + 20 * seed), rule, randomness)


def test_a_lag_after_the_last_step_counts_toward_the_finish(monkeypatch):
    def finish():
        floor = plant(
            routings="product,step,station,minutes | P,1,A,10",
            orders="order,product,quantity | O1,P,2",
        )
        state = initial_state(floor, MONDAY)
        assert_both_twins_agree(floor, state, "quota", Randomness())
        return CompiledTwin(floor, state, "quota").outcome().finish["O1"]

    without_lag = finish()
    monkeypatch.setattr(Plant, "lag", lambda self, step, origin=None, destination=None: 30.0)
    assert finish() == without_lag + 30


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
