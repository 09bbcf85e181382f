"""Tables written as CSV, in which no text can turn into a formula."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from adapters.files.cells.names import FORMULA_STARTS

Rows = Iterable[Iterable[object]]


Sheets = Mapping[str, Sequence[Sequence[object]]]
"""Tables by name, each with its headings first."""


def _inert(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_csv(path: Path, rows: Rows) -> None:
    """Text that a spreadsheet would work out gets an apostrophe first, which our reader drops."""
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(map(_inert, row) for row in rows)
