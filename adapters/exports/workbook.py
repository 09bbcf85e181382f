"""Tables as an Excel workbook, in which text stays text."""

from collections.abc import Mapping
from datetime import datetime
from io import BytesIO
from pathlib import Path

import xlsxwriter

from adapters.exports.tables import Sheets


def write_workbook(
    path: Path, sheets: Sheets, notes: Mapping[tuple[str, str], str] | None = None
) -> None:
    """`notes` are shown on the headings, by sheet and heading."""
    plain = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(made := BytesIO(), plain | {"remove_timezone": True}) as book:
        bold, dated = (
            book.add_format({"bold": True}),
            book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        )
        for name, (headings, *rows) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(map(str, headings)):
                widest = max(
                    len(str(row[column])[: 16 if isinstance(row[column], datetime) else 60])
                    for row in [headings, *rows[:200]]
                )
                sheet.set_column(column, column, max(widest + 2, 10))
                sheet.write_string(0, column, heading, bold)
                if note := (notes or {}).get((name, heading)):
                    sheet.write_comment(0, column, note, {"x_scale": 2})
            for number, row in enumerate(rows, 1):
                for column, value in enumerate(row):
                    if isinstance(value, str) and value:
                        sheet.write_string(number, column, value)
                    elif value is not None:
                        sheet.write(
                            number, column, value, dated if isinstance(value, datetime) else None
                        )
    path.write_bytes(made.getvalue())
