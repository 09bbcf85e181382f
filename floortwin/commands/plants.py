"""Commands that write and check a plant's files."""

from pathlib import Path
from typing import Annotated

from msgspec.structs import asdict
from typer import Argument, Exit, Option, Typer

from floortwin.console.options import FlowOption, Json, PlantFolder, option
from floortwin.console.output import EXIT_BAD_INPUT, say, show
from twin.results.plants import CheckResult, InitResult

commands = Typer()


@commands.command()
def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    flow: FlowOption = "carried",
    excel: Annotated[bool, Option("--excel", help="One workbook in place of CSV files.")] = False,
    as_json: Json = False,
) -> None:
    """Write a starter plant.

    Example: floortwin init my-plant --excel
    """
    from adapters.exports.plant_files import write_plant
    from floortwin.flows.lookup import FLOWS

    starter = FLOWS[flow].starter(folder.resolve().name)
    files = write_plant(folder, starter.settings, starter.tables, as_workbook=excel)
    show(InitResult(folder=str(folder), files=files), as_json, _print_new_files)


def _print_new_files(result: InitResult) -> None:
    say(f"Wrote {', '.join(result.files)} to {result.folder}.")
    say(f"Edit them, then: floortwin check {result.folder}")


@commands.command()
def check(
    folder: PlantFolder,
    connect: Annotated[bool, Option("--connect", help="Try the broker and every feed.")] = False,
    broker: Annotated[str | None, option("URL", "The broker to try.", "FLOORTWIN_BROKER")] = None,
    timeout: Annotated[float, option("SECONDS", "How long to wait for a feed.")] = 10.0,
    as_json: Json = False,
) -> None:
    """List every problem in a plant.

    Example: floortwin check my-plant --connect
    """
    from floortwin.api.checking import check_plant

    result = check_plant(folder, connect=connect, broker=broker, timeout=timeout)
    show(result, as_json, _print_check)
    if result.problems:
        raise Exit(EXIT_BAD_INPUT)


def _print_check(result: CheckResult) -> None:
    for name, state in (result.feeds or {}).items():
        say(f"{name}: {state}")
    for problem in result.problems:
        say(str(problem))
    for warning in result.warnings:
        say(f"Warning: {warning}")

    if result.problems:
        count = len(result.problems)
        say("1 problem." if count == 1 else f"{count} problems.")
    elif result.counts:
        counts = ", ".join(f"{count} {what}" for what, count in asdict(result.counts).items())
        say(f"{result.plant} has no problems: {counts}.")
