"""A schedule of a queued plant, whoever made it. Its times are instants."""

from collections.abc import Container
from typing import Literal

from msgspec import Struct

TendingMode = Literal["single", "parallel", "team"]


def sublot_job_id(order: str, step: int, sublot: int, lot: int = 0) -> str:
    """Lot 0 is the order's first; later ones make up for scrap or a raised quantity."""
    return f"{order}/{step}.{sublot}+{lot}" if lot else f"{order}/{step}.{sublot}"


class Operation(Struct, frozen=True, array_like=True, gc=False):
    order: str
    step: int
    sublot: int
    quantity: int
    station: str
    setup_start: float | None
    start: float
    end: float
    lot: int = 0

    @property
    def job(self) -> str:
        return sublot_job_id(self.order, self.step, self.sublot, self.lot)


class Tending(Struct, frozen=True, array_like=True, gc=False):
    worker: str
    station: str
    start: float
    end: float
    mode: TendingMode


class Schedule(Struct, frozen=True, omit_defaults=True):
    operations: list[Operation] = []
    tending: list[Tending] = []

    @property
    def end(self) -> float:
        return max((each.end for each in self.operations), default=0.0)

    def by_station(self) -> dict[str, list[Operation]]:
        """Each station's operations by rank; those at one instant stay as they are listed."""
        queues: dict[str, list[Operation]] = {}
        for each in sorted(self.operations, key=lambda each: round(each.start + each.end, 4)):
            queues.setdefault(each.station, []).append(each)
        return queues

    def sequenced(self) -> list[tuple[str, str]]:
        """Each job with its station, in order of their starts."""
        ranked = sorted(
            self.operations, key=lambda each: (round(each.start, 4), round(each.end, 4))
        )
        return [(each.job, each.station) for each in ranked]

    def finishes(self) -> dict[str, float]:
        ends: dict[str, float] = {}
        for each in self.operations:
            ends[each.order] = max(each.end, ends.get(each.order, 0.0))
        return ends


def joined(rows: list[Tending], shift_starts: Container[float]) -> list[Tending]:
    """The same tending, with rows that follow one another in a shift made one."""
    result: list[Tending] = []
    for row in sorted(rows, key=lambda row: (row.worker, row.station, row.start)):
        last = result[-1] if result else row
        same = (last.worker, last.station, last.mode) == (row.worker, row.station, row.mode)
        if result and same and row.start not in shift_starts and abs(last.end - row.start) < 1e-6:
            result[-1] = Tending(row.worker, row.station, last.start, row.end, row.mode)
        elif row.end > row.start:
            result.append(row)
    return sorted(result, key=lambda row: (row.start, row.worker))
