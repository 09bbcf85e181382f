"""Random queued plants in the middle of their work, for tests of the searches."""

import random

from planners.dispatch.queues import QueueRule
from planners.schedule.methods import make_schedule
from planners.schedule.solver import Effort
from tests.support.plants import MONDAY, random_queued
from twin import events as ev
from twin.apply import apply
from twin.chance import Chance
from twin.floor import initial_state
from twin.plan import Plan
from twin.queued import lots
from twin.queued.model import QueuedTwin


def at_work(seed, mode, crews=False):
    """A plant and its state after a while under a rule, with a schedule for the rest."""
    r = random.Random(seed)
    shop = random_queued(seed, mode, crews, orders=5)
    rule = QueueRule(r.choice(["fif", "lif"]))
    twin = QueuedTwin(shop, initial_state(shop, MONDAY), rule, Chance(seed, 0.2))
    state = twin.run(MONDAY + r.uniform(0, 40 if crews else 8))
    state.plan = Plan(schedule=make_schedule(shop, state, "auto", Effort(0.005, seed)).schedule)
    return shop, state


def pin_one(shop, state, seed):
    """Pin a waiting sublot where and when the schedule has it, and give its operation."""
    planned = state.plan.schedule.operations
    waiting = [each for each in planned if lots.find(shop, state, each.job).sublot.phase == "open"]
    if not waiting:
        return None
    chosen = random.Random(seed).choice(waiting)
    apply(state, ev.Pinned(state.now, chosen.job, chosen.station, chosen.start))
    return chosen
