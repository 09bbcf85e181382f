"""Finds the row of a grid that holds the headings, and which column is which."""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from adapters.files.cells.numbers import UNIT_MINUTES
from adapters.files.formats.grids import Cell, Grid, Row
from adapters.files.tables.columns import Column, Table
from twin.errors import InputError, InputProblem

_SEARCHED_ROWS = 100
_SEARCHED_COLUMNS = 1000
_LONGEST_HEADING = 200
_NEAR_MISS_SIMILARITY = 0.8
_IN_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_SIGNS = re.compile(r"[\W_]+")
_ID_SUFFIX = re.compile(r"(?<=..)(id|no|nr|number|code|name)$")
"""What a heading may have added to the name of its column, as in `Order No`."""
_UNIT_AT_END = re.compile(r"(days|hours|hrs|seconds)$")
"""A unit that is not parted from the word before it, as in `SetupHours`."""
_LETTER = re.compile(r"[^\W\d_]")

Positions = dict[str, list[int]]


class Header(NamedTuple):
    """The row of a grid that holds its headings."""

    grid: Grid
    number: int
    """The row's number, from 1."""
    cells: Row
    positions: Positions
    """For each column that was found, by our heading: the indexes of the cells that could be it."""

    def heading_of(self, column: Column) -> Cell:
        """Return the file's own heading for a column that was found."""
        return self.cells[self.positions[column.heading][0]]

    def is_synonym(self, column: Column) -> bool:
        """Tell whether a column that was found has another heading than ours."""
        return key_of(self.heading_of(column)) != key_of(column.heading)

    def without(self, headings: Collection[str]) -> "Header":
        """Return the header as if these columns had not been found."""
        kept = {name: found for name, found in self.positions.items() if name not in headings}
        return self._replace(positions=kept)

    def has_required(self, table: Table) -> bool:
        """Tell whether every required column of the table was found."""
        return all(column.heading in self.positions for column in self.required_columns(table))

    def required_columns(self, table: Table) -> list[Column]:
        """Return the columns that must be there. Lacking all of `needs_one_of`, its first must."""
        has_one = any(heading in self.positions for heading in table.needs_one_of)
        lacking = () if has_one else table.needs_one_of[:1]
        return [column for column in table.columns if column.required or column.heading in lacking]

    def rows_below(self) -> Iterator[tuple[int, Row]]:
        """Yield each later row with its number, except empty rows and repeats of the headings."""
        rows = islice(self.grid.rows(), self.number, None)
        for number, row in enumerate(rows, self.number + 1):
            # The first cell nearly always settles it, which spares a look at all the others.
            starts_filled = row and row[0] != "" and row[0] != " "
            if (starts_filled or has_content(row)) and row != self.cells:
                yield number, row

    def cells_below(self, indexes: Sequence[int]) -> Iterator[Cell]:
        """Yield all cells under the headings at these indexes."""
        for _, row in self.rows_below():
            for index in indexes:
                if index < len(row):
                    yield row[index]


def has_content(cells: Row) -> bool:
    """Tell whether any of the cells holds more than white space."""
    return any(str(cell).strip() for cell in cells)


def top_rows(grid: Grid) -> Iterator[tuple[int, Row]]:
    """Yield the rows among which headings are looked for, each with its number."""
    return enumerate(islice(grid.rows(), _SEARCHED_ROWS), 1)


def key_of(heading: Cell) -> str:
    """Return a heading without case, spaces, signs and what stands in brackets."""
    text = str(heading)[:_LONGEST_HEADING].casefold()
    text = _IN_BRACKETS.sub("", text).replace("%", "percent")
    return _SIGNS.sub("", text)


def unit_minutes_of(heading: Cell) -> float:
    """Return the minutes in the unit that a heading such as `Time (h)` names, or else 1."""
    for word in reversed(re.findall(r"[a-z]+", str(heading).casefold())):
        if word in UNIT_MINUTES and word != "day":  # `Time (day shift)` is not in days.
            return UNIT_MINUTES[word]
    unit = _UNIT_AT_END.search(key_of(heading))
    return UNIT_MINUTES[unit[0]] if unit else 1.0


def nearest_key(key: str, keys: Sequence[str]) -> str | None:
    """Return the one of `keys` that differs from `key` by about a typing error, if any does."""
    close = get_close_matches(key, keys, n=1, cutoff=_NEAR_MISS_SIMILARITY)
    return close[0] if close else None


def find_header(grids: Sequence[Grid], table: Table) -> Header | None:
    """Return the topmost row of any grid that has every required heading.

    Failing that, return the row that has the most headings, so that the others can be reported as
    missing. Return None if all grids are blank.
    """
    candidates: list[Header] = []
    for grid in grids:
        try:
            for header in _candidate_headers(grid, table):
                candidates.append(header)
        except InputError:
            # With the wrong delimiter a text may not parse at all, so another grid may yet do.
            if grid is grids[-1] and not candidates:
                raise
    if complete := [header for header in candidates if header.has_required(table)]:
        return min(complete, key=lambda header: (header.number, -len(header.positions)))
    return max(candidates, key=lambda header: len(header.positions), default=None)


def _candidate_headers(grid: Grid, table: Table) -> Iterator[Header]:
    """Yield the filled rows at the top, up to the first that has every required heading."""
    for number, row in top_rows(grid):
        if not any(str(cell).strip(" \t,;") for cell in row):
            continue
        header = Header(grid, number, row, _find_columns(table, row))
        if header.has_required(table):
            yield _without_needless_stand_ins(header, table)
            return
        yield header


def _find_columns(table: Table, row: Row, reserved: Collection[int] = ()) -> Positions:
    """Return the positions of the table's columns, were this row the headings.

    Our own heading wins over a synonym, and either over one with `id` or `name` added. A cell
    stands for one column at most. A column that can stand in for another chooses last, and only
    such a column gets the `reserved` cells.
    """
    keys = [key_of(cell) for cell in row[:_SEARCHED_COLUMNS]]
    positions: Positions = {}
    _match([each for each in table.columns if not each.stands_in_for], keys, positions, reserved)
    _match([each for each in table.columns if each.stands_in_for], keys, positions, reserved=())
    return positions


def _match(
    columns: Sequence[Column], keys: list[str], positions: Positions, reserved: Collection[int]
) -> None:
    """Add to `positions` those of the columns for which a heading is left."""
    stems = [_ID_SUFFIX.sub("", key) for key in keys]
    with_suffix = [column for column in columns if column.takes_id_suffix]
    attempts = [
        *((column, keys, [key_of(column.heading)]) for column in columns),
        *((column, keys, column.synonyms) for column in columns),
        *((column, stems, [key_of(column.heading)]) for column in with_suffix),
        *((column, stems, column.synonyms) for column in with_suffix),
        *((column, keys, column.weak_synonyms.split()) for column in columns),
    ]
    taken = set(reserved).union(*positions.values())
    for column, written, wanted in attempts:
        if column.heading in positions:
            continue
        matches = [index for index, key in enumerate(written) if key in wanted]
        if free := [index for index in matches if index not in taken]:
            # Of `Station ID` and `Station name`, the id is what other tables refer to.
            ids = [index for index in free if not keys[index].endswith("name")]
            positions[column.heading] = ids or free
            taken.update(positions[column.heading])


def _without_needless_stand_ins(header: Header, table: Table) -> Header:
    """Read `Operation` as the step's name, and `Work Center` as the station's group, if they are.

    They were taken for the step and the station. They stay so if no other heading can be that, or
    if the others are less like it and their own cells will do.
    """
    for column in table.columns:
        if column.stands_in_for is None:
            continue
        rivals = header.positions[column.stands_in_for]
        own = _own_cells(header, column, rivals)
        if not own:
            continue
        positions = _find_columns(table, header.cells, reserved=own)
        if column.stands_in_for not in positions:
            continue
        if len(own) < len(rivals) or not _can_stand_in(header, column, own[0]):
            header = header._replace(positions=positions)
    return header


def _own_cells(header: Header, column: Column, indexes: Sequence[int]) -> list[int]:
    """Return those of the indexes whose heading is the column's own, or else one that means it."""
    found: Positions = {}
    _match([column], [key_of(header.cells[index]) for index in indexes], found, reserved=())
    return [indexes[place] for place in found.get(column.heading, ())]


def _can_stand_in(header: Header, column: Column, index: int) -> bool:
    """Tell whether the cells under a heading could be steps' numbers, or stations' names."""
    cells = [str(cell).strip() for cell in header.cells_below([index])]
    if column.holds_names:
        return all(cells) and len(set(cells)) == len(cells)
    return all(cell and not _LETTER.search(cell) for cell in cells)


def check_header(header: Header, table: Table) -> tuple[list[InputProblem], list[InputProblem]]:
    """Return the problems of the headings, and the warnings.

    A column that stands twice is a problem, and so is a required one that is missing. A missing
    optional one is worth a warning if a heading looks like it, misspelt.
    """
    problems = []
    warnings = []
    required = header.required_columns(table)
    for column in table.columns:
        if column.heading in header.positions:
            if len(header.positions[column.heading]) > 1:
                problems.append(doubled(header, column))
            continue
        near_miss = _near_miss(header, column)
        if column in required:
            problems.append(_missing(header, column, near_miss))
        elif near_miss:
            warnings.append(_missing(header, column, near_miss))
    return problems, warnings


def _near_miss(header: Header, column: Column) -> str | None:
    """Return a heading that stands for no column, and is nearly this one's."""
    taken = {index for indexes in header.positions.values() for index in indexes}
    unused = {
        key_of(cell): str(cell) for index, cell in enumerate(header.cells) if index not in taken
    }
    lookalikes = (key for key in column.lookalikes.split() if key in unused)
    nearest = nearest_key(key_of(column.heading), list(unused)) or next(lookalikes, None)
    return None if nearest is None else unused[nearest]


def doubled(header: Header, column: Column) -> InputProblem:
    """Return the problem that two headings could be one column."""
    first, second = header.positions[column.heading][:2]
    cause = f"both {header.cells[first]!r} and {header.cells[second]!r} could be it"
    remedy = f"Call one of them {column.heading!r}, and the other something else"
    return InputProblem(header.grid.label, cause, remedy, header.number, column.heading)


def _missing(header: Header, column: Column, near_miss: str | None) -> InputProblem:
    cause = f"there is no column {column.heading!r}"
    remedy = f"Rename {near_miss!r} if that is meant" if near_miss else f"Add it. {column.note}"
    return InputProblem(header.grid.label, cause, remedy, header.number, column.heading)
