"""The daemon's slow work, which its background process does."""

from typing import NamedTuple

from msgspec.structs import replace

from planners import stopwatch
from planners.dispatch.rules import PUBLISHED, QUEUE_RULES, method_for, plain
from planners.forecast import Forecast, is_compiled, outcomes, run_twin, summarise, widened
from planners.long_range import with_late_finishes
from twin.chance import assumed_chance
from twin.learning import learned_plant
from twin.plan import Plan
from twin.plant import Plant
from twin.queued.lots import open_lots
from twin.state import State

DRIFT = 0.5
"""How far later replans move a finish, as a share of the scatter. Fitted on generated plants."""
FRONT_POINTS = 9
FORECAST_SEEDS = 1_000_000
"""Forecasts meet other luck than the runs by which plans are chosen."""


class Replanned(NamedTuple):
    plan: Plan
    forecast: Forecast


def believed(plant: Plant, state: State, rule: str) -> Plant:
    """The plant that decisions rest on. The published rules keep to the tables."""
    return plant if rule in PUBLISHED else learned_plant(plant, state)


def new_plan(
    plant: Plant, state: State, rule: str, method: str | None = None, seed: int = 0
) -> Plan:
    # Imported here, OR-Tools stays out of the daemon's own process.
    from planners.schedule.replanning import new_schedule
    from planners.shifts.planning import plan_shifts

    method, seconds = method_for(plant, rule, method), plant.settings.replan.seconds
    if plant.queued:
        return new_schedule(
            believed(plant, state, rule), state, rule if rule in QUEUE_RULES else method, seed
        )
    return plan_shifts(believed(plant, state, rule), state, method, plain(rule), seconds, seed).plan


def forecast(plant: Plant, state: State, rule: str) -> Forecast:
    """Where the twin is not compiled, from as many runs as fit in half a replan's time."""
    seeds = range(FORECAST_SEEDS, FORECAST_SEEDS + plant.settings.twin.forecast_runs)
    plant, chance = learned_plant(plant, state), assumed_chance(plant, 0)
    if is_compiled(plant, plain(rule)):
        runs = outcomes(plant, state, plain(rule), chance, seeds)
    else:
        deadline = stopwatch.now() + plant.settings.replan.seconds / 2
        runs = []
        for seed in seeds:
            runs.append(run_twin(plant, state, rule, chance.with_seed(seed)))
            stopwatch.count(_seconds_for_a_run(plant, state))
            if stopwatch.now() >= deadline:
                break
    runs = with_late_finishes(plant, state, rule, chance.with_seed(FORECAST_SEEDS), runs)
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
    from planners.pareto.fronts import make_front
    from planners.schedule.solver import Effort

    effort = Effort(2 * plant.settings.replan.seconds, threads=1)
    found = make_front(learned_plant(plant, state), state, "auto", effort, FRONT_POINTS)
    return [(point, schedule.sequenced()) for point, schedule in found]
