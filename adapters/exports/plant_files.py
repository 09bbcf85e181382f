"""Writes a new plant's folder, with its tables as CSV files or as one workbook."""

from pathlib import Path

from adapters.exports.tables import Sheets, write_csv
from twin.errors import bad_input

SETTINGS_FILE = "plant.toml"
WORKBOOK_FILE = "plant.xlsx"

_NO_BLANK_SHEET = ("skills", "decisions")
"""An empty skills table would qualify nobody, and decision tables are written by `tune`."""


def write_plant(
    folder: Path, settings: str, tables: Sheets, as_workbook: bool = False
) -> list[str]:
    """Write a plant, and return the names of its files. No file is ever overwritten."""
    csv_files = [f"{name}.csv" for name in tables]
    plant_files = [SETTINGS_FILE, WORKBOOK_FILE, *csv_files]
    if folder.is_file() or any((folder / name).exists() for name in plant_files):
        raise bad_input(str(folder), "it would overwrite your files", "Name a new or empty folder")

    folder.mkdir(parents=True, exist_ok=True)
    (folder / SETTINGS_FILE).write_text(settings, encoding="utf-8")
    if as_workbook:
        _write_template(folder / WORKBOOK_FILE, tables)
        return [SETTINGS_FILE, WORKBOOK_FILE]
    for name, rows in zip(csv_files, tables.values(), strict=True):
        write_csv(folder / name, rows)
    return [SETTINGS_FILE, *csv_files]


def _write_template(path: Path, tables: Sheets) -> None:
    """Write a workbook to fill in: these tables, the others blank, and a note on each heading."""
    # XlsxWriter is slow to import, and most plants are written as CSV.
    from adapters.exports.workbook import write_workbook
    from adapters.files.tables.columns import TABLES

    sheets = dict(tables)
    notes = {}
    for table in TABLES:
        if table.name not in sheets and table.name not in _NO_BLANK_SHEET:
            sheets[table.name] = [[column.heading for column in table.columns]]
        for column in table.columns:
            note = column.note if column.required else f"Optional. {column.note}"
            notes[table.name, column.heading] = note
    write_workbook(path, sheets, notes)
