"""When the orders will end that a forecast's runs leave unfinished at the end of the horizon.

The plan and its runs cover the horizon only. The orders left over get their finishes from a few
more runs, over as many further shifts as it takes to finish them or to pass their due dates. No
plan covers those shifts, so these runs take orders by priority and due date, as later plans will.
"""

import dataclasses
from collections.abc import Sequence

from msgspec.structs import replace

from planners.forecast.runs import outcomes
from twin.floor.shifts import horizon
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.times import DAY

MOST_RUNS = 5
MOST_STEPS = 300_000
"""Where a run has many steps of pieces, there are only as many runs as stay within this."""
LEAST_DAYS = 92
"""How far an order is followed that has no due date, or one that it misses."""
MOST_DAYS = 731
GROWTH = 4
"""Each attempt covers this many times the days of the one before."""


def with_late_finishes(
    plant: Plant, state: State, rule: str, randomness: Randomness, runs: Sequence[Outcome]
) -> list[Outcome]:
    """The runs, with finishes beyond the horizon added. Their totals stay those of the horizon."""
    left = {name for run in runs for name in run.left if state.orders[name].status == "open"}
    has_horizon = plant.crewed or not plant.queued
    if not left or not has_horizon or not (planned := horizon(plant, state)):
        return list(runs)
    seeds = range(randomness.seed, randomness.seed + min(len(runs), _affordable_runs(plant, state)))
    longer = _longer_runs(plant, state, rule, randomness, seeds, left)
    if not longer:
        return list(runs)
    end = max(shift.end for shift in planned)

    def completed(run: Outcome, other: Outcome) -> Outcome:
        later = {name: max(other.finish[name], end) for name in run.left if name in other.finish}
        return dataclasses.replace(run, finish=run.finish | later)

    return [completed(run, longer[number % len(longer)]) for number, run in enumerate(runs)]


def _affordable_runs(plant: Plant, state: State) -> int:
    """By the size of the work and not by the clock, so that a seed repeats."""
    if plant.crewed:
        return 1  # It has no compiled twin.
    waiting = (order for order in state.orders.values() if order.to_release)
    steps = sum(order.to_release * len(plant.routings[order.terms.product]) for order in waiting)
    return min(max(MOST_STEPS // max(steps, 1), 1), MOST_RUNS)


def _longer_runs(
    plant: Plant, state: State, rule: str, randomness: Randomness, seeds: range, orders: set[str]
) -> list[Outcome]:
    """Runs that go on until `orders` are finished or past due; none if no more shifts follow."""
    planned = horizon(plant, state)
    start = planned[0].start
    dues = (state.orders[name].terms.due or start for name in orders)
    most_days = min(max((max(dues) - start) / DAY + 1, LEAST_DAYS), MOST_DAYS)
    if len(horizon(_with_horizon(plant, most_days), state)) <= len(planned):
        return []
    if not plant.queued:
        state = _ranked(state)
        rule = "quota"
    days = max((planned[-1].end - start) / DAY, 1.0)
    while True:
        days = min(GROWTH * days, most_days)
        runs = outcomes(_with_horizon(plant, days), state, rule, randomness, seeds)
        if days == most_days or all(orders <= run.finish.keys() for run in runs):
            return runs


def _with_horizon(plant: Plant, days: float) -> Plant:
    replan = plant.settings.replan.model_copy(update={"horizon_days": days})
    return dataclasses.replace(plant, settings=plant.settings.model_copy(update={"replan": replan}))


def _ranked(state: State) -> State:
    """A copy in which the more urgent of two orders always has the higher priority."""
    state = state.copy()
    ranks = sorted({order.rank for order in state.orders.values()}, reverse=True)
    priorities = {rank: number for number, rank in enumerate(ranks, 1)}
    for order in state.orders.values():
        order.terms = replace(order.terms, priority=priorities[order.rank])
    return state
