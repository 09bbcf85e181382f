"""Gantt charts and fronts as SVG."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from adapters.exports.pages import text

ROW, MARGIN, AXIS = 22, 110, 28
GREY = "#8b93a3"


class Bar(NamedTuple):
    """Bars of one `family` share a colour; those of none are thin and grey."""

    start: float
    end: float
    label: str
    hint: str
    family: str | None


def _colour(family: str) -> str:
    return f"hsl({zlib.crc32(family.encode()) * 137 % 360} 62% 74%)"


def _ticks(low: float, high: float, steps: Sequence[float], most: int) -> list[float]:
    step = next((each for each in steps if (high - low) / each <= most), (high - low) / most)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _svg(width: float, height: float, parts: Sequence[str]) -> str:
    return (
        f'<div class=chart><svg width="{width:.0f}" height="{height:.0f}"'
        f' role="img">{"".join(parts)}</svg></div>'
    )


def gantt(rows: Mapping[str, Sequence[Bar]], span: float, tell: Callable[[float], str]) -> str:
    """`tell` writes a time for the axis."""
    width = min(max(1150, 22 * max(map(len, rows.values()), default=0)), 6000)
    scale, height, parts = width / (span or 1.0), AXIS + ROW * len(rows), []
    for at in _ticks(
        0, span or 1.0, (1, 5, 10, 30, 60, 120, 240, 480, 720, 1440, 2880, 10_080), width // 115
    ):
        x = MARGIN + at * scale
        parts.append(
            f'<line class=grid x1="{x:.1f}" x2="{x:.1f}" y1="18" y2="{height}"/><text x="{x:.1f}"'
            f' y="12">{text(tell(at))}</text>'
        )
    for number, (name, bars) in enumerate(rows.items()):
        y = AXIS + ROW * number
        parts.append(f'<text x="0" y="{y + 13}">{text(name[:16])}</text>')
        for bar in bars:
            x, wide, inset = (
                MARGIN + bar.start * scale,
                max((bar.end - bar.start) * scale - 0.5, 0.6),
                6 * (bar.family is None),
            )
            shape = f'x="{x:.1f}" y="{y + inset}" width="{wide:.1f}" height="{ROW - 4 - 2 * inset}"'
            parts.append(
                f"<rect {shape}"
                f' fill="{_colour(bar.family) if bar.family else GREY}">'
                f"<title>{text(bar.hint)}</title></rect>"
            )
            if bar.label and wide > 6.5 * len(bar.label) + 3:
                parts.append(
                    f'<text class=label x="{x + 2:.1f}" y="{y + 13}">{text(bar.label)}</text>'
                )
    return _svg(MARGIN + width + 110, height, parts)


def front_plot(points: Sequence[tuple[float, float, float]]) -> str:
    """Makespan against each of the two workloads; every point bears its number."""
    steps, parts = [m * 10.0**e for e in range(-1, 9) for m in (1, 2, 5)], []

    def axis(
        index: int, begin: float, length: float
    ) -> tuple[Callable[[float], float], list[float]]:
        low, high = min(each[index] for each in points), max(each[index] for each in points)
        low, high = low - (pad := (high - low) * 0.06 or 1.0), high + pad
        return lambda value: begin + length * (value - low) / (high - low), _ticks(
            low, high, steps, 6
        )

    for index, title in (1, "total workload"), (2, "largest workload"):
        left = 70 + 560 * (index - 1)
        (to_x, across), (to_y, up) = axis(0, left, 460), axis(index, 330, -300)
        parts.append(
            f'<text x="{left}" y="16">{title}</text><text x="{left + 200}" y="366">makespan</text>'
        )
        parts += [
            f'<line class=grid x1="{to_x(v):.1f}" x2="{to_x(v):.1f}" y1="30" y2="330"/><text'
            f' x="{to_x(v):.1f}" y="346" text-anchor="middle">{v:g}</text>'
            for v in across
        ]
        parts += [
            f'<line class=grid x1="{left}" x2="{left + 460}" y1="{to_y(v):.1f}"'
            f' y2="{to_y(v):.1f}"/><text x="{left - 6}" y="{to_y(v) + 4:.1f}"'
            f' text-anchor="end">{v:g}</text>'
            for v in up
        ]
        for number, point in enumerate(points, 1):
            x, y, hint = (
                to_x(point[0]),
                to_y(point[index]),
                f"Point {number}: {point[0]:g}, {point[1]:g}, {point[2]:g}",
            )
            parts.append(
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="#2f6fd0"'
                f' fill-opacity=".75"><title>{hint}</title></circle>'
            )
            parts += [f'<text class=label x="{x + 6:.1f}" y="{y - 4:.1f}">{number}</text>'] * (
                len(points) <= 30
            )
    return _svg(1130, 375, parts)
