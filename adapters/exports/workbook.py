"""Tables as an Excel workbook, in which text stays text."""

from collections.abc import Mapping
from datetime import datetime
from io import BytesIO
from pathlib import Path

import xlsxwriter

from adapters.exports.tables import Sheet, Sheets

Notes = Mapping[tuple[str, str], str]
"""The text that Excel shows on a heading, by the sheet's name and the heading."""

_OPTIONS = {
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "in_memory": True,
    "remove_timezone": True,
}
_DATE_FORMAT = "yyyy-mm-dd hh:mm"

# A column's width is in characters, and is measured on its first rows.
_MEASURED_ROWS = 200
_MIN_WIDTH = 10
_MAX_TEXT_WIDTH = 60
_PADDING = 2


def write_workbook(path: Path, sheets: Sheets, notes: Notes | None = None) -> None:
    """Write each table to a sheet of its own, with its headings fixed at the top."""
    # Written to memory first, a path that cannot be written raises a plain OSError.
    content = BytesIO()
    with xlsxwriter.Workbook(content, _OPTIONS) as book:
        writer = _SheetWriter(book, notes or {})
        for name, sheet in sheets.items():
            writer.add(name, sheet)
    path.write_bytes(content.getvalue())


class _SheetWriter:
    def __init__(self, book: xlsxwriter.Workbook, notes: Notes) -> None:
        self._book = book
        self._notes = notes
        self._bold = book.add_format({"bold": True})
        self._date = book.add_format({"num_format": _DATE_FORMAT})

    def add(self, name: str, sheet: Sheet) -> None:
        headings, *rows = sheet
        worksheet = self._book.add_worksheet(name)
        worksheet.freeze_panes(1, 0)
        for column, heading in enumerate(map(str, headings)):
            worksheet.set_column(column, column, _column_width(sheet, column))
            worksheet.write_string(0, column, heading, self._bold)
            if note := self._notes.get((name, heading)):
                worksheet.write_comment(0, column, note, {"x_scale": 2})
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if isinstance(value, str) and value:
                    # Plain `write` takes "{=...}" for a formula whatever the options say.
                    worksheet.write_string(number, column, value)
                elif isinstance(value, datetime):
                    worksheet.write(number, column, value, self._date)
                elif value is not None:
                    worksheet.write(number, column, value)


def _column_width(sheet: Sheet, column: int) -> int:
    widest = max(_cell_width(row[column]) for row in sheet[: 1 + _MEASURED_ROWS])
    return max(widest + _PADDING, _MIN_WIDTH)


def _cell_width(value: object) -> int:
    if isinstance(value, datetime):
        return len(_DATE_FORMAT)
    return min(len(str(value)), _MAX_TEXT_WIDTH)
