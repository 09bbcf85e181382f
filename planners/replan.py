"""The daemon's slow work, which its background process does."""

from typing import NamedTuple

from msgspec.structs import replace

from planners.dispatch.rules import PUBLISHED, method_for, plain
from planners.forecast import Forecast, outcomes, summarise
from twin.chance import assumed_chance
from twin.learning import learned_plant
from twin.plan import Plan
from twin.plant import Plant
from twin.state import State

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
    from planners.shifts.planning import plan_shifts  # Keeps OR-Tools out of the daemon's process.

    method, seconds = method_for(plant, rule, method), plant.settings.replan.seconds
    return plan_shifts(believed(plant, state, rule), state, method, plain(rule), seconds, seed).plan


def forecast(plant: Plant, state: State, rule: str) -> Forecast:
    seeds = range(FORECAST_SEEDS, FORECAST_SEEDS + plant.settings.twin.forecast_runs)
    plant, chance = learned_plant(plant, state), assumed_chance(plant, 0)
    return summarise(state, outcomes(plant, state, plain(rule), chance, seeds))


def replan(plant: Plant, state: State, cause: str, rule: str) -> Replanned:
    plan = replace(new_plan(plant, state, rule), cause=cause)
    return Replanned(plan, forecast(plant, replace(state, plan=plan), rule))


def what_if(plant: Plant, now: State, changed: State, rule: str) -> tuple[Forecast, Forecast]:
    """Both states are planned anew and meet the same luck, so that only the change differs."""
    return replan(plant, now, "", rule).forecast, replan(plant, changed, "", rule).forecast
