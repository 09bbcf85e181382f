"""Tables as rows of cells, and their CSV files, in which no text can turn into a formula."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from msgspec import Struct
from msgspec.structs import astuple

from adapters.files.cells.names import FORMULA_STARTS

Sheet = Sequence[Sequence[object]]
"""A table whose first row holds the headings."""
Sheets = Mapping[str, Sheet]
"""Tables by name."""


def sheet_of(records: Sequence[Struct]) -> Sheet:
    """Make a table of records of one type, headed by their fields' names. There must be one."""
    return [records[0].__struct_fields__, *map(astuple, records)]


def numeric_columns(rows: Sequence[Sequence[object]]) -> list[bool]:
    """Tell for each column whether it holds only numbers and empty cells."""
    return [
        all(isinstance(value, int | float | None) for value in column)
        for column in zip(*rows, strict=True)
    ]


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    """Write a CSV file.

    Text that a spreadsheet would take for a formula gets an apostrophe first, which floortwin's
    own reader drops again.
    """
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows(map(_without_formula, row) for row in rows)


def _without_formula(value: object) -> object:
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return value
