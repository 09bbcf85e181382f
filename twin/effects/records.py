"""The table of effects, and the records that they make on first use."""

from collections.abc import Callable
from typing import Any, TypeVar, get_type_hints

from twin import events as ev
from twin.calendar import Shift
from twin.state import State, Station, Tally, Worker
from twin.times import Span, gaps, merged

Effect = Callable[[State, Any], None]
AnEffect = TypeVar("AnEffect", bound=Effect)
EFFECTS: dict[type[ev.Event], Effect] = {}


def effect(function: AnEffect) -> AnEffect:
    EFFECTS[get_type_hints(function)["event"]] = function
    return function


def worker_record(state: State, name: str) -> Worker:
    return state.workers.get(name) or state.workers.setdefault(name, Worker())


def station_record(state: State, name: str) -> Station:
    return state.stations.get(name) or state.stations.setdefault(name, Station())


def tally_record(state: State, shift: Shift) -> Tally:
    return state.tallies.get(shift.id) or state.tallies.setdefault(shift.id, Tally(shift.end))


def marked(spans: tuple[Span, ...], start: float, end: float, on: bool) -> tuple[Span, ...]:
    if on:
        return merged([*spans, (start, end)])
    return tuple(piece for span in spans for piece in gaps([(start, end)], *span))
