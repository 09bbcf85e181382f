"""Which row of a grid holds the headings, and which column is which."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from adapters.files.cells.numbers import UNITS
from adapters.files.formats.grids import Cell, Grid, Row
from adapters.files.tables.columns import Column, Table
from twin.errors import InputError, InputProblem

SEARCHED_ROWS = 100
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_TRAILERS = re.compile(r"(?<=..)(id|no|nr|number|code|name)$")


class Header(NamedTuple):
    """`places` gives, by our heading, the indexes of the cells that could be it."""

    grid: Grid
    number: int
    cells: Row
    places: dict[str, list[int]]


def key_of(heading: Cell) -> str:
    """A heading without case, spaces, signs and what stands in brackets."""
    text = _BRACKETS.sub("", str(heading)[:200].casefold()).replace("%", "percent")
    return re.sub(r"[\W_]+", "", text)


def unit_of(heading: Cell) -> float:
    """The minutes in the unit that a heading names, such as `Time (h)` or `seconds`."""
    words = re.findall(r"[a-z]+", str(heading).casefold())
    return next((UNITS[word] for word in reversed(words) if word in UNITS), 1.0)


def _places(table: Table, row: Row) -> dict[str, list[int]]:
    """Our own heading wins over a synonym, and either over one with `id` or `name` added."""
    keys, places = [key_of(cell) for cell in row[:1000]], dict[str, list[int]]()
    stems = [_TRAILERS.sub("", key) for key in keys]
    for spelt, synonyms in ((keys, False), (keys, True), (stems, False), (stems, True)):
        for column in (each for each in table.columns if each.heading not in places):
            wanted = column.synonyms.split() if synonyms else [key_of(column.heading)]
            taken = {index for indexes in places.values() for index in indexes}
            found = [
                index for index, key in enumerate(spelt) if key in wanted and index not in taken
            ]
            if found:
                ids = [index for index in found if not keys[index].endswith("name")]
                places[column.heading] = ids or found
    return places


def find_header(grids: Sequence[Grid], table: Table) -> Header | None:
    """The first row with every required heading, else the one with most. None if all is blank."""

    def merit(header: Header) -> tuple[bool, int, int]:
        whole = not missing(header, table)
        return whole, -header.number if whole else len(header.places), len(header.places) * whole

    headers: list[Header] = []
    for grid in grids:
        try:
            for number, row in enumerate(islice(grid.rows(), SEARCHED_ROWS), 1):
                if any(str(cell).strip(" \t,;") for cell in row):
                    headers.append(Header(grid, number, row, _places(table, row)))
                    if not missing(headers[-1], table):
                        break
        except InputError:
            if grid is grids[-1] and not headers:
                raise
    return max(headers, key=merit, default=None)


def missing(header: Header, table: Table) -> list[Column]:
    return [each for each in table.columns if each.required and each.heading not in header.places]


def _near_miss(header: Header, column: Column) -> str | None:
    taken = {index for indexes in header.places.values() for index in indexes}
    others = {
        key_of(cell): str(cell) for index, cell in enumerate(header.cells) if index not in taken
    }
    close = get_close_matches(key_of(column.heading), others, n=1, cutoff=0.8)
    return others[close[0]] if close else None


def faults(header: Header, table: Table) -> tuple[list[InputProblem], list[InputProblem]]:
    """What is wrong with the headings, and what is doubtful."""
    problems, warnings = list[InputProblem](), list[InputProblem]()
    for column in table.columns:
        places, near = header.places.get(column.heading, []), _near_miss(header, column)
        where = {"file": header.grid.label, "row": header.number, "column": column.heading}
        cause, remedy = (
            "",
            f"Rename {near!r} if that is meant" if near else f"Add it. {column.note}",
        )
        if len(places) > 1:
            cause = (
                f"both {' and '.join(repr(header.cells[each]) for each in places[:2])} could be it"
            )
            remedy = f"Call one of them {column.heading!r}, and the other something else"
        elif not places and (column.required or near):
            cause = f"there is no column {column.heading!r}"
        if cause:
            found = problems if places or column.required else warnings
            found.append(InputProblem(cause=cause, remedy=remedy, **where))  # type: ignore[arg-type]
    return problems, warnings
