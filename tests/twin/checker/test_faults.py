"""The checker on floors that are at work: it passes whatever the planners make."""

import random
from dataclasses import replace

import pytest

from planners.queued.replanning.new_plan import new_schedule
from planners.queued.rules import station_dispatcher_for
from tests.support.plants import MONDAY, random_queued
from twin.checker.faults import find_faults
from twin.flows.opening import initial_state
from twin.flows.queued import lots
from twin.flows.queued.simulation import QueuedTwin
from twin.plant.model import Plant
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import Sublot
from twin.state.schedule import Schedule

MODES = ("together", "one-station", "free")
METHODS = ("repair", "right-shift", "agents", "set", "edd")


def with_short_roster(floor, days):
    replan = floor.settings.replan.model_copy(update={"horizon_days": days})
    return replace(floor, settings=floor.settings.model_copy(update={"replan": replan}))


def pin_something(floor, state, r):
    waiting = [
        work
        for each in state.plan.schedule.operations
        if (work := lots.find_job(floor, state, each.job)) and work.sublot.phase == "open"
    ]
    for work in r.sample(waiting, min(len(waiting), 2)):
        station = r.choice(list(floor.step(*work.step_key).stations))
        apply(state, ev.Pinned(state.now, work.id, station, state.now + r.randint(0, 40)))


def reopen_a_feeder(state, r):
    """As a correction does: a finished sublot waits again, whatever became of its pieces."""
    done = [
        (sublots, number)
        for lot in state.lots.values()
        for sublots in lot.steps[:-1]
        for number, sublot in enumerate(sublots)
        if sublot.phase == "done"
    ]
    if done:
        sublots, number = r.choice(done)
        sublots[number] = Sublot(sublots[number].good)


def replanned_floor(seed):
    """A floor in mid-run, with breakdowns, pins, corrections, holds or a short roster."""
    r = random.Random(seed)
    floor = random_queued(seed, r.choice(MODES), crews=r.random() < 0.5, orders=5)
    if floor.crewed and r.random() < 0.5:
        floor = with_short_roster(floor, r.choice([0.4, 1, 2, 4]))
    state = initial_state(floor, MONDAY)
    state.plan = new_schedule(floor, state, "repair")
    control = station_dispatcher_for(floor, r.choice(["fif", "schedule"]))
    randomness = Randomness(seed, 0.2, 1, 15)
    state = QueuedTwin(floor, state, control, randomness).run(MONDAY + r.uniform(0, 40))
    method = r.choice(METHODS)
    if r.random() < 0.5:
        pin_something(floor, state, r)
    if r.random() < 0.3:
        reopen_a_feeder(state, r)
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


@pytest.mark.parametrize("seed", range(6))
def test_the_checker_calls_no_method_of_the_plant(seed, monkeypatch):
    floor, state, plan = replanned_floor(seed)
    for name, member in list(vars(Plant).items()):
        if callable(member) and not name.startswith("_"):
            monkeypatch.delattr(Plant, name)
    assert find_faults(floor, state, plan.schedule, plan.unplanned) == []
    find_faults(floor, state, Schedule(), list(state.orders))
