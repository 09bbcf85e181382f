"""The table of effects, and the records that they make on first use."""

from collections.abc import Callable
from typing import Any, TypeVar, get_type_hints

from twin.plant.calendar import Shift
from twin.state import events as ev
from twin.state.model import ShiftTally, State, Station, Worker
from twin.times import Span, gaps, merged

REMEMBERED_HOURS = 48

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


def tally_record(state: State, shift: Shift) -> ShiftTally:
    return state.tallies.get(shift.id) or state.tallies.setdefault(shift.id, ShiftTally(shift.end))


def marked(spans: tuple[Span, ...], start: float, end: float, on: bool) -> tuple[Span, ...]:
    if on:
        return merged([*spans, (start, end)])
    return tuple(piece for span in spans for piece in gaps([(start, end)], *span))


def count_finished(state: State, at: float, pieces: int, earned: float) -> None:
    state.finished += pieces
    state.earned += earned
    state.last_finish = max(at, state.last_finish or 0.0)
    hour = int(at // 60)
    state.hourly[hour] = state.hourly.get(hour, 0) + pieces
    if len(state.hourly) > REMEMBERED_HOURS:
        del state.hourly[min(state.hourly)]
