"""Random queued plants in the middle of their work, for tests of the searches."""

import random

from planners.compute.budget import Budget
from planners.queued.dispatch.queues import QueueRule
from planners.queued.methods import make_schedule
from tests.support.plants import MONDAY, random_queued
from twin.flows.opening import initial_state
from twin.flows.queued import lots
from twin.flows.queued.simulation import QueuedTwin
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.plan import Plan


def at_work(seed, sublot_rule, crews=False):
    """A plant and its state after a while under a rule, with a schedule for the rest."""
    r = random.Random(seed)
    shop = random_queued(seed, sublot_rule, crews, orders=5)
    rule = QueueRule(r.choice(["fif", "lif"]))
    twin = QueuedTwin(shop, initial_state(shop, MONDAY), rule, Randomness(seed, 0.2))
    state = twin.run(MONDAY + r.uniform(0, 40 if crews else 8))
    state.plan = Plan(schedule=make_schedule(shop, state, "auto", Budget(0.005, seed)).schedule)
    return shop, state


def pin_one(shop, state, seed):
    """Pin a waiting sublot where and when the schedule has it, and give its operation."""
    planned = state.plan.schedule.operations
    waiting = [
        operation
        for operation in planned
        if lots.find_job(shop, state, operation.job).sublot.phase == "open"
    ]
    if not waiting:
        return None
    chosen = random.Random(seed).choice(waiting)
    apply(state, ev.Pinned(state.now, chosen.job, chosen.station, chosen.start))
    return chosen
