"""A page of HTML that needs nothing else: no scripts, fonts or pictures from elsewhere."""

from collections.abc import Iterable, Sequence
from html import escape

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


def text(value: object) -> str:
    return escape(printable(cell_text(value)))


def table(rows: Sequence[Sequence[object]]) -> str:
    """The first row holds the headings."""
    if not rows[1:]:
        return "<p>None.</p>"
    numeric = [
        all(isinstance(value, int | float | None) for value in column)
        for column in zip(*rows[1:], strict=True)
    ]

    def line(tag: str, row: Sequence[object]) -> str:
        kinds = (" class=number" * each for each in numeric)
        return "<tr>" + "".join(
            f"<{tag}{kind}>{text(v)}</{tag}>" for v, kind in zip(row, kinds, strict=True)
        )

    return (
        "<table>"
        + "\n".join([line("th", rows[0]), *(line("td", row) for row in rows[1:])])
        + "</table>"
    )


def page(title: str, summary: str, sections: Iterable[tuple[str, str]]) -> str:
    """Sections are a heading as text and a body as HTML."""
    body = "".join(f"<h2>{text(heading)}</h2>\n{html}\n" for heading, html in sections)
    head = (
        '<!doctype html><html lang="en"><meta'
        f' charset="utf-8"><title>{text(title)}</title><style>{_STYLE}</style>'
    )
    return f"{head}\n<h1>{text(title)}</h1><p>{text(summary)}</p>\n{body}</html>\n"
