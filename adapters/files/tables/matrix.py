"""Reads skills that are written as a matrix of workers by products, either way round.

A matrix has no fixed headings. It is recognised by the names that the other tables have: a row with
products (or workers) is its header, and a column to their left has the workers (or products).
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from adapters.files.cells import numbers
from adapters.files.cells.names import as_name
from adapters.files.cells.spelling import CellError, Spelling
from adapters.files.formats.grids import Grid, Row
from adapters.files.tables.columns import Column
from adapters.files.tables.headings import Header, top_rows
from adapters.files.tables.rows import MAX_PROBLEMS, ParsedTable, cell_value
from twin.errors import InputProblem, suggest
from twin.plant.tables import SkillRow

_PERCENT = Column("percent", numbers.percent, note="", required=False)


class _Layout(NamedTuple):
    """Which way round a matrix is."""

    header: Header
    workers_across: bool
    names_across: Collection[str]
    """The names that may stand in the header."""
    names_down: Collection[str]
    """The names that may stand at the side."""

    @property
    def first_column(self) -> int:
        """The index of the first column of skills."""
        return min(indexes[0] for indexes in self.header.positions.values())

    def side_column(self) -> int:
        """Return the index of the column left of the skills that has the most known names."""

        def known_names(index: int) -> int:
            cells = self.header.cells_below([index])
            return sum(1 for cell in cells if as_name(cell) in self.names_down)

        return max(range(self.first_column), key=known_names)

    def skill_row(self, number: int, heading: str, name_at_side: str, percent: float) -> SkillRow:
        """Return the row of the skills table that one cell stands for."""
        if self.workers_across:
            return SkillRow(number, worker=heading, product=name_at_side, percent=percent)
        return SkillRow(number, worker=name_at_side, product=heading, percent=percent)


def read_matrix(
    grids: Sequence[Grid], workers: Collection[str], products: Collection[str], spelling: Spelling
) -> ParsedTable | None:
    """Read a matrix as rows of the skills table, or return None if the grids hold no matrix."""
    layout = _find_layout(grids, workers, products)
    if layout is None:
        return None
    header = layout.header
    side = layout.side_column()
    names = [as_name(cell) for cell in header.cells]
    headings = {index: name for index, name in enumerate(names) if name in layout.names_across}
    spelling = replace(
        spelling,
        delimiter=header.grid.delimiter,
        number_cells=partial(header.cells_below, list(headings)),
    )
    parse = partial(numbers.percent, spelling=spelling)

    parsed = ParsedTable(header.grid.label)
    _report_unknown_headings(layout, parsed)
    for number, row in header.rows_below():
        if len(parsed.problems) >= MAX_PROBLEMS:
            continue  # A fault in the file's form, further down, should still be found.
        for index, heading in headings.items():
            try:
                percent = cell_value(row[index] if index < len(row) else "", _PERCENT, parse)
            except CellError as error:
                parsed.add_problem(error.cause, error.remedy, number, heading)
                continue
            if percent is not None:
                parsed.rows.append(layout.skill_row(number, heading, as_name(row[side]), percent))
    return parsed


def _find_layout(
    grids: Sequence[Grid], workers: Collection[str], products: Collection[str]
) -> _Layout | None:
    """Take whichever comes first for the header: a row of products or a row of workers."""
    product_header = _find_header(grids, products)
    worker_header = _find_header(grids, workers)
    if worker_header and (product_header is None or worker_header.number < product_header.number):
        return _Layout(
            worker_header, workers_across=True, names_across=workers, names_down=products
        )
    if product_header:
        return _Layout(
            product_header, workers_across=False, names_across=products, names_down=workers
        )
    return None


def _find_header(grids: Sequence[Grid], names: Collection[str]) -> Header | None:
    """Return the topmost row that has some of `names`; of equals, the one with most of them."""
    candidates = []
    for grid in grids:
        for number, row in top_rows(grid):
            if positions := _positions_of(names, row):
                candidates.append(Header(grid, number, row, positions))
                break
    return min(candidates, key=lambda header: (header.number, -len(header.positions)), default=None)


def _positions_of(names: Collection[str], row: Row) -> dict[str, list[int]]:
    """Find names in a row. Its first cell does not count, since that belongs to the side."""
    positions = {}
    for index, cell in enumerate(row[1:], 1):
        name = as_name(cell)
        if name in names:
            positions[name] = [index]
    return positions


def _report_unknown_headings(layout: _Layout, parsed: ParsedTable) -> None:
    """Note each heading that is no known name: a problem if it looks misspelt, else a warning."""
    header = layout.header
    headings = {as_name(cell) for cell in header.cells[layout.first_column :]}
    expected = "worker" if layout.workers_across else "product"
    cause = f"this heading is no {expected} and is passed over"
    general_remedy = "Correct it if it is meant as one"
    for heading in headings - {"", *layout.names_across}:
        remedy = suggest(heading, layout.names_across, general_remedy)
        problem = InputProblem(parsed.label, cause, remedy, header.number, heading)
        if remedy == general_remedy:
            parsed.warnings.append(problem)
        else:
            parsed.problems.append(problem)
