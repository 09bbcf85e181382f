"""Takes schedules out of their events and packs them. As JSON they would be most of a journal.

The stored form is a list of `_PackedSchedule`, as MessagePack, compressed with zlib.
"""

import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import astuple, replace

from twin.state.events import Event, PlanAdopted
from twin.state.schedule import Operation, Schedule, Tending


class _PackedSchedule(NamedTuple):
    event_index: int
    """The place of its event among the events of the entry."""
    columns: Sequence[Sequence[Any]]
    """For each field of `Operation`, its values. Columns compress to half the size of rows."""
    tending: list[Tending]


def pack(events: Sequence[Event]) -> tuple[Sequence[Event], bytes | None]:
    """Return the events without their schedules, and the schedules as bytes if there are any."""
    stripped = list(events)
    packed = []
    for index, event in enumerate(events):
        if not isinstance(event, PlanAdopted) or not event.plan.schedule:
            continue
        schedule = event.plan.schedule
        rows = [astuple(operation) for operation in schedule.operations]
        columns = list(zip(*rows, strict=True))
        packed.append(_PackedSchedule(index, columns, schedule.tending))
        stripped[index] = _with_schedule(event, None)
    if not packed:
        return stripped, None
    return stripped, zlib.compress(msgspec.msgpack.encode(packed))


def unpack(events: list[Event], data: bytes) -> None:
    """Put the schedules back into their events, in place."""
    for packed in msgspec.msgpack.decode(zlib.decompress(data), type=list[_PackedSchedule]):
        event = events[packed.event_index]
        assert isinstance(event, PlanAdopted)
        operations = [Operation(*row) for row in zip(*packed.columns, strict=True)]
        events[packed.event_index] = _with_schedule(event, Schedule(operations, packed.tending))


def _with_schedule(event: PlanAdopted, schedule: Schedule | None) -> PlanAdopted:
    return replace(event, plan=replace(event.plan, schedule=schedule))
