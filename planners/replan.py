"""The daemon's slow work, which its background process does."""

from typing import NamedTuple

from msgspec.structs import replace

from planners.carried.rules import PUBLISHED
from planners.compute import stopwatch
from planners.forecast.long_range import with_late_finishes
from planners.forecast.runs import Forecast, is_compiled, outcomes, run_twin, summarise, widened
from planners.queued.rules import QUEUE_RULES
from planners.rules import fallback_rule, method_for
from twin.flows.queued.lots import open_lots
from twin.plant.model import Plant
from twin.simulation.randomness import assumed_randomness
from twin.state.learning import learned_plant
from twin.state.model import State
from twin.state.plan import Plan

DRIFT = 0.5
"""How far later replans move a finish, as a share of the scatter. Fitted on generated plants."""
FRONT_POINTS = 9
FORECAST_SEEDS = 1_000_000
"""Forecasts meet other luck than the runs by which plans are chosen."""


class Replanned(NamedTuple):
    plan: Plan
    forecast: Forecast


def plant_for_decisions(plant: Plant, state: State, rule: str) -> Plant:
    """The plant that decisions rest on. The published rules keep to the tables."""
    return plant if rule in PUBLISHED else learned_plant(plant, state)


def new_plan(
    plant: Plant, state: State, rule: str, method: str | None = None, seed: int = 0
) -> Plan:
    # Imported here, OR-Tools stays out of the daemon's own process.
    from planners.carried.shifts.planning import plan_shifts
    from planners.queued.repair.replanning import new_schedule

    method, seconds = method_for(plant, rule, method), plant.settings.replan.seconds
    if plant.queued:
        return new_schedule(
            plant_for_decisions(plant, state, rule),
            state,
            rule if rule in QUEUE_RULES else method,
            seed,
        )
    return plan_shifts(
        plant_for_decisions(plant, state, rule), state, method, fallback_rule(rule), seconds, seed
    ).plan


def forecast(plant: Plant, state: State, rule: str) -> Forecast:
    """Where the twin is not compiled, from as many runs as fit in half a replan's time."""
    seeds = range(FORECAST_SEEDS, FORECAST_SEEDS + plant.settings.twin.forecast_runs)
    plant, randomness = learned_plant(plant, state), assumed_randomness(plant, 0)
    if is_compiled(plant, fallback_rule(rule)):
        runs = outcomes(plant, state, fallback_rule(rule), randomness, seeds)
    else:
        deadline = stopwatch.now() + plant.settings.replan.seconds / 2
        runs = []
        for seed in seeds:
            runs.append(run_twin(plant, state, rule, randomness.with_seed(seed)))
            stopwatch.count(_seconds_for_a_run(plant, state))
            if stopwatch.now() >= deadline:
                break
    runs = with_late_finishes(plant, state, rule, randomness.with_seed(FORECAST_SEEDS), runs)
    return summarise(state, widened(plant, state, runs, DRIFT * plant.settings.twin.scatter))


def _seconds_for_a_run(plant: Plant, state: State) -> float:
    """Roughly what the SimPy twin of a queued plant takes."""
    sublots = sum(len(step) for lot in open_lots(plant, state) for step in lot.steps)
    return (2000 + sublots * (1000 if plant.crewed else 300)) * stopwatch.MICROSECOND


def replan(
    plant: Plant, state: State, cause: str, rule: str, method: str | None = None
) -> Replanned:
    plan = replace(new_plan(plant, state, rule, method, state.plan.version), cause=cause)
    return Replanned(plan, forecast(plant, replace(state, plan=plan), rule))


def what_if(plant: Plant, now: State, changed: State, rule: str) -> tuple[Forecast, Forecast]:
    """Both states are planned anew and meet the same luck, so that only the change differs."""
    return replan(plant, now, "", rule).forecast, replan(plant, changed, "", rule).forecast


def front(
    plant: Plant, state: State
) -> list[tuple[tuple[float, float, float], list[tuple[str, str]]]]:
    """A few trade-offs for what is left to do, each with its jobs and stations."""
    from planners.compute.budget import Budget
    from planners.queued.pareto.fronts import make_front

    budget = Budget(2 * plant.settings.replan.seconds, threads=1)
    found = make_front(learned_plant(plant, state), state, "auto", budget, FRONT_POINTS)
    return [(point, schedule.sequenced()) for point, schedule in found]
