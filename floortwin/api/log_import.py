"""`import-log`: a queued plant, derived from a shop's production log."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

import msgspec
from pydantic import ValidationError

from adapters.exports.plant_files import write_plant
from adapters.exports.tables import write_csv
from adapters.files.cells.spelling import Spelling
from adapters.files.log import read_log
from floortwin.flows.starters import plant_name
from floortwin.scenario import parse_instant
from twin.analysis.history import reports
from twin.analysis.history.deriving import DerivedPlant
from twin.analysis.history.durations import prediction_errors
from twin.errors import bad_input
from twin.plant.settings import Settings
from twin.results.plants import ImportLogResult, PredictionErrors, RowSetAside

SET_ASIDE_FILE = "rows-set-aside.csv"


@dataclass(frozen=True, kw_only=True)
class LogFormat:
    """How a log is written. What is None is worked out from the file, if that leaves no doubt."""

    headings: Mapping[str, str]
    """The file's heading for each column that is not recognised by itself."""
    timezone: str
    date_order: str | None
    decimal: str | None
    encoding: str | None
    setup_type: str
    """What the column `type` holds in the report of a setup."""
    breakdown_type: str


def import_log(
    file: Path, folder: Path, log_format: LogFormat, test_from: str | None
) -> ImportLogResult:
    """Derive a plant from the log, and write it to a new folder with a list of the unused rows.

    With `test_from`, the reports from that time on are also predicted from the earlier ones.
    """
    settings = _checked_settings(log_format)
    zone = ZoneInfo(log_format.timezone)
    test_start = parse_instant(test_from, zone, "--test-from") if test_from else None
    spelling = Spelling(zone, settings.tables)
    rows, unreadable, headings = read_log(file, spelling, log_format.headings)

    usable = _sort_out(rows, log_format)
    if not any(run.pieces for run in usable.runs):
        cause = "no production report counts any pieces"
        raise bad_input(file.name, cause, "Check the columns good, start and end")
    derived = DerivedPlant(usable, zone)
    set_aside = sorted((unreadable | derived.aside).items())
    write_plant(folder, _plant_toml(folder, log_format.timezone), derived.tables)
    write_csv(folder / SET_ASIDE_FILE, [("row", "cause"), *set_aside])

    return ImportLogResult(
        folder=str(folder),
        rows=len(rows) + len(unreadable),
        columns=headings,
        tables={name: len(table[1:]) for name, table in derived.tables.items()},
        assumed=[*_assumptions(log_format), *derived.assumed],
        set_aside=[RowSetAside(row=row, cause=cause) for row, cause in set_aside],
        errors=None if test_start is None else _prediction_errors(usable.runs, test_start),
    )


def _checked_settings(log_format: LogFormat) -> Settings:
    """The options are checked as the same settings in plant.toml would be."""
    tables = {
        "date_order": log_format.date_order,
        "decimal": log_format.decimal,
        "encoding": log_format.encoding,
    }
    try:
        return Settings.model_validate(
            {"name": "log", "timezone": log_format.timezone, "tables": tables}
        )
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise bad_input("The command line", cause, "Correct it") from None


def _sort_out(rows: Sequence[reports.Report], log_format: LogFormat) -> reports.SortedReports:
    """The given types replace the usual letters, which stand first. The usual words still count."""
    setup_types = (log_format.setup_type.casefold(), *reports.SETUP_TYPES[1:])
    stop_types = (log_format.breakdown_type.casefold(), *reports.STOP_TYPES[1:])
    return reports.sort_out(rows, setup_types, stop_types)


def _plant_toml(folder: Path, timezone: str) -> str:
    name = plant_name(folder.resolve().name)
    return f'name = {name}\ntimezone = {json.dumps(timezone)}\nflow = "queued"\n'


def _assumptions(log_format: LogFormat) -> list[str]:
    return [
        f"Times are in {log_format.timezone}.",
        f"Reports of type {log_format.setup_type} are setups,"
        f" of type {log_format.breakdown_type} breakdowns, and all others production.",
    ]


def _prediction_errors(runs: Sequence[reports.Report], start: float) -> PredictionErrors | None:
    errors = prediction_errors(runs, start)
    return None if errors is None else msgspec.convert(errors, PredictionErrors)
