import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planners.dispatch.rules import dispatcher_for
from planners.forecast import run_twin
from planners.kernel.runs import FastTwin
from planners.shifts.mpp import ipp
from planners.shifts.repair import repair
from tests.support.plants import MONDAY, random_carried
from twin import events as ev
from twin.apply import apply
from twin.carried.model import CarriedTwin
from twin.chance import Chance
from twin.floor import initial_state


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.floats(0, 329), st.sampled_from(["ajw", "fsjs", "quota"]))
def test_the_kernel_equals_the_simpy_twin_from_any_moment(seed, minutes, rule):
    plant = random_carried(seed)
    chance = Chance(seed, 0.2 * (seed % 2), 4 if seed % 5 else None, repair_minutes=15)
    state = initial_state(plant, MONDAY)
    apply(state, ev.AbsenceMarked(MONDAY, "W0", MONDAY + seed % 300, MONDAY + seed % 300 + 25))
    if seed % 7:
        state.plan = ipp(plant, state)
        state.plan = (
            repair(plant, state, state.plan, 0.9, 5, 0, 0) if rule == "quota" else state.plan
        )
    state = CarriedTwin(plant, state, dispatcher_for(plant, rule), chance).run(MONDAY + minutes)
    fast, slow = (
        FastTwin(plant, state, rule, chance).outcome(),
        run_twin(plant, state, rule, chance),
    )
    for name in ("finished", "end", "finish", "left", "released", "remaining"):
        assert getattr(fast, name) == getattr(slow, name), name
    for name in ("earned_minutes", "waiting_percent", "utilisation"):
        assert getattr(fast, name) == pytest.approx(getattr(slow, name), abs=1e-5), name
