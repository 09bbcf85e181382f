"""Schedules, taken out of their events and packed. As JSON they would be most of a journal."""

import zlib
from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec.structs import astuple, replace

from twin.state.events import Event, PlanAdopted
from twin.state.schedule import Operation, Schedule, Tending

_Packed = tuple[int, list[list[Any]], list[Tending]]
"""An event's place in its entry, the columns of its operations, and its tending."""


def pack(events: Sequence[Event]) -> tuple[Sequence[Event], bytes | None]:
    """The events without their schedules, and the schedules as bytes."""
    slim = list(events)
    packed = []
    for index, event in enumerate(events):
        if isinstance(event, PlanAdopted) and (schedule := event.plan.schedule):
            # Like values side by side compress to about half the size of rows.
            columns = list(zip(*map(astuple, schedule.operations), strict=True))
            packed.append((index, columns, schedule.tending))
            slim[index] = replace(event, plan=replace(event.plan, schedule=None))
    return slim, zlib.compress(msgspec.msgpack.encode(packed)) if packed else None


def unpack(events: list[Event], data: bytes) -> None:
    """Put the schedules back into their events."""
    packed = msgspec.msgpack.decode(zlib.decompress(data), type=list[_Packed])
    for index, columns, tending in packed:
        event = events[index]
        assert isinstance(event, PlanAdopted)
        schedule = Schedule([Operation(*row) for row in zip(*columns, strict=True)], tending)
        events[index] = replace(event, plan=replace(event.plan, schedule=schedule))
