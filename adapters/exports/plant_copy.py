"""Writes a copy of a plant's folder that has other orders and other progress.

The other tables stay as their owner wrote them, with all their headings and spellings. A file is
copied as it is. Only a sheet of plant.xlsx, or a table that loses rows, is written cell by cell.
"""

import csv
import shutil
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from io import BytesIO
from pathlib import Path

import xlsxwriter

from adapters.exports.plant_files import SETTINGS_FILE, WORKBOOK_FILE
from adapters.exports.tables import Sheet, write_csv
from adapters.files.cells.spelling import AMBIGUOUS_NUMBER, Spelling
from adapters.files.formats.grids import Grid, Row
from adapters.files.sources import Source, find_sources
from adapters.files.tables.columns import TABLES
from adapters.files.tables.headings import find_header
from adapters.files.tables.rows import read_rows
from twin.errors import bad_input
from twin.plant.model import Plant
from twin.plant.tables import OrderRow, ProgressRow
from twin.times import rfc3339_or_none

_CELL_FORMATS = {
    datetime: "yyyy-mm-dd hh:mm:ss",
    date: "yyyy-mm-dd",
    time: "hh:mm:ss",
    timedelta: "[h]:mm:ss",
}


def write_plant_copy(
    source: Path,
    out: Path,
    plant: Plant,
    orders: Sequence[OrderRow],
    progress: Sequence[ProgressRow],
) -> list[str]:
    """Write the `plant` that was read from `source` to a new folder. Returns the files' names."""
    spelling = Spelling(plant.zone, plant.settings.tables)
    sources, _ = find_sources(source, spelling)
    if out.is_file() or (out.is_dir() and _holds_a_plant(out, spelling)):
        raise bad_input(str(out), "it would overwrite your files", "Name a new or empty folder")
    out.mkdir(parents=True, exist_ok=True)
    before = set(out.iterdir())

    shutil.copyfile(source / SETTINGS_FILE, out / SETTINGS_FILE)
    write_csv(out / "orders.csv", _orders_sheet(plant, orders))
    write_csv(out / "progress.csv", _progress_sheet(plant, progress))
    gone = {order for _, order in plant.own_routings} - {row.order for row in orders}
    sheets = {}
    for name, (found, *_) in sources.items():
        if name in ("orders", "progress"):
            continue
        loses_rows = name == "routings" and gone
        if (source / found.label).is_file() and not loses_rows:
            shutil.copyfile(source / found.label, out / found.label)
            continue
        grid, rows = _routings_without(found, gone, spelling) if loses_rows else _whole(found)
        if grid.delimiter:
            _write_text(out / f"{name}.csv", rows, grid.delimiter)
        else:
            sheets[name] = rows
    if sheets:
        _write_sheets(out / WORKBOOK_FILE, sheets)
    return sorted(path.name for path in set(out.iterdir()) - before)


def _holds_a_plant(folder: Path, spelling: Spelling) -> bool:
    has_own_files = any((folder / name).exists() for name in (SETTINGS_FILE, WORKBOOK_FILE))
    return has_own_files or bool(find_sources(folder, spelling)[0])


# The two tables that are new.


def _orders_sheet(plant: Plant, orders: Sequence[OrderRow]) -> Sheet:
    headings = ("order", "product", "quantity", "release", "due", "priority", "late_weight")
    rows = [
        (
            row.order,
            row.product,
            row.quantity,
            rfc3339_or_none(row.release, plant.zone),
            rfc3339_or_none(row.due, plant.zone),
            row.priority,
            _number(row.late_weight, plant.settings.tables.decimal or "."),
        )
        for row in orders
    ]
    return [headings, *rows]


def _number(value: float | None, decimal_mark: str) -> str | None:
    """A number as the plant's tables write it, and never such that it could mean thousands."""
    if value is None:
        return None
    text = f"{value:.9f}".rstrip("0").rstrip(".")
    if AMBIGUOUS_NUMBER.fullmatch(text):
        text += "0"
    return text.replace(".", decimal_mark)


def _progress_sheet(plant: Plant, progress: Sequence[ProgressRow]) -> Sheet:
    rows = [
        (
            row.order,
            row.step,
            row.good,
            row.scrap,
            row.station,
            rfc3339_or_none(row.since, plant.zone),
        )
        for row in progress
    ]
    return [("order", "step", "good", "scrap", "station", "since"), *rows]


# The tables that cannot be copied as files.


def _whole(sheet: Source) -> tuple[Grid, list[Row]]:
    (grid,) = sheet.grids()
    return grid, list(grid.rows())


def _routings_without(
    routings: Source, orders: Collection[str], spelling: Spelling
) -> tuple[Grid, list[Row]]:
    """The table without the own routings of these orders, which `check` would not accept."""
    table = next(table for table in TABLES if table.name == "routings")
    header = find_header(routings.grids(), table)
    assert header is not None
    dropped = {row.row for row in read_rows(header, table, spelling).rows if row.order in orders}
    numbered = enumerate(header.grid.rows(), 1)
    return header.grid, [row for number, row in numbered if number not in dropped]


def _write_text(path: Path, rows: Sequence[Row], delimiter: str) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(rows)


def _write_sheets(path: Path, sheets: Mapping[str, Sequence[Row]]) -> None:
    """Write a workbook in which each cell has the type that it was read with."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        formats = {
            kind: book.add_format({"num_format": code}) for kind, code in _CELL_FORMATS.items()
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if not isinstance(cell, str):
                        sheet.write(number, column, cell, formats.get(type(cell)))
                    elif cell:
                        sheet.write_string(number, column, cell)
    path.write_bytes(content.getvalue())
