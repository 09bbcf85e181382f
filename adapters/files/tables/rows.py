"""A grid as typed rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

from adapters.files.cells import dates, numbers
from adapters.files.cells.spelling import CellError, Spelling
from adapters.files.formats.grids import Cell, Grid, Row
from adapters.files.tables.columns import ORDERS, Column, Table
from adapters.files.tables.headings import Header, faults, find_header, unit_of
from twin.errors import InputProblem

MAX_PROBLEMS = 200
_SPOILT = ("#ERROR!", "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#FORMULA!")
_NOTHING = ("-", "–", "n/a", "null", "none", "nan")
_REMEMBERED = 100_000


@dataclass
class Read:
    """The rows that could be read, and what is wrong with the others."""

    label: str
    rows: list[Any] = field(default_factory=list)
    problems: list[InputProblem] = field(default_factory=list)
    warnings: list[InputProblem] = field(default_factory=list)


def body(header: Header) -> Iterator[tuple[int, Row]]:
    """The rows under the headings, but for empty ones and the headings repeated."""
    for number, row in enumerate(
        islice(header.grid.rows(), header.number, None), header.number + 1
    ):
        filled = row and row[0] != "" and row[0] != " " or any(str(cell).strip() for cell in row)
        if filled and row != header.cells:
            yield number, row


def cells_under(header: Header, indexes: Sequence[int]) -> Iterator[Cell]:
    return (row[index] for _, row in body(header) for index in indexes if index < len(row))


def value_of(cell: Cell, column: Column, parse: Callable[[Cell], Any]) -> Any:
    """A cell's value, or None for an empty one that may be so."""
    if isinstance(cell, str):
        cell = cell.strip().strip("\u200b\ufeff")
        if cell in _SPOILT:
            cause = (
                "has a formula without a saved value" if cell == "#FORMULA!" else "shows an error"
            )
            raise CellError(f"the cell {cause}", "Mend it in the spreadsheet and save again")
        if not cell and column.required:
            raise CellError("the cell is empty", "Fill it in")
        if not cell or cell.casefold() in _NOTHING and not column.required and not column.is_name:
            return None
    return parse(cell)


def _spelling(header: Header, table: Table, given: Spelling) -> Spelling:
    def under(module: str) -> Callable[[], Iterator[Cell]]:
        columns = (each for each in table.columns if each.parse.__module__ == module)
        return partial(
            cells_under, header, [i for c in columns for i in header.places.get(c.heading, ())]
        )

    found: dict[str, Any] = {"numbers": under(numbers.__name__), "dates": under(dates.__name__)}
    return replace(given, delimiter=header.grid.delimiter, assumed={}, **found)


def _parser(header: Header, column: Column, spelling: Spelling) -> Callable[[Cell], Any]:
    if column.parse is numbers.minutes:
        unit = unit_of(header.cells[header.places[column.heading][0]])
        return partial(numbers.minutes, spelling=spelling, unit=unit)
    return lambda cell: column.parse(cell, spelling)


def read_rows(header: Header, table: Table, given: Spelling) -> Read:
    read = Read(header.grid.label, [], *faults(header, table))
    if read.problems:
        return read
    spelling, width = _spelling(header, table, given), len(header.cells)
    blank = [table.row._field_defaults.get(name) for name in table.row._fields]
    readers = [
        (header.places[each.heading][0], table.row._fields.index(each.field or each.heading), each)
        + (_parser(header, each, spelling), dict[Cell, Any]())
        for each in table.columns
        if each.heading in header.places
    ]
    for number, row in body(header):
        values, known = [number, *blank[1:]], len(read.problems)
        if len(row) > width and header.grid.delimiter and any(str(c).strip() for c in row[width:]):
            remedy = f"Put a cell that holds a {header.grid.delimiter!r} in quotation marks"
            read.problems.append(
                InputProblem(read.label, "there are more cells than headings", remedy, number)
            )
        for index, slot, column, parse, seen in readers:
            cell = row[index] if index < len(row) else ""
            try:
                if (value := seen.get(cell)) is None:
                    value = value_of(cell, column, parse)
                    if len(seen) < _REMEMBERED:
                        seen[cell] = value
                if value is not None:
                    values[slot] = value
            except CellError as error:
                read.problems.append(
                    InputProblem(read.label, error.args[0], error.args[1], number, column.heading)
                )
        if len(read.problems) == known:
            read.rows.append(table.row._make(values))
        elif len(read.problems) >= MAX_PROBLEMS:
            read.problems.append(
                InputProblem(read.label, "the rest is not read", "Mend these first", number)
            )
            break
    read.warnings += [InputProblem(read.label, *each) for each in spelling.assumed.items()]
    return read


def read_table(grids: Sequence[Grid], table: Table, spelling: Spelling) -> Read:
    """The table in whichever of `grids` has its headings.

    A blank one has no rows. Blank orders are refused, or a failed export would cancel them all.
    """
    if header := find_header(grids, table):
        return read_rows(header, table, spelling)
    blank = InputProblem(grids[0].label, "it is blank", "Give it its headings at least")
    if table is ORDERS:
        return Read(blank.file, problems=[blank])
    return Read(blank.file, warnings=[blank])
