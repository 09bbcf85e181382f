"""Commands that look back: at a shop's own log, and at the daemon's journal."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import ValidationError
from typer import Argument, Option, Typer

from floortwin.console.options import Database, Json, text
from floortwin.console.output import Result, say, show, table
from twin.errors import bad_input

commands = Typer()


@commands.command("import-log")
def import_log(
    file: Annotated[Path, Argument(help="Production reports, as CSV or Excel.")],
    out: Annotated[Path, text("DIR", "A new folder for the plant.")],
    column: Annotated[
        list[str] | None, text("NAME=HEADING", "Where a column is not recognised.")
    ] = None,
    timezone: Annotated[str, text("ZONE", "That of the reports' times.")] = "UTC",
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, Option(help="If dates leave a doubt.")
    ] = None,
    decimal: Annotated[Literal[".", ","] | None, Option(help="If numbers leave a doubt.")] = None,
    encoding: Annotated[str | None, Option(help="If the text leaves a doubt.")] = None,
    setup_type: Annotated[str, text("TYPE", "The report type of a setup.")] = "S",
    breakdown_type: Annotated[str, text("TYPE", "That of a breakdown.")] = "B",
    test_from: Annotated[str | None, text("DATE", "Also predict the reports from then on.")] = None,
    as_json: Json = False,
) -> None:
    """Derive a plant from a production log.

    Example: floortwin import-log reports.xlsx --out my-shop --column station=Resource
    """
    from adapters.exports.plant_files import write_plant
    from adapters.exports.tables import write_csv
    from adapters.files.cells.spelling import Spelling
    from adapters.files.log import read_log
    from floortwin.flows.starters import plant_name
    from floortwin.scenario import instant
    from twin.analysis.history import reports
    from twin.analysis.history.deriving import DerivedPlant
    from twin.analysis.history.durations import prediction_errors
    from twin.plant.settings import Settings

    try:
        spelt = {"date_order": date_order, "decimal": decimal, "encoding": encoding}
        settings = Settings.model_validate({"name": "log", "timezone": timezone, "tables": spelt})
    except ValidationError as error:
        raise bad_input(
            "The command line", error.errors()[0]["msg"].removeprefix("Value error, "), "Correct it"
        ) from None
    zone, mapped = (
        ZoneInfo(timezone),
        {name: heading for name, _, heading in (each.partition("=") for each in column or ())},
    )
    split = instant(test_from, zone, "--test-from") if test_from else None
    rows, unread, headings = read_log(file, Spelling(zone, settings.tables), mapped)
    types = (
        (setup_type.casefold(), *reports.SETUP_TYPES[1:]),
        (breakdown_type.casefold(), *reports.STOP_TYPES[1:]),
    )
    usable = reports.sort_out(rows, *types)
    if not any(run.pieces for run in usable.runs):
        raise bad_input(
            file.name,
            "no production report counts any pieces",
            "Check the columns good, start and end",
        )
    derived = DerivedPlant(usable, zone)
    head = (
        f"name = {plant_name(out.resolve().name)}\ntimezone = {json.dumps(timezone)}\nflow ="
        ' "queued"\n'
    )
    write_plant(out, head, derived.tables)
    aside = sorted((unread | derived.aside).items())
    write_csv(out / "rows-set-aside.csv", [("row", "cause"), *aside])
    kinds = (
        f"Reports of type {setup_type} are setups, of type {breakdown_type} breakdowns, and all"
        " others production."
    )
    result = {
        "folder": str(out),
        "rows": len(rows) + len(unread),
        "columns": headings,
        "tables": {name: len(each) - 1 for name, each in derived.tables.items()},
        "assumed": [f"Times are in {timezone}.", kinds, *derived.assumed],
        "set_aside": [{"row": row, "cause": cause} for row, cause in aside],
        "errors": split and prediction_errors(usable.runs, split),
    }
    show(result, as_json, _tell_import)


def _tell_import(result: Result) -> None:
    sizes = ", ".join(f"{count} {name}" for name, count in result["tables"].items())
    say(f"From {result['rows']} rows, wrote to {result['folder']}: {sizes}.")
    table(("column", "read from"), result["columns"].items())
    say("", "Assumed:", *(f"- {each}" for each in result["assumed"]))
    causes = Counter(each["cause"] for each in result["set_aside"]).most_common(12)
    table(
        ("rows", "set aside (listed in rows-set-aside.csv), because"),
        [(count, cause) for cause, count in causes],
    )
    if errors := result["errors"]:
        table(("minutes of later reports predicted by", "mean error"), list(errors.items())[1:])


@commands.command()
def report(
    folder: Annotated[
        Path, Argument(metavar="[PLANT]", help="Where the database is, without --db.")
    ] = Path(),
    db: Database = None,
    shift: Annotated[str | None, text("ID", "One shift; `last` is the latest.")] = None,
    start: Annotated[
        str | None, Option("--from", metavar="TIME", help="Default: the beginning.")
    ] = None,
    end: Annotated[
        str | None, Option("--to", metavar="TIME", help="A date alone includes that day.")
    ] = None,
    out: Annotated[list[Path] | None, text("FILE", "Write .xlsx or .html.")] = None,
    as_json: Json = False,
) -> None:
    """Report on a shift or a range of dates, from the database.

    Example: floortwin report my-plant --shift last --out handover.html
    """
    from adapters.exports import reports
    from adapters.exports.schedules import check_target
    from daemon.runtime.places import default_database
    from floortwin.api.reporting import report_of

    for path in out or ():
        check_target(path, (".xlsx", ".html"))
    result = report_of(db or default_database(folder), shift, start, end)
    for path in out or ():
        reports.export(result, path)

    def tell(_: Result) -> None:
        say(reports.summary(result))
        for title, (headings, *rows) in reports.sheets(result).items():
            say("", f"{title}{'' if rows else ': none'}")
            table(list(map(str, headings)), rows)

    show(result, as_json, tell)
