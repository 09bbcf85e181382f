"""A schedule from the JSON that `solve` printed."""

from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from adapters.files.formats.text import read_text
from twin.errors import bad_input
from twin.state.schedule import Operation, Schedule, Tending, TendingMode

Number = Annotated[int, Meta(ge=1, le=10**8)]
Minutes = Annotated[float, Meta(ge=-1e9, le=1e9)]


class _Operation(Struct):
    order: str
    step: Number
    sublot: Number
    quantity: Number
    station: str
    start: Minutes
    end: Minutes
    setup_start: Minutes | None = None


class _Tending(Struct):
    worker: str
    station: str
    start: Minutes
    end: Minutes
    mode: TendingMode


class Written(Struct):
    """Its times are minutes from `start`."""

    operations: list[_Operation] | None = None
    tending: list[_Tending] = []
    front: list["Written"] | None = None
    start: str | None = None
    unplanned: dict[str, str] = {}

    def schedule(self, origin: float) -> Schedule:
        def operation(each: _Operation) -> Operation:
            setup = None if each.setup_start is None else origin + each.setup_start
            return Operation(
                each.order,
                each.step,
                each.sublot,
                each.quantity,
                each.station,
                setup,
                origin + each.start,
                origin + each.end,
            )

        rows = [
            Tending(r.worker, r.station, origin + r.start, origin + r.end, r.mode)
            for r in self.tending
        ]
        return Schedule(list(map(operation, self.operations or ())), rows)


def read_schedule(source: Path | dict[str, Any], point: int | None = None) -> Written:
    """From a file, or from what `floortwin.solve` returned. Of a front, `point` counts from 1."""
    name, remedy = (
        source.name if isinstance(source, Path) else "the schedule",
        "Give what `floortwin solve --json` printed",
    )
    try:
        found = (
            msgspec.json.decode(read_text(source), type=Written)
            if isinstance(source, Path)
            else msgspec.convert(source, Written)
        )
    except (msgspec.DecodeError, RecursionError) as error:
        raise bad_input(name, f"it is not a schedule ({error})", remedy) from None
    if found.front is not None:
        if not 1 <= (point := point or len(found.front) == 1) <= len(found.front):
            raise bad_input(
                name, f"it is a front of {len(found.front)} points", "Choose one with --point"
            )
        found = msgspec.structs.replace(found.front[point - 1], start=found.start)
    if found.operations is None:
        raise bad_input(name, "it has no operations", remedy)
    return found
