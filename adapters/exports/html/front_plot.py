"""A front as SVG: two panels side by side, makespan against each workload. Sizes are in pixels."""

from collections.abc import Sequence
from dataclasses import dataclass

from adapters.exports.html import svg
from twin.results.schedules import ScheduleResult

WIDTH = 1130
HEIGHT = 375
LEFT_PANEL_X = 70
RIGHT_PANEL_X = 630
PANEL_WIDTH = 460
PANEL_TOP = 30
PANEL_BOTTOM = 330

PADDING = 0.06
"""The share of the values' range that an axis adds at each end."""
TICK_STEPS = [factor * 10.0**exponent for exponent in range(-1, 9) for factor in (1, 2, 5)]
MAX_TICK_INTERVALS = 6
MAX_NUMBERED_POINTS = 30
"""More numbers than these would cover one another. The tooltips still give them."""


@dataclass(frozen=True)
class _Axis:
    """Places the values from `low` to `high` on `length` pixels, beginning at `origin`."""

    low: float
    high: float
    origin: float
    length: float

    @classmethod
    def around(cls, values: Sequence[float], origin: float, length: float) -> "_Axis":
        padding = (max(values) - min(values)) * PADDING or 1.0
        return cls(min(values) - padding, max(values) + padding, origin, length)

    def pixel(self, value: float) -> float:
        return self.origin + self.length * (value - self.low) / (self.high - self.low)

    def ticks(self) -> list[float]:
        return svg.ticks(self.low, self.high, TICK_STEPS, MAX_TICK_INTERVALS)


def front_plot(front: Sequence[ScheduleResult]) -> str:
    """Draw the points of a front, numbered from 1."""
    totals = [point.total_workload for point in front]
    largest = [point.max_workload for point in front]
    left_panel = _panel(front, totals, "total workload", LEFT_PANEL_X)
    right_panel = _panel(front, largest, "largest workload", RIGHT_PANEL_X)
    return svg.chart(WIDTH, HEIGHT, left_panel + right_panel)


def _panel(
    front: Sequence[ScheduleResult], workloads: Sequence[float], title: str, left: int
) -> list[str]:
    x_axis = _Axis.around([point.makespan for point in front], left, PANEL_WIDTH)
    # In SVG, y grows downwards.
    y_axis = _Axis.around(workloads, PANEL_BOTTOM, PANEL_TOP - PANEL_BOTTOM)
    elements = [
        f'<text x="{left}" y="16">{title}</text>',
        f'<text x="{left + 200}" y="366">makespan</text>',
        *_grid(x_axis, y_axis, left),
    ]
    for number, (point, workload) in enumerate(zip(front, workloads, strict=True), 1):
        x = x_axis.pixel(point.makespan)
        y = y_axis.pixel(workload)
        values = ", ".join(f"{value:g}" for value in point.objectives)
        elements.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="#2f6fd0" fill-opacity=".75">'
            f"<title>Point {number}: {values}</title></circle>"
        )
        if len(front) <= MAX_NUMBERED_POINTS:
            elements.append(f'<text class=label x="{x + 6:.1f}" y="{y - 4:.1f}">{number}</text>')
    return elements


def _grid(x_axis: _Axis, y_axis: _Axis, left: int) -> list[str]:
    right = left + PANEL_WIDTH
    elements = []
    for value in x_axis.ticks():
        x = x_axis.pixel(value)
        elements.append(
            f'<line class=grid x1="{x:.1f}" x2="{x:.1f}" y1="{PANEL_TOP}" y2="{PANEL_BOTTOM}"/>'
            f'<text x="{x:.1f}" y="{PANEL_BOTTOM + 16}" text-anchor="middle">{value:g}</text>'
        )
    for value in y_axis.ticks():
        y = y_axis.pixel(value)
        elements.append(
            f'<line class=grid x1="{left}" x2="{right}" y1="{y:.1f}" y2="{y:.1f}"/>'
            f'<text x="{left - 6}" y="{y + 4:.1f}" text-anchor="end">{value:g}</text>'
        )
    return elements
