"""The grid, which is a CSV file or a sheet as rows of cells; and the grids of a text."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import NamedTuple

from twin.errors import InputError, InputProblem, bad_input

Cell = str | float | int | bool | datetime | date | time | timedelta
"""A text file has only texts. A sheet has whatever the spreadsheet made of what was typed."""
Row = Sequence[Cell]

ERROR_CELL = "#ERROR!"
"""Stands in a sheet's grid for a cell that shows an error."""
UNCALCULATED_CELL = "#FORMULA!"
"""Stands in a sheet's grid for a formula that was saved without its value."""

MAX_ROWS = 5_000_000
_DELIMITERS = (",", ";", "\t", "|")
_CHARACTERS_SEARCHED = 100_000
"""A delimiter is tried only if it occurs this near the start."""
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
"""A line with its end. `str.splitlines` would also break at form feeds and the like."""


class Grid(NamedTuple):
    """One way to read a file as rows of cells."""

    label: str
    """The file, and perhaps the sheet, as an error names it."""
    rows: Callable[[], Iterator[Row]]
    """Goes through the rows from the top. It may be called any number of times."""
    delimiter: str = ""
    """Empty for a sheet."""


def text_grids(label: str, text: str) -> list[Grid]:
    """Return a grid for each delimiter that the text may have. Its headings will tell which."""
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise bad_input(label, f"it has more than {MAX_ROWS:,} rows", "Shorten it")
    beginning = text[:_CHARACTERS_SEARCHED]
    delimiters = [delimiter for delimiter in _DELIMITERS if delimiter in beginning]
    return [
        Grid(label, partial(_csv_rows, label, text, delimiter), delimiter)
        for delimiter in delimiters or [","]
    ]


def _csv_rows(label: str, text: str, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    first_line = 1  # Of the row that is being read. A cell in quotation marks may span lines.
    try:
        for row in reader:
            if reader.line_num > first_line and _has_swallowed_the_rest(row, text):
                raise csv.Error("a quotation mark is never closed")
            first_line = reader.line_num + 1
            yield row
    except csv.Error as error:
        cause = str(error)
        if "limit" in cause:
            cause = "a cell is too long, or its quotation mark is never closed"
        raise InputError(InputProblem(label, cause, "Mend this row", first_line)) from None


def _has_swallowed_the_rest(row: list[str], text: str) -> bool:
    """Tell whether the last cell is an open quotation, which `csv` ends silently with the file."""
    return row[-1].endswith(("\n", "\r")) and text.count('"') % 2 == 1
