"""Commands that look back: at a shop's own log, and at the daemon's journal."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

from msgspec.structs import asdict
from typer import Argument, Option, Typer

from floortwin.console.options import Database, Json, check_output_files, option
from floortwin.console.output import print_sheet, print_table, say, show
from twin.results.plants import ImportLogResult
from twin.results.reports import ReportResult
from twin.results.running import ExportResult
from twin.text import short_time

commands = Typer()

SHOWN_CAUSES = 12


@commands.command("import-log")
def import_log(
    file: Annotated[Path, Argument(help="Production reports, as CSV or Excel.")],
    out: Annotated[Path, option("DIR", "A new folder for the plant.")],
    column: Annotated[
        list[str] | None, option("NAME=HEADING", "Where a column is not recognised.")
    ] = None,
    timezone: Annotated[str, option("ZONE", "That of the reports' times.")] = "UTC",
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, Option(help="If dates leave a doubt.")
    ] = None,
    decimal: Annotated[Literal[".", ","] | None, Option(help="If numbers leave a doubt.")] = None,
    encoding: Annotated[str | None, Option(help="If the text leaves a doubt.")] = None,
    setup_type: Annotated[str, option("TYPE", "The report type of a setup.")] = "S",
    breakdown_type: Annotated[str, option("TYPE", "That of a breakdown.")] = "B",
    test_from: Annotated[
        str | None, option("DATE", "Also predict the reports from then on.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Derive a plant from a production log.

    Example: floortwin import-log reports.xlsx --out my-shop --column station=Resource
    """
    from floortwin.api import log_import

    headings = {}
    for given in column or ():
        name, _, heading = given.partition("=")
        headings[name] = heading
    log_format = log_import.LogFormat(
        headings=headings,
        timezone=timezone,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        setup_type=setup_type,
        breakdown_type=breakdown_type,
    )
    show(log_import.import_log(file, out, log_format, test_from), as_json, _print_import)


def _print_import(result: ImportLogResult) -> None:
    sizes = ", ".join(f"{rows} {table}" for table, rows in result.tables.items())
    say(f"From {result.rows} rows, wrote to {result.folder}: {sizes}.")
    print_table(("column", "read from"), result.columns.items())
    say("", "Assumed:")
    for assumption in result.assumed:
        say(f"- {assumption}")

    causes = Counter(row.cause for row in result.set_aside)
    print_table(
        ("rows", "set aside (listed in rows-set-aside.csv), because"),
        [(rows, cause) for cause, rows in causes.most_common(SHOWN_CAUSES)],
    )
    if result.errors:
        errors = asdict(result.errors)
        del errors["reports"]
        print_table(("minutes of later reports predicted by", "mean error"), errors.items())


@commands.command()
def report(
    folder: Annotated[
        Path, Argument(metavar="[PLANT]", help="Where the database is, without --db.")
    ] = Path(),
    db: Database = None,
    shift: Annotated[str | None, option("ID", "One shift; `last` is the latest.")] = None,
    start: Annotated[
        str | None, Option("--from", metavar="TIME", help="Default: the beginning.")
    ] = None,
    end: Annotated[
        str | None, Option("--to", metavar="TIME", help="A date alone includes that day.")
    ] = None,
    batch: Annotated[str | None, option("NUMBER", "Only the orders of this batch.")] = None,
    out: Annotated[list[Path] | None, option("FILE", "Write .xlsx or .html.")] = None,
    as_json: Json = False,
) -> None:
    """Report on a shift or a range of dates, from the database.

    Example: floortwin report my-plant --shift last --out handover.html
    """
    from adapters.exports import reports
    from daemon.runtime.places import default_database
    from floortwin.api.reporting import report_of

    files = out or []
    check_output_files(files, reports.SUFFIXES)
    result = report_of(db or default_database(folder), shift, start, end, batch)
    for file in files:
        reports.export(result, file)
    show(result, as_json, _print_report)


def _print_report(result: ReportResult) -> None:
    from adapters.exports import reports

    say(reports.summary(result))
    for title, sheet in reports.sheets(result).items():
        has_rows = len(sheet) > 1
        say("", title if has_rows else f"{title}: none")
        print_sheet(sheet)


@commands.command()
def export(
    folder: Annotated[Path, Argument(metavar="[PLANT]", help="The daemon's plant.")] = Path(),
    *,
    out: Annotated[Path, option("DIR", "A new folder for the plant.")],
    db: Database = None,
    as_json: Json = False,
) -> None:
    """Write the live state as a plant with `progress`, from which a new daemon can go on.

    Example: floortwin export my-plant --out my-plant-today
    """
    from daemon.runtime.places import default_database
    from floortwin.api.exporting import export_plant

    if folder.stem == "plant" and folder.is_file():
        folder = folder.parent
    show(export_plant(folder, db or default_database(folder), out), as_json, _print_export)


def _print_export(result: ExportResult) -> None:
    when = short_time(result.at) or "the start"
    rows = f"{result.orders} orders and {result.progress} rows of progress"
    say(f"Wrote {result.folder}: {rows}, as of {when}.")
    if result.not_kept:
        say("", "What the tables cannot hold:")
    for note in result.not_kept:
        say(f"- {note}")
