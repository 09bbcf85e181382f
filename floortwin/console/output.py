"""Printing: one JSON object for programs, or text and tables for people."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from msgspec import Struct
from rich.console import Console, JustifyMethod
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table
from rich.text import Text

from adapters.exports.tables import Sheet, numeric_columns
from twin.progress import Progress, quietly
from twin.results.plain import as_dict
from twin.text import cell_text, printable

ResultT = TypeVar("ResultT", bound=Struct)

EXIT_FAILURE = 1
EXIT_BAD_INPUT = 2
PIPE_WIDTH = 240
"""The width of tables that go to a file or a pipe, in characters."""
ALMOST_DONE = 0.999
"""A bar that is full stops its clock, though the work may go on."""


def print_json(result: Struct) -> None:
    """Print a result as one JSON object on one line."""
    print(json.dumps(as_dict(result)))


def show(result: ResultT, as_json: bool, for_people: Callable[[ResultT], None]) -> None:
    """Print a command's result, as JSON or through `for_people`."""
    if as_json:
        print_json(result)
    else:
        for_people(result)


def say(*lines: str) -> None:
    """Print lines of text, in which no character can steer the terminal."""
    for line in lines:
        print(printable(line))


def warn(warnings: Iterable[object]) -> None:
    """Print warnings on standard error, where they do not disturb a result in JSON."""
    for warning in warnings:
        print(printable(f"Warning: {warning}"), file=sys.stderr)


def print_table(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Print a table after an empty line, or nothing if it has no rows.

    Columns of numbers stand to the right.
    """
    rows = list(rows)
    if not rows:
        return
    table = Table(box=None, pad_edge=False)
    # As Text, a cell is never taken for Rich's markup.
    for heading, is_numeric in zip(headings, numeric_columns(rows), strict=True):
        justify: JustifyMethod = "right" if is_numeric else "left"
        table.add_column(Text(printable(str(heading))), justify=justify, overflow="fold")
    for row in rows:
        cells = [Text(printable(cell_text(value))) for value in row]
        table.add_row(*cells)
    print()
    Console(width=None if sys.stdout.isatty() else PIPE_WIDTH).print(table)


def print_sheet(sheet: Sheet) -> None:
    """Print a table whose first row holds the headings."""
    print_table(sheet[0], sheet[1:])


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Show a bar on standard error while the block runs, if that is a terminal."""
    if not sys.stderr.isatty():
        yield quietly
        return
    bar = ProgressBar(
        TextColumn(title),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    with bar:
        task = bar.add_task("", total=1)

        def update(share: float, words: str) -> None:
            bar.update(task, completed=min(share, ALMOST_DONE), description=words)

        yield update
