"""A plant's tables as a workbook to fill in, with a note on each column."""

from pathlib import Path

from adapters.exports.tables import Sheets
from adapters.exports.workbook import write_workbook
from adapters.files.tables.columns import TABLES

_ONLY_IF_FILLED = ("skills", "decisions")
"""An empty skills table would qualify nobody."""


def write_template(path: Path, tables: Sheets) -> None:
    blank = {
        t.name: [[column.heading for column in t.columns]]
        for t in TABLES
        if t.name not in _ONLY_IF_FILLED
    }
    notes = {
        (t.name, c.heading): c.note if c.required else f"Optional. {c.note}"
        for t in TABLES
        for c in t.columns
    }
    write_workbook(
        path,
        {**tables, **{name: rows for name, rows in blank.items() if name not in tables}},
        notes,
    )
