"""Tells a plant's own columns and tables from ours of the same name.

Release 1 ignored the columns and files that it did not know. So a working plant may have one, such
as `efficiency` with the cells high and low, whose name has since become ours. It must still load.
A mistake must still be found, too: one cell that we can read makes a column ours, and a single bad
cell under our own heading is taken for a mistake.
"""

from collections.abc import Callable, Sequence

from adapters.files.cells.spelling import CellError
from adapters.files.formats.grids import Cell, Grid
from adapters.files.tables.columns import Column, Table
from adapters.files.tables.headings import Header, doubled, find_header
from twin.errors import InputProblem

CellReader = Callable[[Cell], object]
"""Returns a cell's value, or None if it is empty. Raises CellError if it cannot be read."""


def are_enough(bad_cells: int, by_synonym: bool) -> bool:
    """Tell whether so many bad cells, with no good one, show that a column is the plant's own."""
    return bad_cells >= (1 if by_synonym else 2)


def foreign_column_warning(
    header: Header, table: Table, column: Column, read: CellReader
) -> InputProblem | None:
    """Return the warning that a column which was found is passed over, or None if it counts."""
    if not column.is_new or _is_needed(header, table, column):
        return None
    indexes = header.positions[column.heading]
    by_synonym = header.is_synonym(column)
    if len(indexes) > 1:
        if not by_synonym:
            return None
        problem = doubled(header, column)
        cause = f"{problem.cause}, so both are passed over"
        remedy = f"If one of them is meant, call it {column.heading!r}"
        return InputProblem(header.grid.label, cause, remedy, header.number, column.heading)

    first_error = None
    bad_cells = 0
    for cell in header.cells_below(indexes):
        try:
            if read(cell) is not None:
                return None
        except CellError as error:
            first_error = first_error or error
            bad_cells += 1
    if first_error is None or not are_enough(bad_cells, by_synonym):
        return None
    cause = (
        f"the column {header.heading_of(column)!r} is passed over, since none of its cells can be"
        f" read as {column.heading}: {first_error.cause}"
    )
    remedy = f"{first_error.remedy}, to make it count. If it is your own, give it another heading"
    return InputProblem(header.grid.label, cause, remedy, header.number, column.heading)


def _is_needed(header: Header, table: Table, column: Column) -> bool:
    """Tell whether the table cannot be read without the column."""
    return [name for name in table.needs_one_of if name in header.positions] == [column.heading]


def foreign_table_warning(grids: Sequence[Grid], table: Table) -> InputProblem | None:
    """Return the warning that a file is passed over, if it has at most one required heading."""
    header = find_header(grids, table)
    if header is None:
        return None
    required = [column.heading for column in header.required_columns(table)]
    if len(header.positions.keys() & required) > 1:
        return None
    cause = f"it is passed over, since it lacks the headings of a {table.name} table"
    remedy = f"Give it the headings {', '.join(required)}. If it is your own, rename it"
    return InputProblem(header.grid.label, cause, remedy)
