"""The method `repair`: the best of MPP's plan and of several solutions of the repair model.

The model (`planners.carried.shifts.repair`) knows nothing of queues, so it can only guess how much
of their time workers and stations can really use. The search tries several such loads, each by the
quick linear relaxation, and lets the twin tell what each plan is worth. CP-SAT then improves the
plan at the best load. MPP's plan stays a candidate, so the result is never worse by the twin.
"""

from operator import attrgetter
from typing import NamedTuple

from planners.carried.shifts.changes import basis
from planners.carried.shifts.mpp import carried_over, sbppc
from planners.carried.shifts.repair import repair
from planners.carried.shifts.tester import PlanTester
from planners.compute import stopwatch
from twin.floor.shifts import horizon
from twin.state.plan import Plan
from twin.times import NEVER

LOADS = (0.95, 1.0, 0.9, 0.85, 1.05, 0.8)
"""The shares of workers' and stations' time that the model fills, in the order they are tried."""
LEAST_RELAXATION_SECONDS = 1.0
"""A relaxation may take this long even past the deadline, so that there are quotas at all."""
LEAST_CP_SECONDS = 0.2
"""With no more time left than this, CP-SAT is not started."""
CP_DETERMINISTIC_TIME = 0.02


class _Candidate(NamedTuple):
    plan: Plan
    worth: float
    load: float = 0.0
    """The load at which the model made it, if it did."""


def best_repair(tester: PlanTester, deadline: float, seed: int) -> Plan:
    """The plan that is worth most to the twin. `deadline` is a reading of the stopwatch.

    With quotas in force, their plan is what is repaired. Unless orders, crews or stops have
    changed, they stay until a repair is clearly better.
    """
    plant = tester.plant
    state = tester.state
    halfway = (stopwatch.now() + deadline) / 2
    in_force = carried_over(plant, state)
    by_mpp = sbppc(plant, state, in_force, PlanTester(plant, state, "ajw").simulate, halfway).plan
    near = in_force if state.plan.quotas else by_mpp

    # Of candidates that are worth the same, the first wins.
    candidates = _repairs(tester, near, _end_of_work(tester, by_mpp), deadline, seed)
    candidates.append(_Candidate(by_mpp, tester.worth(by_mpp, seed)))
    if state.plan.basis == basis(plant, state):
        unchanged = Plan(method=state.plan.method, shifts=in_force.shifts, quotas=state.plan.quotas)
        worth = tester.worth(unchanged, seed)
        bonus = abs(worth) * plant.settings.replan.least_gain_percent / 100
        candidates.append(_Candidate(unchanged, worth + bonus))
    return max(candidates, key=attrgetter("worth")).plan


def _repairs(
    tester: PlanTester, near: Plan, until: float, deadline: float, seed: int
) -> list[_Candidate]:
    """The repairs of `near` at as many loads as time allows, after CP-SAT's at the best load."""

    def solved(load: float, seconds: float, deterministic_time: float) -> list[_Candidate]:
        plan = repair(
            tester.plant, tester.state, near, load, seconds, deterministic_time, seed, until
        )
        return [] if plan is None else [_Candidate(plan, tester.worth(plan, seed), load)]

    relaxed: list[_Candidate] = []
    for load in LOADS:
        seconds_before = deadline - stopwatch.now()
        relaxed += solved(load, max(seconds_before, LEAST_RELAXATION_SECONDS), deterministic_time=0)
        if deadline - stopwatch.now() < seconds_before / 2:
            break  # Another would take as long, and not fit.

    seconds_left = deadline - stopwatch.now()
    if not relaxed or seconds_left <= LEAST_CP_SECONDS:
        return relaxed
    best_load = max(relaxed, key=attrgetter("worth")).load
    return solved(best_load, seconds_left / 2, CP_DETERMINISTIC_TIME) + relaxed


def _end_of_work(tester: PlanTester, plan: Plan) -> float:
    """The start of the first shift from which on the floor will have nothing left to release.

    The rule `quota` keeps nobody waiting for a later shift. A repair that could use those shifts
    would keep each product for its quickest workers, and plan days that the floor will not need.
    """
    if tester.rule != "quota":
        return NEVER
    released = tester.simulate(plan).released
    until = NEVER
    for shift in reversed(horizon(tester.plant, tester.state)):
        if released.get(shift.id):
            break
        until = shift.start
    return until
