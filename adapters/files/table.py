"""A table's file as typed rows."""

import csv
from pathlib import Path
from typing import Any

from adapters.files.cells import CellError, Spelling
from adapters.files.columns import Table
from twin.errors import Problem


def read_table(path: Path, table: Table, spelling: Spelling) -> tuple[list[Any], list[Problem]]:
    """The rows that could be read, and what is wrong with the others."""
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            records = list(csv.DictReader(file))
    except (OSError, UnicodeError, csv.Error) as error:
        return [], [Problem(path.name, f"cannot be read ({error})", "Save it as CSV in UTF-8")]
    rows, problems = [], []
    for number, record in enumerate(records, 2):
        values, known = {}, len(problems)
        for column in table.columns:
            try:
                if text := (record.get(column.heading) or "").strip():
                    values[column.field or column.heading] = column.parse(text, spelling)
                elif column.required:
                    raise CellError("the cell is empty", "Fill it in")
            except CellError as error:
                cause, remedy = error.args
                problems.append(Problem(path.name, cause, remedy, number, column.heading))
        if len(problems) == known:
            rows.append(table.row(number, **values))
    return rows, problems
