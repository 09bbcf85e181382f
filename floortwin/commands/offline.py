"""Commands that plan and simulate without a daemon."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

import floortwin
from floortwin.console import options as opt
from floortwin.console.forecasts import tell_simulation
from floortwin.console.output import Result, progress_bar, say, show, table

commands = Typer()


@commands.command()
@opt.with_options("what_if", opt.changes)
def simulate(
    what_if: list[dict[str, Any]],
    folder: opt.PlantFolder,
    dispatch: opt.Dispatch = None,
    plan: Annotated[
        str | None, opt.text("METHOD", "How to plan first, as `plan --method`.")
    ] = None,
    schedule: Annotated[
        Path | None, opt.text("FILE", "Replay what `solve --json` printed.")
    ] = None,
    point: Annotated[int | None, Option(min=1, help="The point of a front to replay.")] = None,
    runs: Annotated[int | None, Option(help="Forecast from so many runs with scatter.")] = None,
    scatter: Annotated[float | None, opt.text("SHARE", "Scatter of times, such as 0.15.")] = None,
    start: opt.Start = None,
    db: Annotated[str | None, opt.text("URL", "Start from this daemon's live state.")] = None,
    seed: opt.Seed = 0,
    scheduler: opt.Scheduler = None,
    as_json: opt.Json = False,
) -> None:
    """Run the twin.

    Example: floortwin simulate my-plant --runs 200 --down Test1:120
    """
    with progress_bar("Simulating") as progress:
        result = floortwin.simulate(
            folder,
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
    show(result, as_json, tell_simulation)


@commands.command()
def plan(
    folder: opt.PlantFolder,
    method: Annotated[str | None, opt.text("NAME", "repair (default), ipp, mpp or ga.")] = None,
    dispatch: opt.Dispatch = None,
    start: opt.Start = None,
    time_limit: opt.TimeLimit = None,
    seed: opt.Seed = 0,
    as_json: opt.Json = False,
) -> None:
    """Plan the shifts of a carried plant.

    Example: floortwin plan my-plant --method mpp
    """
    with progress_bar("Planning") as progress:
        search: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "progress": progress}
        result = floortwin.plan(folder, method=method, dispatch=dispatch, start=start, **search)
    show(result, as_json, _tell_plan)


def _tell_plan(result: Result) -> None:
    say(
        f"Plan by {result['method']}, simulated under {result['dispatch']} on standard times: "
        f"{result['finished']} pieces finished, {result['unfinished']} unfinished, "
        f"{result['remaining_minutes']:.0f} shift minutes remaining."
    )
    shifts = result["shifts"]
    products = list(dict.fromkeys(name for shift in shifts for name in shift["quantities"]))
    if len(products) <= 10:
        table(
            ("shift", *products),
            [(s["shift"], *map(s["quantities"].get, products)) for s in shifts],
        )
    else:
        rows = [(s["shift"], *each) for s in shifts for each in s["quantities"].items()]
        table(("shift", "product", "pieces"), rows)
    table(
        ("order", "unplanned", "why"),
        [(n, *each.values()) for n, each in result["unplanned"].items()],
    )


@commands.command()
def tune(
    folder: opt.PlantFolder,
    method: Annotated[str, opt.text("NAME", "auto, or ga for tables as published.")] = "auto",
    lists: Annotated[int, Option(help="Evolve decision tables on so many job lists.")] = 1,
    out: Annotated[
        Path | None, opt.text("FILE", "Their file; default PLANT/decisions.csv.")
    ] = None,
    start: opt.Start = None,
    time_limit: opt.TimeLimit = 30.0,
    seed: opt.Seed = 0,
    scheduler: opt.Scheduler = None,
    as_json: opt.Json = False,
) -> None:
    """Fit the dispatch rule to a plant.

    Example: floortwin tune my-plant --time-limit 20
    """
    with progress_bar("Tuning") as progress:
        search: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "progress": progress}
        result = floortwin.tune(
            folder, method=method, lists=lists, start=start, scheduler=scheduler, **search
        )
    if "tables" in result:
        result["file"] = str(_save_tables(result["tables"], folder, out))
    show(result, as_json, _tell_tuning)


def _save_tables(tables: list[Result], folder: Path, out: Path | None) -> Path:
    """Tables that were there before are kept beside the new ones."""
    from adapters.exports.tables import write_csv

    path = (
        out
        or (folder if folder.is_dir() and os.access(folder, os.W_OK) else Path()) / "decisions.csv"
    )
    if path.exists():
        path.replace(path.with_name(f"{path.name}.before"))
    words = {True: "yes", False: "no"}
    write_csv(path, [list(tables[0]), *([words.get(v, v) for v in row.values()] for row in tables)])
    return path


def _tell_tuning(result: Result) -> None:
    before, after = result["baseline"], result["best"]
    change = f" ({after / before - 1:+.1%})" if before else ""
    if unseen := result.get("unseen"):
        say(
            *result["words"],
            "",
            f"Simulated makespan: {before:g} under SPT, {after:g} under these tables{change}.",
        )
        say(
            f"On {unseen['lists']} job lists that they were not evolved on: {unseen['baseline']:g}"
            f" and {unseen['best']:g}."
        )
        say(f"They are saved as {result['file']}.")
    else:
        say(
            f"Simulated earned minutes on fresh seeds: {before:,.0f} before, {after:,.0f}"
            f" after{change}."
        )
    say("For plant.toml:", "", *result["settings"].splitlines())
