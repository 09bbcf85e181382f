"""Rows of tending, grouped as a Gantt chart shows them: one bar for a worker's stations."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol


class Stint(NamedTuple):
    """A time in which a worker tends the same stations."""

    worker: str
    start: float
    end: float
    mode: str


class TendingAtStation(Protocol):
    """A row of tending, whether from a schedule, a reply or a result."""

    @property
    def worker(self) -> str: ...
    @property
    def station(self) -> str: ...
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...
    @property
    def mode(self) -> str: ...


def stations_by_stint(rows: Iterable[TendingAtStation]) -> dict[Stint, list[str]]:
    """The stations of each stint. A worker who tends several at once has a row for each."""
    stations: dict[Stint, list[str]] = {}
    for row in rows:
        stint = Stint(row.worker, row.start, row.end, row.mode)
        stations.setdefault(stint, []).append(row.station)
    return stations
