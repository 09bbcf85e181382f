"""Commands that simulate, plan and tune without a daemon."""

import os
from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from adapters.exports.tables import write_csv
from floortwin.console.forecasts import print_simulation
from floortwin.console.options import (
    TIME_LIMIT,
    Dispatch,
    Json,
    PlantFolder,
    Scheduler,
    Seed,
    Start,
    option,
)
from floortwin.console.output import print_table, progress_bar, say, show
from floortwin.console.what_if import takes_what_if
from floortwin.parameters import Changes, PlanParams, SimulationParams, TuneParams
from twin.results.plans import PlannedShift, PlanResult
from twin.results.tuning import DecisionTable, TunedTables, TuningResult

commands = Typer()

MAX_PRODUCT_COLUMNS = 10
DECISIONS_FILE = "decisions.csv"


@commands.command()
@takes_what_if
def simulate(
    what_if: Changes,
    folder: PlantFolder,
    dispatch: Dispatch = None,
    plan: Annotated[str | None, option("METHOD", "How to plan first, as `plan --method`.")] = None,
    schedule: Annotated[Path | None, option("FILE", "Replay what `solve --json` printed.")] = None,
    point: Annotated[int | None, Option(min=1, help="The point of a front to replay.")] = None,
    runs: Annotated[int | None, Option(help="Forecast from so many runs with scatter.")] = None,
    scatter: Annotated[float | None, option("SHARE", "Scatter of times, such as 0.15.")] = None,
    start: Start = None,
    db: Annotated[str | None, option("URL", "Start from this daemon's live state.")] = None,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Run the twin.

    Example: floortwin simulate my-plant --runs 200 --down Test1:120
    """
    from floortwin.api.simulation import simulate_plant

    with progress_bar("Simulating") as progress:
        params = SimulationParams(
            dispatch=dispatch,
            plan=plan,
            schedule=schedule,
            point=point,
            runs=runs,
            scatter=scatter,
            what_if=what_if,
            start=start,
            db=db,
            seed=seed,
            scheduler=scheduler,
            progress=progress,
        )
        result = simulate_plant(folder, params)
    show(result, as_json, print_simulation)


@commands.command()
def plan(
    folder: PlantFolder,
    method: Annotated[str | None, option("NAME", "repair (default), ipp, mpp or ga.")] = None,
    dispatch: Dispatch = None,
    start: Start = None,
    time_limit: Annotated[float | None, TIME_LIMIT] = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Plan the shifts of a carried plant.

    Example: floortwin plan my-plant --method mpp
    """
    from floortwin.api.planning import plan_plant

    with progress_bar("Planning") as progress:
        params = PlanParams(
            method=method,
            dispatch=dispatch,
            start=start,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
        )
        result = plan_plant(folder, params)
    show(result, as_json, _print_plan)


def _print_plan(result: PlanResult) -> None:
    say(
        f"Plan by {result.method}, simulated under {result.dispatch} on standard times:"
        f" {result.finished} pieces finished, {result.unfinished} unfinished,"
        f" {result.remaining_minutes:.0f} shift minutes remaining."
    )
    _print_quantities(result.shifts)
    unplanned = [(order, pieces.quantity, pieces.why) for order, pieces in result.unplanned.items()]
    print_table(("order", "unplanned", "why"), unplanned)


def _print_quantities(shifts: list[PlannedShift]) -> None:
    """A few products get a column each. Many would not fit, and get a row in each shift."""
    products = list(dict.fromkeys(product for shift in shifts for product in shift.quantities))
    if len(products) <= MAX_PRODUCT_COLUMNS:
        rows = [(shift.shift, *map(shift.quantities.get, products)) for shift in shifts]
        print_table(("shift", *products), rows)
    else:
        rows = [
            (shift.shift, product, pieces)
            for shift in shifts
            for product, pieces in shift.quantities.items()
        ]
        print_table(("shift", "product", "pieces"), rows)


@commands.command()
def tune(
    folder: PlantFolder,
    method: Annotated[str, option("NAME", "auto, or ga for tables as published.")] = "auto",
    lists: Annotated[int, Option(help="Evolve decision tables on so many job lists.")] = 1,
    out: Annotated[Path | None, option("FILE", "Their file; default PLANT/decisions.csv.")] = None,
    start: Start = None,
    time_limit: Annotated[float, TIME_LIMIT] = 30.0,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Fit the dispatch rule to a plant.

    Example: floortwin tune my-plant --time-limit 20
    """
    from floortwin.api.tuning import tune_plant

    with progress_bar("Tuning") as progress:
        params = TuneParams(
            method=method,
            lists=lists,
            start=start,
            time_limit=time_limit,
            seed=seed,
            scheduler=scheduler,
            progress=progress,
        )
        result = tune_plant(folder, params)
    if isinstance(result, TunedTables):
        file = out or _default_tables_file(folder)
        _save_tables(result.tables, file)
        result.file = str(file)
    show(result, as_json, _print_tuning)


def _default_tables_file(plant_folder: Path) -> Path:
    """In the plant's folder if that can be written to, and otherwise in the current one."""
    if plant_folder.is_dir() and os.access(plant_folder, os.W_OK):
        return plant_folder / DECISIONS_FILE
    return Path(DECISIONS_FILE)


def _save_tables(tables: list[DecisionTable], file: Path) -> None:
    """Tables that were there before are kept beside the new ones."""
    if file.exists():
        file.replace(file.with_name(f"{file.name}.before"))
    headings = list(tables[0])
    rows = [[_table_cell(value) for value in table.values()] for table in tables]
    write_csv(file, [headings, *rows])


def _table_cell(value: str | bool | None) -> str | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value


def _print_tuning(result: TuningResult) -> None:
    before = result.baseline
    after = result.best
    change = f" ({after / before - 1:+.1%})" if before else ""
    if isinstance(result, TunedTables):
        unseen = result.unseen
        say(*result.words, "")
        say(f"Simulated makespan: {before:g} under SPT, {after:g} under these tables{change}.")
        say(
            f"On {unseen.lists} job lists that they were not evolved on:"
            f" {unseen.baseline:g} and {unseen.best:g}."
        )
        say(f"They are saved as {result.file}.")
    else:
        say(
            "Simulated earned minutes on fresh seeds:"
            f" {before:,.0f} before, {after:,.0f} after{change}."
        )
    say("For plant.toml:", "", *result.settings.splitlines())
