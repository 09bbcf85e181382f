"""Reads one table, as a person or an ERP system has saved it, into typed rows.

Nothing about the file's form has to be declared. It is found out in four stages:

1. **Grids** (`formats`). A text file gives one grid for each delimiter that it may have, and a
   workbook one for each sheet that may be meant. Nothing is chosen yet.
2. **Header** (`headings`). The top rows of every grid are compared with the table's `columns` and
   their synonyms. The best match settles the delimiter or sheet, and where each column is. Titles
   above it, and columns that the table does not have, are ignored. So are `foreign` columns.
3. **Cells** (`cells`). Each column's parser gives the cells below their values. Where a cell could
   be read in two ways, plant.toml or the table's other cells decide. If neither does, it is an
   error, because a wrong guess would go unnoticed.
4. **Rows** (here). The values of a row fill the table's row class, and empty cells leave its
   defaults.

A bad cell does not stop the reading. Its row is left out and a problem is noted, with row and
column, so that the user can mend everything at once. Whether the rows make sense together, such as
whether an order's product has a routing, is for `twin.validation` to say.

A table may have millions of rows. They are streamed from the grid, and each column remembers the
values of the cells that it has parsed, since most of them recur.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from adapters.files.cells import numbers
from adapters.files.cells.spelling import CellError, Spelling
from adapters.files.formats.grids import ERROR_CELL, UNCALCULATED_CELL, Cell, Grid, Row
from adapters.files.tables.columns import ORDERS, Column, Table
from adapters.files.tables.foreign import foreign_column_warning
from adapters.files.tables.headings import (
    Header,
    check_header,
    find_header,
    has_content,
    unit_minutes_of,
)
from twin.errors import InputProblem

MAX_PROBLEMS = 200
"""After so many problems, the rest of a table is not read."""
_REMEMBERED_CELLS = 100_000
"""How many different cells each column remembers."""
_ERROR_TEXTS = frozenset({ERROR_CELL, "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"})
_WORDS_FOR_EMPTY = frozenset({"-", "–", "n/a", "null", "none", "nan"})
_INVISIBLE = "\u200b\ufeff"
"""Spaces of no width, which come along when text is pasted."""


@dataclass
class ParsedTable:
    """The rows of a table that could be read, and what is wrong with the others."""

    label: str
    """The file, and perhaps the sheet, as an error names it."""
    rows: list[Any] = field(default_factory=list)
    problems: list[InputProblem] = field(default_factory=list)
    warnings: list[InputProblem] = field(default_factory=list)
    by_synonym: set[str] = field(default_factory=set)
    """The columns that the file has under another heading than ours."""

    def add_problem(self, cause: str, remedy: str, row: int, column: str | None = None) -> None:
        """Note a problem in this table."""
        self.problems.append(InputProblem(self.label, cause, remedy, row, column))


def read_table(grids: Sequence[Grid], table: Table, spelling: Spelling) -> ParsedTable:
    """Read a table from whichever of `grids` has its headings.

    A blank file is a table without rows, and is worth a warning. Blank orders are a problem,
    because otherwise a failed export would cancel them all.
    """
    if header := find_header(grids, table):
        return read_rows(header, table, spelling)
    label = grids[0].label
    blank = InputProblem(label, "it is blank", "Give it its headings at least")
    if table is ORDERS:
        return ParsedTable(label, problems=[blank])
    return ParsedTable(label, warnings=[blank])


def read_rows(header: Header, table: Table, spelling: Spelling) -> ParsedTable:
    """Read the rows below a header. If the header itself has problems, none are read."""
    problems, warnings = check_header(header, table)
    foreign = _foreign_columns(header, table, spelling)
    parsed = ParsedTable(
        header.grid.label,
        problems=[problem for problem in problems if problem.column not in foreign],
        warnings=[*warnings, *foreign.values()],
    )
    if parsed.problems:
        return parsed
    header = header.without(foreign)
    found = (column for column in table.columns if column.heading in header.positions)
    parsed.by_synonym = {column.heading for column in found if header.is_synonym(column)}
    spelling = _spelling_of_table(header, table, spelling)
    reader = _RowReader(header, table, spelling, parsed)
    for number, row in header.rows_below():
        reader.read(number, row)
        if len(parsed.problems) >= MAX_PROBLEMS:
            parsed.add_problem("the rest is not read", "Mend these first", number)
            break
    for assumption, remedy in spelling.assumptions.items():
        parsed.warnings.append(InputProblem(parsed.label, assumption, remedy))
    return parsed


def cell_value(cell: Cell, column: Column, parse: Callable[[Cell], Any]) -> Any:
    """Return a cell's value, or None if it is empty and may be so. Otherwise raise CellError."""
    if not isinstance(cell, str):
        return parse(cell)
    text = cell.strip().strip(_INVISIBLE)
    if text in _ERROR_TEXTS or text == UNCALCULATED_CELL:
        fault = "shows an error" if text in _ERROR_TEXTS else "has a formula without a saved value"
        raise CellError(f"the cell {fault}", "Mend it in the spreadsheet and save again")
    if not text:
        if column.required:
            raise CellError("the cell is empty", "Fill it in")
        return None
    # In a column of names, even "None" may be a name.
    if not column.required and text.casefold() in _WORDS_FOR_EMPTY and not column.holds_names:
        return None
    return parse(text)


def _foreign_columns(header: Header, table: Table, spelling: Spelling) -> dict[str, InputProblem]:
    """Return the warning for each column that is the plant's own, by our heading."""
    spelling = _spelling_of_table(header, table, spelling)
    warnings = {}
    for column in table.columns:
        if column.heading in header.positions:
            read = partial(cell_value, column=column, parse=_parser_of(column, header, spelling))
            if warning := foreign_column_warning(header, table, column, read):
                warnings[column.heading] = warning
    return warnings


def _spelling_of_table(header: Header, table: Table, spelling: Spelling) -> Spelling:
    """Return a copy of the plant's spelling that can consult this table's own cells."""

    def cells_of(columns: list[Column]) -> Callable[[], Iterator[Cell]]:
        indexes = []
        for column in columns:
            indexes += header.positions.get(column.heading, [])
        return partial(header.cells_below, indexes)

    return replace(
        spelling,
        delimiter=header.grid.delimiter,
        number_cells=cells_of([column for column in table.columns if column.holds_numbers]),
        date_cells=cells_of([column for column in table.columns if column.holds_dates]),
        assumptions={},
    )


@dataclass(slots=True)
class _FoundColumn:
    """A column of the table that the file has."""

    column: Column
    cell_index: int
    """Where it is in a row of the grid."""
    field_index: int
    """Where it is in the table's row class."""
    parse: Callable[[Cell], Any]
    known_values: dict[Cell, Any] = field(default_factory=dict)


class _RowReader:
    """Adds each row of a grid to a `ParsedTable`: to its rows, or else to its problems."""

    def __init__(
        self, header: Header, table: Table, spelling: Spelling, parsed: ParsedTable
    ) -> None:
        self._parsed = parsed
        self._make_row = table.row._make
        self._defaults = [table.row._field_defaults.get(name) for name in table.row._fields]
        self._heading_count = len(header.cells)
        self._delimiter = header.grid.delimiter
        self._columns = [
            _FoundColumn(
                column=column,
                cell_index=header.positions[column.heading][0],
                field_index=table.row._fields.index(column.field_name),
                parse=_parser_of(column, header, spelling),
            )
            for column in table.columns
            if column.heading in header.positions
        ]

    def read(self, number: int, row: Row) -> None:
        """Read one row. This runs for every cell of a file, so a known cell costs no call."""
        length = len(row)
        is_sound = length <= self._heading_count or self._check_extra_cells(number, row)
        values = self._defaults.copy()
        values[0] = number
        for found in self._columns:
            cell = row[found.cell_index] if found.cell_index < length else ""
            value = found.known_values.get(cell)
            if value is None:
                try:
                    value = cell_value(cell, found.column, found.parse)
                except CellError as error:
                    heading = found.column.heading
                    self._parsed.add_problem(error.cause, error.remedy, number, heading)
                    is_sound = False
                if value is None:
                    continue
                if len(found.known_values) < _REMEMBERED_CELLS:
                    found.known_values[cell] = value
            values[found.field_index] = value
        if is_sound:
            self._parsed.rows.append(self._make_row(values))

    def _check_extra_cells(self, number: int, row: Row) -> bool:
        """Tell whether the cells beyond the last heading do no harm, and if not note a problem.

        In a sheet they are somebody's notes. In a text file they show that a delimiter within a
        cell, such as a decimal comma, has shifted the rest of the row.
        """
        if not self._delimiter or not has_content(row[self._heading_count :]):
            return True
        remedy = f"Put a cell that holds a {self._delimiter!r} in quotation marks"
        self._parsed.add_problem("there are more cells than headings", remedy, number)
        return False


def _parser_of(column: Column, header: Header, spelling: Spelling) -> Callable[[Cell], Any]:
    """Return the column's parser, bound to this table's spelling and to the heading's unit."""
    if column.parse is numbers.minutes:
        unit_minutes = unit_minutes_of(header.heading_of(column))
        return lambda cell: numbers.minutes(cell, spelling, unit_minutes)
    return lambda cell: column.parse(cell, spelling)
