"""Each kind of search, on a problem too large for it to finish in its time.

Run as a module, it prints a digest of every result.
"""

import hashlib
import json
from functools import partial

import floortwin
from floortwin.scenario import load_scenario
from planners.carried.kernel.runs import CompiledTwin
from planners.carried.shifts.genetic import genetic
from planners.carried.shifts.mpp import ipp, sbppc
from planners.carried.shifts.repair import repair
from planners.carried.shifts.tester import PlanTester
from planners.compute import stopwatch
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.replanning.new_plan import new_schedule
from tests.support.plants import EXAMPLES, MONDAY, plant, random_queued
from twin.flows.opening import initial_state
from twin.flows.queued.simulation import QueuedTwin
from twin.progress import quietly
from twin.simulation.randomness import Randomness


def solved(method, seconds, crews=False, pareto=False):
    shop = random_queued(5, "one-station", crews, orders=25)
    return floortwin.solve(shop, method=method, pareto=pareto, time_limit=seconds, seed=3)


def replanned(method, crews=False):
    shop = random_queued(5, "together", crews, orders=25)
    shop.settings.replan.__dict__.update(frozen_minutes=3, agents_blocked_minutes=3)
    state = initial_state(shop, MONDAY)
    state.plan = new_schedule(shop, state, "repair")
    state = QueuedTwin(shop, state, FollowSchedule(), Randomness(3, 0.2, 2, 10)).run(MONDAY + 30)
    return new_schedule(shop, state, method, seed=3)


def by_mpp():
    floor, state = load_scenario(EXAMPLES / "assembly", None)
    simulate = PlanTester(floor, state, "ajw").simulate
    return sbppc(floor, state, ipp(floor, state), simulate, stopwatch.now() + 0.004).plan


def by_ga():
    floor, state = load_scenario(EXAMPLES / "assembly", None)
    twin = CompiledTwin(floor, state, "ajw")
    return genetic(floor, state, twin, stopwatch.now() + 0.1, 3, quietly)


def by_integer_program():
    floor, state = load_scenario(EXAMPLES / "assembly", None)
    return repair(
        floor, state, ipp(floor, state), load=0.9, seconds=0.1, deterministic_time=1.0, seed=3
    )


def with_lookahead():
    floor = plant(orders="order,product,quantity | O1,P,6 | O2,Q,20")
    return floortwin.simulate(floor, dispatch="lookahead", seed=3)


SEARCHES = {
    "tabu": partial(solved, "tabu", 0.1),
    "cp": partial(solved, "cp", 0.1),
    "tabu with cp": partial(solved, "auto", 2),
    "crews in two steps": partial(solved, "two-step", 0.1, crews=True),
    "crew annealer": partial(solved, "auto", 0.2, crews=True),
    "front": partial(solved, "auto", 0.2, pareto=True),
    "mohka": partial(solved, "mohka", 0.05, pareto=True),
    "mopso": partial(solved, "mopso", 0.05, pareto=True),
    "bbmopso": partial(solved, "bbmopso", 0.05, pareto=True),
    "rolling repair": partial(replanned, "repair"),
    "crewed repair": partial(replanned, "repair", crews=True),
    "agents": partial(replanned, "agents"),
    "mpp": by_mpp,
    "ga": by_ga,
    "integer program": by_integer_program,
    "shift plan": partial(floortwin.plan, EXAMPLES / "assembly", time_limit=0.1, seed=3),
    "lookahead": with_lookahead,
    "decision tables": partial(floortwin.tune, EXAMPLES / "line", time_limit=0.05, seed=3),
    "weights": partial(floortwin.tune, plant(), time_limit=0.05, seed=3),
}


def digest(name):
    """The result and the work that it took, which also tells runs apart that end alike."""
    before = stopwatch.counted()
    result = SEARCHES[name]()
    return [hashlib.sha256(repr(result).encode()).hexdigest(), stopwatch.counted() - before]


if __name__ == "__main__":
    print(json.dumps({name: digest(name) for name in SEARCHES}))
