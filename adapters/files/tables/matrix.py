"""Skills written as a matrix of workers by products, either way round."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from adapters.files.cells import numbers
from adapters.files.cells.names import as_name
from adapters.files.cells.spelling import CellError, Spelling
from adapters.files.formats.grids import Grid
from adapters.files.tables.columns import Column
from adapters.files.tables.headings import SEARCHED_ROWS, Header
from adapters.files.tables.rows import MAX_PROBLEMS, Read, body, cells_under, value_of
from twin.errors import InputProblem, suggest
from twin.plant.tables import SkillRow

_PERCENT = Column("percent", numbers.percent, "", required=False)


def _header(grids: Sequence[Grid], names: Collection[str]) -> Header | None:
    """The first row that has `names` after its first filled cell, as headings would."""
    found = []
    for grid in grids:
        for number, row in enumerate(islice(grid.rows(), SEARCHED_ROWS), 1):
            places = {n: [i] for i, cell in enumerate(row) if i and (n := as_name(cell)) in names}
            if places:
                found.append(Header(grid, number, row, places))
                break
    return max(found, key=lambda header: (-header.number, len(header.places)), default=None)


def read_matrix(
    grids: Sequence[Grid], workers: Collection[str], products: Collection[str], given: Spelling
) -> Read | None:
    """None if the grids hold no matrix."""
    by_product, by_worker = _header(grids, products), _header(grids, workers)
    turned = by_worker is not None and (by_product is None or by_worker.number < by_product.number)
    if (header := by_worker if turned else by_product) is None:
        return None
    across, down = (workers, products) if turned else (products, workers)
    first = min(places[0] for places in header.places.values())
    side = max(
        range(first), key=lambda i: sum(as_name(c) in down for c in cells_under(header, [i]))
    )
    columns = {i: name for i, cell in enumerate(header.cells) if (name := as_name(cell)) in across}
    under = partial(cells_under, header, list(columns))
    spelling = replace(given, delimiter=header.grid.delimiter, numbers=under)
    read = Read(header.grid.label)
    for name in {as_name(cell) for cell in header.cells[first:]} - {"", *across}:
        remedy = suggest(name, across, "Correct it if it is meant as one")
        cause = f"this heading is no {'worker' if turned else 'product'} and is passed over"
        found = read.problems if remedy.startswith("Did") else read.warnings
        found.append(InputProblem(read.label, cause, remedy, header.number, name))
    for number, row in body(header):
        for index, heading in columns.items() if len(read.problems) < MAX_PROBLEMS else ():
            try:
                cell = row[index] if index < len(row) else ""
                percent = value_of(cell, _PERCENT, partial(numbers.percent, spelling=spelling))
            except CellError as error:
                read.problems.append(
                    InputProblem(read.label, error.args[0], error.args[1], number, heading)
                )
                continue
            if percent is not None:
                pair = (heading, as_name(row[side])) if turned else (as_name(row[side]), heading)
                read.rows.append(SkillRow(number, *pair, percent))
    return read
