"""A page of HTML that needs nothing else: no scripts, fonts or pictures from elsewhere."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from adapters.exports.tables import Sheet, numeric_columns
from twin.text import cell_text, printable

_STYLE = """
body { font: 14px/1.4 system-ui, sans-serif; margin: 24px; color: #1c2330; background: #fff }
h1 { font-size: 22px } h2 { font-size: 16px; margin-top: 28px }
table { border-collapse: collapse } th { text-align: left; border-bottom: 2px solid #c8ceda }
td, th { padding: 3px 14px 3px 0 } td { border-bottom: 1px solid #e6e9f0 }
.number { text-align: right }
svg text { font: 11px system-ui, sans-serif; fill: #1c2330 } .chart { overflow-x: auto }
svg .grid { stroke: #e0e4ec } svg .label { pointer-events: none }
"""


class Section(NamedTuple):
    """A part of a page."""

    heading: str
    """Plain text."""
    html: str


def text(value: object) -> str:
    """Write a value as text that cannot turn into markup."""
    return escape(printable(cell_text(value)))


def table(rows: Sheet) -> str:
    """Write a table whose first row holds the headings. Columns of numbers stand to the right."""
    if len(rows) < 2:
        return "<p>None.</p>"
    headings, *body = rows
    numeric = numeric_columns(body)
    lines = [_table_row("th", headings, numeric)]
    lines.extend(_table_row("td", row, numeric) for row in body)
    return "<table>" + "\n".join(lines) + "</table>"


def _table_row(tag: str, row: Sequence[object], numeric: Sequence[bool]) -> str:
    html = "<tr>"
    for value, is_numeric in zip(row, numeric, strict=True):
        attribute = " class=number" if is_numeric else ""
        html += f"<{tag}{attribute}>{text(value)}</{tag}>"
    return html


def page(title: str, summary: str, sections: Iterable[Section]) -> str:
    """Write a whole page. Its title and summary are plain text."""
    head = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        f"<title>{text(title)}</title><style>{_STYLE}</style>"
    )
    body = "".join(f"<h2>{text(heading)}</h2>\n{html}\n" for heading, html in sections)
    return f"{head}\n<h1>{text(title)}</h1><p>{text(summary)}</p>\n{body}</html>\n"
