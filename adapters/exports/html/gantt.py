"""A Gantt chart as SVG. Sizes are in pixels, and times in minutes from the chart's start."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from adapters.exports.html import svg
from adapters.exports.html.pages import text

ROW_HEIGHT = 22
ROW_GAP = 4
TEXT_BASELINE = 13
"""From the top of a row."""
AXIS_HEIGHT = 28
MARGIN = 110
"""Room for the rows' names on the left, and for the last time on the right."""
NAME_CHARACTERS = 16

MIN_WIDTH = 1150
MAX_WIDTH = 6000
WIDTH_PER_BAR = 22
WIDTH_PER_TICK = 115
TICK_MINUTES = (1, 5, 10, 30, 60, 120, 240, 480, 720, 1440, 2880, 10_080)

BAR_GAP = 0.5
MIN_BAR_WIDTH = 0.6
THIN_BAR_INSET = 6
CHARACTER_WIDTH = 6.5
LABEL_PADDING = 3
GREY = "#8b93a3"


class Bar(NamedTuple):
    """A stretch of time in one row."""

    start: float
    end: float
    label: str
    """Written on the bar, if it fits."""
    tooltip: str
    family: str | None
    """Bars of one family share a colour. A bar without one is thin and grey."""


def gantt(
    rows: Mapping[str, Sequence[Bar]], minutes: float, format_time: Callable[[float], str]
) -> str:
    """Draw each named row of bars on a time axis from 0 to `minutes`."""
    minutes = minutes or 1.0
    most_bars = max(map(len, rows.values()), default=0)
    width = min(max(MIN_WIDTH, WIDTH_PER_BAR * most_bars), MAX_WIDTH)
    height = AXIS_HEIGHT + ROW_HEIGHT * len(rows)
    pixels_per_minute = width / minutes

    elements = []
    for time in svg.ticks(0, minutes, TICK_MINUTES, most=width // WIDTH_PER_TICK):
        x = MARGIN + time * pixels_per_minute
        elements.append(f'<line class=grid x1="{x:.1f}" x2="{x:.1f}" y1="18" y2="{height}"/>')
        elements.append(f'<text x="{x:.1f}" y="12">{text(format_time(time))}</text>')
    for number, (name, bars) in enumerate(rows.items()):
        top = AXIS_HEIGHT + ROW_HEIGHT * number
        short_name = text(name[:NAME_CHARACTERS])
        elements.append(f'<text x="0" y="{top + TEXT_BASELINE}">{short_name}</text>')
        elements.extend(_draw_bar(bar, top, pixels_per_minute) for bar in bars)
    return svg.chart(width + 2 * MARGIN, height, elements)


def _draw_bar(bar: Bar, row_top: int, pixels_per_minute: float) -> str:
    x = MARGIN + bar.start * pixels_per_minute
    width = max((bar.end - bar.start) * pixels_per_minute - BAR_GAP, MIN_BAR_WIDTH)
    inset = THIN_BAR_INSET if bar.family is None else 0
    height = ROW_HEIGHT - ROW_GAP - 2 * inset
    fill = _colour(bar.family) if bar.family else GREY

    shape = f'x="{x:.1f}" y="{row_top + inset}" width="{width:.1f}" height="{height}"'
    drawing = f'<rect {shape} fill="{fill}"><title>{text(bar.tooltip)}</title></rect>'
    if bar.label and width > CHARACTER_WIDTH * len(bar.label) + LABEL_PADDING:
        place = f'x="{x + 2:.1f}" y="{row_top + TEXT_BASELINE}"'
        drawing += f"<text class=label {place}>{text(bar.label)}</text>"
    return drawing


def _colour(family: str) -> str:
    """A light colour that depends only on the name, so that it is the same in every chart."""
    golden_angle = 137  # In degrees. It sets the hues of neighbouring checksums far apart.
    hue = zlib.crc32(family.encode()) * golden_angle % 360
    return f"hsl({hue} 62% 74%)"
