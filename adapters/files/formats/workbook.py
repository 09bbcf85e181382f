"""Excel workbooks, read by calamine after a look at what it would hide or choke on."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from adapters.files.formats.grids import Cell, Grid, Row
from adapters.files.formats.text import check_size
from twin.errors import bad_input

SUFFIXES = (".xlsx", ".xlsm")
MAX_UNPACKED = 500_000_000
MAX_CELLS = 30_000_000
_MAX_INDEX_BYTES = 20_000_000
_PLACE = rb'c r="([A-Z]+)(\d+)"'
_WIDE = re.compile(rb'c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_ERROR = re.compile(_PLACE + rb'[^>]* t="e"')
_UNWORKED = re.compile(_PLACE + rb"[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _places(pattern: re.Pattern[bytes], xml: bytes) -> list[tuple[int, int]]:
    return [(int(m[2]) - 1, _column(m[1])) for m in pattern.finditer(xml) if b't="str"' not in m[0]]


class Workbook:
    def __init__(self, path: Path) -> None:
        self._path = path
        check_size(path)
        with self._zip() as archive:
            if sum(each.file_size for each in archive.infolist()) > MAX_UNPACKED:
                cause = f"it unpacks to more than {MAX_UNPACKED:,} bytes"
                raise bad_input(path.name, cause, "Save its largest tables as CSV")
            targets = {
                each.get("Id"): "xl/" + each.get("Target", "").removeprefix("/").removeprefix("xl/")
                for each in self._index(archive, "xl/_rels/workbook.xml.rels")
            }
            self.sheets = {
                each.get("name", ""): targets[next(v for k, v in each.items() if k.endswith("}id"))]
                for each in self._index(archive, "xl/workbook.xml").iterfind(".//{*}sheet")
            }
            self._percent_styles = (
                self._styles(archive) if "xl/styles.xml" in archive.namelist() else []
            )
            self._book = CalamineWorkbook.from_path(str(path))

    @contextmanager
    def _zip(self) -> Iterator[zipfile.ZipFile]:
        broken = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, CalamineError, EOFError)
        try:
            with zipfile.ZipFile(self._path) as archive:
                yield archive
        except (*broken, KeyError, StopIteration, OSError, RuntimeError, ValueError):
            remedy = "Save it again as .xlsx, without a password"
            raise bad_input(
                self._path.name, "it is not a readable Excel workbook", remedy
            ) from None

    def _index(self, archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
        if archive.getinfo(name).file_size > _MAX_INDEX_BYTES or b"<!DOCTYPE" in archive.read(name):
            raise ValueError(name)
        return ElementTree.fromstring(archive.read(name))

    def _styles(self, archive: zipfile.ZipFile) -> list[bytes]:
        styles = self._index(archive, "xl/styles.xml")
        codes = {
            each.get("numFmtId"): each.get("formatCode", "")
            for each in styles.iterfind(".//{*}numFmt")
        }
        percent = {
            "9",
            "10",
            *(k for k, code in codes.items() if "%" in re.sub(r'".*?"|\\.', "", code)),
        }
        formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        return [b"%d" % index for index, each in formats if each.get("numFmtId") in percent]

    def grid(self, sheet: str) -> Grid:
        label = f"{self._path.name}, sheet {sheet}"
        with self._zip() as archive:
            xml = archive.read(self.sheets[sheet])
            _check_extent(label, xml)
            marks: dict[int, dict[int, str]] = {}
            patterns = {"#ERROR!": _ERROR} if b't="e"' in xml else {}
            patterns |= {"#FORMULA!": _UNWORKED} if b"<f" in xml else {}
            if self._percent_styles:
                patterns["%"] = re.compile(
                    _PLACE + rb'[^>]* s="(?:%s)"' % b"|".join(self._percent_styles)
                )
            for mark, pattern in reversed(patterns.items()):
                for row, column in _places(pattern, xml):
                    marks.setdefault(row, {})[column] = mark
            del xml
            return Grid(label, partial(_rows, self._book.get_sheet_by_name(sheet), marks))


def _check_extent(label: str, xml: bytes) -> None:
    """calamine lays out the whole rectangle around the filled cells."""
    end = max(xml.rfind(b"v>"), xml.rfind(b"is>"), 0)
    last = re.match(_PLACE, xml[(start := xml.rfind(b'c r="', 0, end)) : start + 30])
    columns = max(map(_column, set(_WIDE.findall(xml))), default=25) + 1
    if last and int(last[2]) * columns > MAX_CELLS:
        cause = f"its filled cells span {last[2].decode()} rows and {columns} columns"
        raise bad_input(label, cause, "Delete the stray cells far from the table")


def _marked(cell: Cell, mark: str) -> Cell:
    if mark != "%":
        return mark
    return f"{cell * 100:.4f}%" if isinstance(cell, int | float) else cell


def _rows(sheet: CalamineSheet, marks: dict[int, dict[int, str]]) -> Iterator[Row]:
    """A merged cell's value stands in each row that it covers."""
    if sheet.start is None:
        return
    tall = {(a[0], a[1]): b[0] for a, b in sheet.merged_cell_ranges or () if b[0] > a[0]}
    carried: dict[int, tuple[int, Cell]] = {}
    margin: list[Cell] = [""] * sheet.start[1]
    for number, cells in enumerate(sheet.iter_rows()):
        row = margin + cells if len(cells) <= sheet.width else cells
        for column, mark in marks.get(number, {}).items():
            row += [""] * (column + 1 - len(row))
            row[column] = _marked(row[column], mark)
        for column in range(len(row)) if tall else ():
            if (number, column) in tall:
                carried[column] = tall[number, column], row[column]
            elif column in carried and number <= carried[column][0]:
                row[column] = carried[column][1]
        yield row
