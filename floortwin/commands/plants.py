"""Commands that write and check a plant's files."""

import asyncio
import time
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from floortwin.console.options import Flow, Json, PlantFolder, text
from floortwin.console.output import Result, say, show
from twin.errors import InputError, InputProblem
from twin.floor.shifts import default_start
from twin.validation.warnings import find_warnings

commands = Typer()


@commands.command()
def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    flow: Flow = "carried",
    excel: Annotated[bool, Option("--excel", help="One workbook in place of CSV files.")] = False,
    as_json: Json = False,
) -> None:
    """Write a starter plant.

    Example: floortwin init my-plant --excel
    """
    from adapters.exports.plant_files import write_plant
    from floortwin.flows.lookup import FLOWS

    files = write_plant(folder, *FLOWS[flow].starter(folder.resolve().name), excel)
    lines = f"Wrote {', '.join(files)} to {folder}.", f"Edit them, then: floortwin check {folder}"
    show({"folder": str(folder), "files": files}, as_json, lambda _: say(*lines))


@commands.command()
def check(
    folder: PlantFolder,
    connect: Annotated[bool, Option("--connect", help="Try the broker and every feed.")] = False,
    broker: Annotated[str | None, text("URL", "The broker to try.", "FLOORTWIN_BROKER")] = None,
    timeout: Annotated[float, text("SECONDS", "How long to wait for a feed.")] = 10.0,
    as_json: Json = False,
) -> None:
    """List every problem in a plant.

    Example: floortwin check my-plant --connect
    """
    from adapters.files.plant import read_plant
    from floortwin.console.trial import try_connections
    from planners.queued.rules import station_dispatcher_for
    from planners.rules import method_for, rule_for

    result: Result = {"problems": [], "warnings": []}
    try:
        plant, warnings = read_plant(folder)
        today = time.time() / 60
        warnings += find_warnings(plant, default_start(plant, today), today)
        result["warnings"] = [asdict(each) for each in warnings]
        method_for(plant, rule := rule_for(plant))
        station_dispatcher_for(plant, rule)
        result["plant"] = plant.name
        result["counts"] = {
            "stations": len(plant.work_stations),
            "products": len(plant.routings),
            "orders": len(plant.orders),
            "workers": len(plant.workers),
        }
        if connect:
            result["feeds"], problems = asyncio.run(try_connections(plant, folder, broker, timeout))
            if problems:
                raise InputError(*problems)
    except InputError as error:
        result["problems"] = [asdict(each) for each in error.problems]
    show(result, as_json, _tell_check)
    raise Exit(2 if result["problems"] else 0)


def _tell_check(result: Result) -> None:
    say(*(f"{name}: {state}" for name, state in result.get("feeds", {}).items()))
    say(*(str(InputProblem(**each)) for each in result["problems"]))
    say(*(f"Warning: {InputProblem(**each)}" for each in result["warnings"]))
    if count := len(result["problems"]):
        say(f"{count} problem{'s' * (count > 1)}.")
    else:
        counts = ", ".join(f"{count} {what}" for what, count in result["counts"].items())
        say(f"{result['plant']} has no problems: {counts}.")
