"""Finds the file or sheet of each table in a plant's folder.

A table is a file of its own name, such as orders.csv or Orders.xlsx, or a sheet of that name in
plant.xlsx. Case and signs in the name do not matter, and neither does a plural s.
"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from adapters.files.cells.spelling import Spelling
from adapters.files.formats import workbook
from adapters.files.formats.grids import Grid, text_grids
from adapters.files.formats.text import read_text
from adapters.files.formats.workbook import Workbook
from adapters.files.tables.columns import TABLES
from adapters.files.tables.headings import key_of, nearest_key
from twin.errors import InputProblem, bad_input

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *workbook.SUFFIXES)
_UNREAD_WORKBOOK_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")
_HIDDEN_PREFIXES = (".", "~$")
"""The second is that of the lock file which Excel keeps beside an open workbook."""
_TABLE_BY_KEY = {
    key_of(table.name).removesuffix("s") + plural: table.name
    for table in TABLES
    for plural in ("", "s")
}


class Source(NamedTuple):
    """A file or sheet that may hold a table."""

    key: str
    """Its name, without case and signs."""
    label: str
    """Its name, as an error gives it."""
    grids: Callable[[], list[Grid]]
    """Reads it. That is put off until it is known to be a table."""


def file_grids(path: Path, spelling: Spelling, table: str = "") -> list[Grid]:
    """Return the ways to read one file.

    Those of a workbook are the sheet that is named for `table`, or else all its sheets.
    """
    _refuse_unread_workbook(path)
    if path.suffix.casefold() not in workbook.SUFFIXES:
        text = read_text(path, spelling.settings.encoding, spelling.zone.key)
        return text_grids(path.name, text)
    book = Workbook(path)
    named = [sheet for sheet in book.sheets if _TABLE_BY_KEY.get(key_of(sheet)) == table]
    return _sheet_grids(book, named or book.sheets)


def find_sources(
    folder: Path, spelling: Spelling
) -> tuple[dict[str, list[Source]], list[InputProblem]]:
    """Return the sources of each table that has any, and warnings.

    A warning names a file or sheet that is called nearly like a table which is missing.
    """
    sources: dict[str, list[Source]] = {}
    others = []
    for source in _all_sources(folder, spelling):
        if source.key in _TABLE_BY_KEY:
            sources.setdefault(_TABLE_BY_KEY[source.key], []).append(source)
        else:
            others.append(source)
    warnings = []
    for source in others:
        nearest = nearest_key(source.key, list(_TABLE_BY_KEY))
        if nearest and _TABLE_BY_KEY[nearest] not in sources:
            remedy = f"Rename it to {_TABLE_BY_KEY[nearest]} if that is meant"
            warnings.append(InputProblem(source.label, "it is not read", remedy))
    return sources, warnings


def _all_sources(folder: Path, spelling: Spelling) -> Iterator[Source]:
    for path in sorted(folder.iterdir()):
        suffix = path.suffix.casefold()
        if path.name.startswith(_HIDDEN_PREFIXES):
            continue
        if suffix not in TABLE_SUFFIXES and suffix not in _UNREAD_WORKBOOK_SUFFIXES:
            continue
        if "(" in path.stem:
            continue  # A copy, such as `orders (1).csv`.
        if path.stem.casefold() == "plant":
            _refuse_unread_workbook(path)
            if suffix in workbook.SUFFIXES:
                yield from _sheet_sources(Workbook(path))
                continue
        key = key_of(path.stem)
        table = _TABLE_BY_KEY.get(key, "")
        yield Source(key, path.name, partial(file_grids, path, spelling, table))


def _sheet_sources(book: Workbook) -> Iterator[Source]:
    for sheet in book.sheets:
        yield Source(key_of(sheet), book.label(sheet), partial(_sheet_grids, book, [sheet]))


def _sheet_grids(book: Workbook, sheets: list[str]) -> list[Grid]:
    return [book.grid(sheet) for sheet in sheets]


def _refuse_unread_workbook(path: Path) -> None:
    if path.suffix.casefold() in _UNREAD_WORKBOOK_SUFFIXES:
        raise bad_input(path.name, "this kind of workbook is not read", "Save it as .xlsx")
