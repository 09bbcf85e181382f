"""A text file or a sheet as rows of cells, which can be gone through more than once."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import NamedTuple

from twin.errors import InputError, InputProblem

Cell = str | float | int | bool | datetime | date | time | timedelta
Row = Sequence[Cell]

MAX_ROWS = 5_000_000
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


class Grid(NamedTuple):
    """`delimiter` is empty for a sheet."""

    label: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""


def _rows(label: str, text: str, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in _LINE.finditer(text))
    reader, begun = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t"), 1
    try:
        for row in reader:
            if reader.line_num > begun and row[-1].endswith(("\n", "\r")) and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            begun = reader.line_num + 1
            yield row
    except csv.Error as error:
        cause = (
            "a cell is too long, or its quotation mark is never closed"
            if "limit" in str(error)
            else error
        )
        raise InputError(InputProblem(label, str(cause), "Mend this row", begun)) from None


def text_grids(label: str, text: str) -> list[Grid]:
    """The text parted by each delimiter that it may have; the headings will tell which is right."""
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(InputProblem(label, f"it has more than {MAX_ROWS:,} rows", "Shorten it"))
    possible = [each for each in ",;\t|" if each in text[:100_000]] or [","]
    return [Grid(label, partial(_rows, label, text, each), each) for each in possible]
