"""Printing: one JSON object for programs, or text and tables for people."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar
from rich.table import Table
from rich.text import Text

from twin.progress import Progress, quietly
from twin.text import cell_text, printable

Result = dict[str, Any]


def print_json(result: Result) -> None:
    print(json.dumps(result))


def show(result: Result, as_json: bool, for_people: Callable[[Result], None]) -> None:
    (print_json if as_json else for_people)(result)


def say(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Nothing is printed without rows. Columns of numbers stand to the right."""
    if rows := list(rows):
        grid = Table(box=None, pad_edge=False)
        for heading, values in zip(headings, zip(*rows, strict=True), strict=True):
            numbers = all(isinstance(value, int | float | None) for value in values)
            grid.add_column(
                Text(printable(heading)), justify="right" if numbers else "left", overflow="fold"
            )
        for row in rows:
            grid.add_row(*(Text(printable(cell_text(value))) for value in row))
        print()
        Console(width=None if sys.stdout.isatty() else 240).print(grid)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield quietly
        return
    words = TextColumn("{task.description}", markup=False)
    columns = TextColumn(title), BarColumn(), TimeElapsedColumn(), words
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, text: bar.update(task, completed=min(share, 0.999), description=text)
