"""Bars of a Gantt chart in rows, such that none covers another."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

ROUNDING = 0.01
"""Minutes by which two bars of one machine may seem to overlap."""


class HasSpan(Protocol):
    @property
    def start(self) -> float: ...

    @property
    def end(self) -> float: ...


Bar = TypeVar("Bar", bound=HasSpan)


def in_lanes(bars: Iterable[Bar]) -> list[list[Bar]]:
    """One row, or for a subcontractor as many as it has lots at once. Bars come by their start."""
    lanes: list[list[Bar]] = [[]]
    for bar in bars:
        free = (lane for lane in lanes if not lane or lane[-1].end <= bar.start + ROUNDING)
        lane = next(free, None)
        if lane is None:
            lanes.append([bar])
        else:
            lane.append(bar)
    return lanes
