"""Writes the result of `solve` to a file: CSV, Excel, HTML or JSON."""

import json
from pathlib import Path

from adapters.exports.schedule_page import schedule_page
from adapters.exports.schedule_sheets import schedule_sheets
from adapters.exports.tables import Sheets, write_csv
from adapters.exports.workbook import write_workbook
from twin.results.plain import as_dict
from twin.results.schedules import FrontResult, SolveResult

SUFFIXES = (".csv", ".xlsx", ".html", ".json")


def export(result: SolveResult | FrontResult, path: Path, point: int = 1) -> list[Path]:
    """Write the result in the format that the file's suffix names, and return the files written.

    Of a front, tables and page show the schedule of `point`, or the last if there are fewer.
    JSON holds the whole result.
    """
    if isinstance(result, FrontResult):
        point = min(point, len(result.front))
        schedule = result.front[point - 1]
    else:
        schedule = result.schedule

    suffix = path.suffix.casefold()
    if suffix == ".csv":
        return _write_csv_files(path, schedule_sheets(result, schedule))
    if suffix == ".xlsx":
        write_workbook(path, schedule_sheets(result, schedule))
    elif suffix == ".json":
        path.write_text(json.dumps(as_dict(result)), encoding="utf-8")
    else:
        path.write_text(schedule_page(result, schedule, point), encoding="utf-8")
    return [path]


def _write_csv_files(path: Path, sheets: Sheets) -> list[Path]:
    """A CSV file holds one table, so the others go beside it, as in plan-staffing.csv."""
    written = []
    for name, rows in sheets.items():
        file = path if name == "schedule" else path.with_stem(f"{path.stem}-{name}")
        write_csv(file, rows)
        written.append(file)
    return written
