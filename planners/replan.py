"""The daemon's slow work, which its background process does: plans, forecasts and what-ifs."""

from typing import NamedTuple

from msgspec.structs import replace

# The daemon imports this module as it starts. Were numba left to load when the look-ahead is first
# taken up, it would hold up the daemon's answers.
import planners.compute.compiled  # noqa: F401
from planners.compute import stopwatch
from planners.compute.budget import Budget
from planners.flows import planner_for
from planners.forecast.drift import widened
from planners.forecast.long_range import with_late_finishes
from planners.forecast.runs import is_compiled, outcomes, run_twin
from planners.forecast.summary import Forecast, summarise
from planners.rules import fallback_rule, method_for
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness, assumed_randomness
from twin.state.learning import learned_plant
from twin.state.model import State
from twin.state.plan import Plan

DRIFT = 0.5
"""How far later replans move a finish, as a share of the scatter. Fitted on generated plants."""
FRONT_POINTS = 9
FIRST_FORECAST_SEED = 1_000_000
"""Far from the seeds by which plans are chosen. On those, a plan would look better than it is."""


class Replanned(NamedTuple):
    """A new plan, and the forecast if it is put in force."""

    plan: Plan
    forecast: Forecast


class TradeOff(NamedTuple):
    """One schedule of a Pareto front."""

    objectives: tuple[float, float, float]
    sequence: list[tuple[str, str]]
    """Each job with its station, in the order of the schedule."""


def plant_for_decisions(plant: Plant, state: State, rule: str) -> Plant:
    """The plant with the times, learned or from the tables, that the rule decides by."""
    return planner_for(plant).plant_for_decisions(plant, state, rule)


def new_plan(
    plant: Plant, state: State, rule: str, method: str | None = None, seed: int = 0
) -> Plan:
    """A plan for the work that is left, by `method` or else by the plant's own."""
    method = method_for(plant, rule, method)
    plant = plant_for_decisions(plant, state, rule)
    return planner_for(plant).new_plan(plant, state, rule, method, seed)


def forecast(plant: Plant, state: State, rule: str) -> Forecast:
    """When each order will be finished under the state's plan, by runs with learned times."""
    randomness = assumed_randomness(plant, FIRST_FORECAST_SEED)
    plant = learned_plant(plant, state)
    runs = _forecast_runs(plant, state, rule, randomness)
    runs = with_late_finishes(plant, state, rule, randomness, runs)
    runs = widened(plant, state, runs, DRIFT * plant.settings.twin.scatter)
    return summarise(state, runs)


def _forecast_runs(plant: Plant, state: State, rule: str, randomness: Randomness) -> list[Outcome]:
    """All the runs that plant.toml asks for, or of the SimPy twin those that fit half a replan."""
    seeds = range(randomness.seed, randomness.seed + plant.settings.twin.forecast_runs)
    if is_compiled(plant, fallback_rule(rule)):
        return outcomes(plant, state, fallback_rule(rule), randomness, seeds)
    deadline = stopwatch.now() + plant.settings.replan.seconds / 2
    runs = []
    for seed in seeds:
        runs.append(run_twin(plant, state, rule, randomness.with_seed(seed)))
        if stopwatch.now() >= deadline:
            break
    return runs


def replan(
    plant: Plant, state: State, cause: str, rule: str, method: str | None = None
) -> Replanned:
    """Make a new plan, and forecast what will come of it."""
    plan = new_plan(plant, state, rule, method, seed=state.plan.version)
    plan = replace(plan, cause=cause)
    return Replanned(plan, forecast(plant, replace(state, plan=plan), rule))


def what_if(plant: Plant, now: State, changed: State, rule: str) -> tuple[Forecast, Forecast]:
    """The forecasts without and with a change.

    Both states are planned anew and run on the same seeds, so that only the change differs.
    """
    before = replan(plant, now, cause="", rule=rule)
    after = replan(plant, changed, cause="", rule=rule)
    return before.forecast, after.forecast


def front(plant: Plant, state: State) -> list[TradeOff]:
    """A few schedules for what a queued plant has left to do, none better than another in all."""
    from planners.queued.fronts import make_front  # Loads OR-Tools.

    budget = Budget(2 * plant.settings.replan.seconds, threads=1)
    found = make_front(learned_plant(plant, state), state, "auto", budget, FRONT_POINTS)
    return [TradeOff(objectives, schedule.sequenced()) for objectives, schedule in found]
