import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.rules import worker_dispatcher_for
from planners.carried.shifts.mpp import ipp
from planners.carried.shifts.repair import repair
from planners.forecast.runs import run_twin
from tests.support.plants import MONDAY, random_carried
from twin.floor.orders import initial_state
from twin.flows.carried.simulation import CarriedTwin
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.apply import apply


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.floats(0, 329), st.sampled_from(["ajw", "fsjs", "quota"]))
def test_the_kernel_equals_the_simpy_twin_from_any_moment(seed, minutes, rule):
    plant = random_carried(seed)
    randomness = Randomness(seed, 0.2 * (seed % 2), 4 if seed % 5 else None, repair_minutes=15)
    state = initial_state(plant, MONDAY)
    apply(state, ev.AbsenceMarked(MONDAY, "W0", MONDAY + seed % 300, MONDAY + seed % 300 + 25))
    if seed % 7:
        state.plan = ipp(plant, state)
        state.plan = (
            repair(plant, state, state.plan, 0.9, 5, 0, 0) if rule == "quota" else state.plan
        )
    state = CarriedTwin(plant, state, worker_dispatcher_for(plant, rule), randomness).run(
        MONDAY + minutes
    )
    fast, slow = (
        CompiledTwin(plant, state, rule, randomness).outcome(),
        run_twin(plant, state, rule, randomness),
    )
    for name in ("finished", "end", "finish", "left", "released", "remaining"):
        assert getattr(fast, name) == getattr(slow, name), name
    for name in ("earned_minutes", "waiting_percent", "utilisation"):
        assert getattr(fast, name) == pytest.approx(getattr(slow, name), abs=1e-5), name
