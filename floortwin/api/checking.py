"""`check`: everything that would keep a daemon from running a plant, and what looks odd in it."""

import asyncio
import time
from pathlib import Path

from adapters.files.plant import read_plant
from planners.flows import planner_for
from planners.rules import method_for, rule_for
from twin.errors import InputError
from twin.floor.shifts import default_start
from twin.plant.model import Plant
from twin.results.plants import CheckResult, PlantCounts
from twin.validation.warnings import find_warnings


def check_plant(folder: Path, *, connect: bool, broker: str | None, timeout: float) -> CheckResult:
    """Check a plant's files and, with `connect`, its broker and feeds.

    The checks stop at the first stage that has problems. What earlier stages found is kept.
    """
    result = CheckResult(problems=[], warnings=[])
    try:
        now = time.time() / 60
        plant, file_warnings = read_plant(folder, now)
        result.warnings = [*file_warnings, *find_warnings(plant, default_start(plant, now), now)]
        _check_rule_and_method(plant)
        result.plant = plant.name
        result.counts = PlantCounts(
            stations=len(plant.work_stations),
            products=len({plant.product_of(name) for name in plant.routings}),
            orders=len(plant.orders),
            workers=len(plant.workers),
        )
        if connect:
            from floortwin.api.connections import try_connections

            trial = asyncio.run(try_connections(plant, folder, broker, timeout))
            result.feeds = trial.working
            result.problems = trial.problems
    except InputError as error:
        result.problems = list(error.problems)
    return result


def _check_rule_and_method(plant: Plant) -> None:
    """Raise InputError if plant.toml names a dispatch rule or replan method that does not suit."""
    rule = rule_for(plant)
    method_for(plant, rule)
    planner_for(plant).check_rule(plant, rule)
