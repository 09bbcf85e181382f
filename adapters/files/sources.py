"""Where in a plant's folder each table is."""

from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import NamedTuple

from adapters.files.cells.spelling import Spelling
from adapters.files.formats.grids import Grid, text_grids
from adapters.files.formats.text import read_text
from adapters.files.formats.workbook import SUFFIXES, Workbook
from adapters.files.tables.columns import TABLES
from adapters.files.tables.headings import key_of
from twin.errors import InputProblem, bad_input

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")
_NAMES = {
    key: table.name
    for table in TABLES
    for key in (table.name.rstrip("s"), table.name.rstrip("s") + "s")
}


class Source(NamedTuple):
    label: str
    grids: Callable[[], list[Grid]]


def file_grids(path: Path, spelling: Spelling, table: str = "") -> list[Grid]:
    """The ways to read one file. Of a workbook: the sheet named for `table`, else every sheet."""
    if path.suffix.casefold() in _OTHER_SUFFIXES:
        raise bad_input(path.name, "this kind of workbook is not read", "Save it as .xlsx")
    if path.suffix.casefold() not in SUFFIXES:
        return text_grids(path.name, read_text(path, spelling.settings.encoding, spelling.zone.key))
    book = Workbook(path)
    named = [sheet for sheet in book.sheets if _NAMES.get(key_of(sheet)) == table]
    return [book.grid(sheet) for sheet in named or book.sheets]


def _sheet(book: Workbook, name: str) -> list[Grid]:
    return [book.grid(name)]


def _candidates(folder: Path, spelling: Spelling) -> Iterator[tuple[str, Source]]:
    for path in sorted(folder.iterdir()):
        key, suffix = key_of(path.stem), path.suffix.casefold()
        if (
            path.name.startswith(("~$", "."))
            or suffix not in TEXT_SUFFIXES + SUFFIXES + _OTHER_SUFFIXES
        ):
            continue
        if path.stem.casefold() == "plant" and suffix in SUFFIXES:
            book = Workbook(path)
            for sheet in book.sheets:
                yield (
                    key_of(sheet),
                    Source(f"{path.name}, sheet {sheet}", partial(_sheet, book, sheet)),
                )
        elif path.stem.casefold() == "plant" and suffix in _OTHER_SUFFIXES:
            file_grids(path, spelling)
        elif "(" not in path.stem:
            yield key, Source(path.name, partial(file_grids, path, spelling, _NAMES.get(key, "")))


def find_sources(
    folder: Path, spelling: Spelling
) -> tuple[dict[str, list[Source]], list[InputProblem]]:
    """The sources by table, and a warning of each file or sheet that is nearly one."""
    sources: dict[str, list[Source]] = {}
    others = []
    for key, source in _candidates(folder, spelling):
        if key in _NAMES:
            sources.setdefault(_NAMES[key], []).append(source)
        elif close := get_close_matches(key, _NAMES, n=1, cutoff=0.8):
            others.append((source.label, _NAMES[close[0]]))
    return sources, [
        InputProblem(label, "it is not read", f"Rename it to {table} if that is meant")
        for label, table in others
        if table not in sources
    ]
