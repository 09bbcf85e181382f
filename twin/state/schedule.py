"""A schedule of a queued plant, whoever made it. Its times are instants."""

from collections.abc import Container
from typing import Literal

from msgspec import Struct

from twin.times import TOLERANCE

TendingMode = Literal["single", "parallel", "team"]
"""One worker at one station, one worker at both stations of a pair, or a team at a cell."""

ORDERING_PLACES = 4
"""Times are rounded to so many decimal places for sorting, so that noise cannot reorder ties."""


def sublot_job_id(order: str, step: int, sublot: int, lot: int = 0) -> str:
    """The id of a sublot's job: `O1/2.3` is the third sublot of step 2 of order O1.

    Lot 0 is the order's first. A later lot adds its serial number, as in `O1/2.3+1`.
    """
    return f"{order}/{step}.{sublot}+{lot}" if lot else f"{order}/{step}.{sublot}"


class Operation(Struct, frozen=True, array_like=True, gc=False):
    """A sublot, placed on a station and in time."""

    order: str
    step: int
    """Its number in the routings table."""
    sublot: int
    """Its number within the step, from 1."""
    quantity: int
    station: str
    setup_start: float | None
    """None if no setup is due."""
    start: float
    """When its processing starts."""
    end: float
    lot: int = 0
    """The serial number of its lot."""

    @property
    def job(self) -> str:
        return sublot_job_id(self.order, self.step, self.sublot, self.lot)


class Tending(Struct, frozen=True, array_like=True, gc=False):
    """A worker tends a station from `start` to `end`."""

    worker: str
    station: str
    start: float
    end: float
    mode: TendingMode


class Schedule(Struct, frozen=True, omit_defaults=True):
    """Where and when each sublot runs and, in a plant with a roster, who tends each station."""

    operations: list[Operation] = []
    tending: list[Tending] = []

    @property
    def end(self) -> float:
        """When the last operation ends, or 0 if there is none."""
        return max((operation.end for operation in self.operations), default=0.0)

    def by_station(self) -> dict[str, list[Operation]]:
        """Each station's operations in order. Those at one instant stay as they are listed."""
        queues: dict[str, list[Operation]] = {}
        for operation in sorted(self.operations, key=_by_midpoint):
            queues.setdefault(operation.station, []).append(operation)
        return queues

    def sequenced(self) -> list[tuple[str, str]]:
        """Each job with its station, in order of their starts."""
        ranked = sorted(self.operations, key=_by_start)
        return [(operation.job, operation.station) for operation in ranked]

    def finishes(self) -> dict[str, float]:
        """When the last operation of each order ends."""
        ends: dict[str, float] = {}
        for operation in self.operations:
            ends[operation.order] = max(operation.end, ends.get(operation.order, 0.0))
        return ends


def _by_midpoint(operation: Operation) -> float:
    """Sorts an operation of no length before a longer one that starts at the same instant."""
    return round(operation.start + operation.end, ORDERING_PLACES)


def _by_start(operation: Operation) -> tuple[float, float]:
    return round(operation.start, ORDERING_PLACES), round(operation.end, ORDERING_PLACES)


def joined(rows: list[Tending], shift_starts: Container[float]) -> list[Tending]:
    """The same tending in fewer rows: those that follow one another within a shift are joined."""
    result: list[Tending] = []
    for row in sorted(rows, key=lambda row: (row.worker, row.station, row.start)):
        if result and row.start not in shift_starts and _continues(result[-1], row):
            result[-1] = Tending(row.worker, row.station, result[-1].start, row.end, row.mode)
        elif row.end > row.start:
            result.append(row)
    return sorted(result, key=lambda row: (row.start, row.worker))


def _continues(last: Tending, row: Tending) -> bool:
    is_same_post = (last.worker, last.station, last.mode) == (row.worker, row.station, row.mode)
    return is_same_post and abs(last.end - row.start) < TOLERANCE
