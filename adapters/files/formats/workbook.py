"""Excel workbooks as grids.

calamine reads the cells. A workbook is a zip archive of XML files, and a look into these comes
first: it refuses what would exhaust the memory, and finds what calamine leaves out (`sheet_xml`).
"""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from adapters.files.formats import sheet_xml
from adapters.files.formats.grids import Cell, Grid, Row
from adapters.files.formats.text import check_size
from twin.errors import bad_input

SUFFIXES = (".xlsx", ".xlsm")
MAX_UNPACKED = 500_000_000
_MAX_PARSED_BYTES = 20_000_000
_BUILT_IN_PERCENT_FORMATS = ("9", "10")
_LITERAL_IN_FORMAT = re.compile(r'".*?"|\\.')
"""Quoted or escaped text in a number format. A percent sign there does not scale the number."""
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    CalamineError,
    EOFError,
    KeyError,  # A part of the archive is missing.
    StopIteration,  # A sheet has no id.
    OSError,
    RuntimeError,  # The archive is encrypted.
    ValueError,
)


class Workbook:
    """An .xlsx or .xlsm file. Opening it or reading a sheet may raise InputError."""

    def __init__(self, path: Path) -> None:
        self._path = path
        check_size(path)
        with self._archive() as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                cause = f"it unpacks to more than {MAX_UNPACKED:,} bytes"
                raise bad_input(path.name, cause, "Save its largest tables as CSV")
            self._part_of_sheet = _sheet_parts(archive)
            self._percent_styles = _percent_styles(archive)
            self._book = CalamineWorkbook.from_path(str(path))

    @property
    def sheets(self) -> list[str]:
        """The names of the sheets, in order."""
        return list(self._part_of_sheet)

    def label(self, sheet: str) -> str:
        """Return how an error names a sheet."""
        return f"{self._path.name}, sheet {sheet}"

    def grid(self, sheet: str) -> Grid:
        """Read one sheet."""
        with self._archive() as archive:
            xml = archive.read(self._part_of_sheet[sheet])
            sheet_xml.check_extent(self.label(sheet), xml)
            marks = sheet_xml.find_marks(xml, self._percent_styles)
            del xml  # It may be hundreds of megabytes, and calamine needs as much again.
            cells = self._book.get_sheet_by_name(sheet)
        return Grid(self.label(sheet), partial(_rows, cells, marks))

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        """Open the file, and turn whatever shows that it is damaged into an InputError."""
        try:
            with zipfile.ZipFile(self._path) as archive:
                yield archive
        except _SIGNS_OF_DAMAGE:
            cause = "it is not a readable Excel workbook"
            remedy = "Save it again as .xlsx, without a password"
            raise bad_input(self._path.name, cause, remedy) from None


def _parse(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    """Parse one of the small XML files that describe the workbook."""
    if archive.getinfo(part).file_size > _MAX_PARSED_BYTES:
        raise ValueError(part)
    xml = archive.read(part)
    if b"<!DOCTYPE" in xml:  # It could declare entities that expand without bound.
        raise ValueError(part)
    return ElementTree.fromstring(xml)


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return, for each sheet's name, the file in the archive that holds its cells."""
    part_by_id = {}
    for relationship in _parse(archive, "xl/_rels/workbook.xml.rels"):
        # A target is given either from the root of the archive or from `xl`.
        target = relationship.get("Target", "").removeprefix("/").removeprefix("xl/")
        part_by_id[relationship.get("Id")] = f"xl/{target}"
    parts = {}
    for sheet in _parse(archive, "xl/workbook.xml").iterfind(".//{*}sheet"):
        sheet_id = next(value for key, value in sheet.items() if key.endswith("}id"))
        parts[sheet.get("name", "")] = part_by_id[sheet_id]
    return parts


def _percent_styles(archive: zipfile.ZipFile) -> list[int]:
    """Return the numbers of the cell styles that show a percentage."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = _parse(archive, "xl/styles.xml")
    format_codes = {
        number_format.get("numFmtId"): number_format.get("formatCode", "")
        for number_format in styles.iterfind(".//{*}numFmt")
    }
    percent_formats: set[str | None] = set(_BUILT_IN_PERCENT_FORMATS)
    for format_id, code in format_codes.items():
        if "%" in _LITERAL_IN_FORMAT.sub("", code):
            percent_formats.add(format_id)
    return [
        number
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in percent_formats
    ]


def _rows(sheet: CalamineSheet, marks: sheet_xml.Marks) -> Iterator[Row]:
    """Yield the rows from the top, each starting at column A, as the user sees them."""
    if sheet.start is None:
        return
    _, first_column = sheet.start
    margin: list[Cell] = [""] * first_column
    merged_cells = _MergedCells(sheet)
    for row_index, cells in enumerate(sheet.iter_rows()):
        # calamine leaves the empty columns on the left out, except in the empty rows at the top.
        row = margin + cells if len(cells) <= sheet.width else cells
        if row_index in marks:
            _apply_marks(row, marks[row_index])
        if merged_cells.last_rows:
            merged_cells.fill_down(row_index, row)
        yield row


def _apply_marks(row: list[Cell], marks: dict[int, str]) -> None:
    for column, mark in marks.items():
        row += [""] * (column + 1 - len(row))
        cell = row[column]
        if mark != sheet_xml.PERCENT:
            row[column] = mark
        elif isinstance(cell, int | float):
            row[column] = f"{cell * 100:.4f}%"


class _MergedValue(NamedTuple):
    last_row: int
    value: Cell


class _MergedCells:
    """Repeats the value of a merged cell in each row that it covers. Only its first row has it."""

    def __init__(self, sheet: CalamineSheet) -> None:
        self.last_rows: dict[tuple[int, int], int] = {}
        """The last row of each cell that covers several, by its first row and column."""
        for (first_row, column), (last_row, _) in sheet.merged_cell_ranges or ():
            if last_row > first_row:
                self.last_rows[first_row, column] = last_row
        self._latest_in_column: dict[int, _MergedValue] = {}

    def fill_down(self, row_index: int, row: list[Cell]) -> None:
        """Fill a row in place. Call this for every row, from the top."""
        latest = self._latest_in_column
        for column in range(len(row)):
            if (row_index, column) in self.last_rows:
                latest[column] = _MergedValue(self.last_rows[row_index, column], row[column])
            elif column in latest and row_index <= latest[column].last_row:
                row[column] = latest[column].value
