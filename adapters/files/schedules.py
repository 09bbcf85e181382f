"""Reads a schedule back from the JSON that `solve` printed."""

from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from adapters.files.formats.text import read_text
from twin.errors import bad_input
from twin.state.schedule import Operation, Schedule, Tending, TendingMode

_Number = Annotated[int, Meta(ge=1, le=10**9)]
_Serial = Annotated[int, Meta(ge=0, le=10**9)]
_Minutes = Annotated[float, Meta(ge=-1e9, le=1e9)]
_REMEDY = "Give what `floortwin solve --json` printed"


class _SavedOperation(Struct):
    order: str
    step: _Number
    """Its number in the routings table."""
    sublot: _Number
    quantity: _Number
    station: str
    start: _Minutes
    end: _Minutes
    setup_start: _Minutes | None = None
    lot: _Serial = 0
    """Above 0 for a lot that makes up for scrap."""

    def counted_from(self, origin: float) -> Operation:
        return Operation(
            order=self.order,
            step=self.step,
            sublot=self.sublot,
            quantity=self.quantity,
            station=self.station,
            setup_start=None if self.setup_start is None else origin + self.setup_start,
            start=origin + self.start,
            end=origin + self.end,
            lot=self.lot,
        )


class _SavedTending(Struct):
    worker: str
    station: str
    start: _Minutes
    end: _Minutes
    mode: TendingMode

    def counted_from(self, origin: float) -> Tending:
        return Tending(
            worker=self.worker,
            station=self.station,
            start=origin + self.start,
            end=origin + self.end,
            mode=self.mode,
        )


class SavedSchedule(Struct):
    """The parts of a result of `solve` that are needed to run its schedule."""

    operations: list[_SavedOperation] | None = None
    tending: list[_SavedTending] = []
    front: list["SavedSchedule"] | None = None
    """The schedules of a Pareto front, in place of `operations`."""
    start: str | None = None
    """The date and time from which all other times count, in minutes."""
    unplanned: dict[str, str] = {}
    """The orders that could not be scheduled, each with the reason."""

    def schedule(self, origin: float) -> Schedule:
        """Return the schedule, moved so that it starts at the time `origin`."""
        operations = [operation.counted_from(origin) for operation in self.operations or ()]
        return Schedule(operations, [row.counted_from(origin) for row in self.tending])


def read_schedule(source: Path | dict[str, Any], point: int | None = None) -> SavedSchedule:
    """Read a schedule from a file, or from what `floortwin.solve` returned.

    Of a Pareto front, `point` chooses one schedule, counted from 1.
    """
    label = source.name if isinstance(source, Path) else "the schedule"
    try:
        if isinstance(source, Path):
            saved = msgspec.json.decode(read_text(source), type=SavedSchedule)
        else:
            saved = msgspec.convert(source, SavedSchedule)
    except (msgspec.DecodeError, RecursionError) as error:
        raise bad_input(label, f"it is not a schedule ({error})", _REMEDY) from None
    if saved.front is not None:
        saved = msgspec.structs.replace(_point_of(saved.front, point, label), start=saved.start)
    if saved.operations is None:
        raise bad_input(label, "it has no operations", _REMEDY)
    return saved


def _point_of(front: list[SavedSchedule], point: int | None, label: str) -> SavedSchedule:
    if not point and len(front) == 1:
        return front[0]
    if point and 1 <= point <= len(front):
        return front[point - 1]
    raise bad_input(label, f"it is a front of {len(front)} points", "Choose one with --point")
