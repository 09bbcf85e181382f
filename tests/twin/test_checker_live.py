"""The checker on floors that are at work: it passes whatever the planners make."""

import random
from dataclasses import replace

import pytest

from planners.dispatch.rules import control_for
from planners.schedule.replanning import new_schedule
from tests.support.plants import MONDAY, random_queued
from twin import events as ev
from twin.apply import apply
from twin.chance import Chance
from twin.checker.operations import find_faults
from twin.floor import initial_state
from twin.queued.model import QueuedTwin
from twin.schedule import Schedule

MODES = ("together", "one-station", "free")
METHODS = ("repair", "right-shift", "agents", "set", "edd")


def with_short_roster(floor, days):
    replan = floor.settings.replan.model_copy(update={"horizon_days": days})
    return replace(floor, settings=floor.settings.model_copy(update={"replan": replan}))


def pin_something(floor, state, r):
    """As the daemon does, it keeps a begun step on its station."""
    waiting = [each for each in state.plan.schedule.operations if each.start > state.now + 5]
    for each in r.sample(waiting, min(len(waiting), 2)):
        lot = state.lots.get(f"{each.order}/{each.lot}")
        if lot is None and state.orders[each.order].complete:
            continue
        if lot is None or not any(sublot.station for sublot in lot.steps[each.step - 1]):
            able = list(floor.step(state.orders[each.order].terms.product, each.step).minutes)
            start = state.now + r.randint(0, 40)
            apply(state, ev.Pinned(state.now, each.job, r.choice(able), start))


def replanned_floor(seed):
    """A floor in mid-run, with breakdowns, pins, holds and short rosters, and its new plan."""
    r = random.Random(seed)
    floor = random_queued(seed, r.choice(MODES), crews=r.random() < 0.5, orders=5)
    if floor.crewed and r.random() < 0.5:
        floor = with_short_roster(floor, r.choice([0.4, 1, 2, 4]))
    state = initial_state(floor, MONDAY)
    state.plan = new_schedule(floor, state, "repair")
    control = control_for(floor, r.choice(["fif", "schedule"]))
    chance = Chance(seed, 0.2, 1, 15)
    state = QueuedTwin(floor, state, control, chance).run(MONDAY + r.uniform(0, 40))
    method = r.choice(METHODS)
    if r.random() < 0.5 and method not in ("set", "edd"):
        pin_something(floor, state, r)
    if r.random() < 0.25:
        apply(state, ev.OrderStatusSet(state.now, r.choice(list(state.orders)), "held"))
    return floor, state, new_schedule(floor, state, method)


@pytest.mark.parametrize("seed", range(40))
def test_a_replan_passes_and_its_empty_schedule_does_not(seed):
    floor, state, plan = replanned_floor(seed)
    assert find_faults(floor, state, plan.schedule, plan.unplanned) == []
    whole_orders = plan.schedule.finishes().keys() - plan.unplanned.keys()
    has_long_roster = floor.settings.replan.horizon_days is None
    if whole_orders and has_long_roster:
        assert find_faults(floor, state, Schedule(), list(state.orders))
