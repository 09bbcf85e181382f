"""Finishes for the orders that a forecast's runs leave unfinished at the end of the horizon.

The plan and its runs cover the horizon only. The orders left over get their finishes from a few
more runs, over as many further shifts as it takes to finish them or to pass their due dates.
"""

from collections.abc import Sequence
from dataclasses import replace

from planners.flows import planner_for
from planners.forecast.runs import outcomes
from twin.floor.shifts import horizon
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.times import DAY

LEAST_DAYS = 92
"""How far an order is followed that has no due date, or one that it misses."""
MOST_DAYS = 731
"""No order is followed further, whatever its due date."""
GROWTH = 4
"""Each attempt covers this many times the days of the one before."""


def with_late_finishes(
    plant: Plant, state: State, rule: str, randomness: Randomness, runs: Sequence[Outcome]
) -> list[Outcome]:
    """The runs, with finishes beyond the horizon added. Their totals stay those of the horizon."""
    unfinished = {name for run in runs for name in run.left if state.orders[name].status == "open"}
    if not unfinished:
        return list(runs)
    count = min(len(runs), planner_for(plant).long_range_runs(plant, state))
    if not count:
        return list(runs)
    seeds = range(randomness.seed, randomness.seed + count)
    long_runs = _long_runs(plant, state, rule, randomness, seeds, unfinished)
    if not long_runs:
        return list(runs)
    horizon_end = max(shift.end for shift in horizon(plant, state))
    return [
        _completed(run, long_runs[number % len(long_runs)], horizon_end)
        for number, run in enumerate(runs)
    ]


def _completed(run: Outcome, long_run: Outcome, horizon_end: float) -> Outcome:
    """`run` with the finishes that `long_run` has for the orders that `run` left unfinished.

    `run` has shown that they do not end within the horizon, even if they do in `long_run`.
    """
    late_finishes = {
        name: max(long_run.finish[name], horizon_end)
        for name in run.left
        if name in long_run.finish
    }
    return replace(run, finish=run.finish | late_finishes)


def _long_runs(
    plant: Plant, state: State, rule: str, randomness: Randomness, seeds: range, orders: set[str]
) -> list[Outcome]:
    """Runs that go on until `orders` are finished or past due; none if no more shifts follow."""
    planned = horizon(plant, state)
    if not planned:
        return []
    start = planned[0].start
    last_due = max(state.orders[name].terms.due or start for name in orders)
    days_to_last_due = (last_due - start) / DAY + 1
    most_days = min(max(days_to_last_due, LEAST_DAYS), MOST_DAYS)
    if len(horizon(_with_horizon(plant, most_days), state)) <= len(planned):
        return []
    state, rule = planner_for(plant).long_range_start(state, rule)
    days = max((planned[-1].end - start) / DAY, 1.0)
    while True:
        days = min(GROWTH * days, most_days)
        runs = outcomes(_with_horizon(plant, days), state, rule, randomness, seeds)
        if days == most_days or all(orders <= run.finish.keys() for run in runs):
            return runs


def _with_horizon(plant: Plant, days: float) -> Plant:
    replan = plant.settings.replan.model_copy(update={"horizon_days": days})
    return replace(plant, settings=plant.settings.model_copy(update={"replan": replan}))
