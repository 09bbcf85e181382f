"""The table of effects, and the bookkeeping that several of them share."""

from collections.abc import Callable
from typing import Any, TypeVar, get_type_hints

from twin.plant.calendar import Shift
from twin.state import events as ev
from twin.state.model import Order, ShiftTally, State, Station, Worker
from twin.state.sublots import SublotJob
from twin.times import Span, gaps, merged

REMEMBERED_HOURS = 48
"""How many hours with output `State.hourly` keeps."""

Effect = Callable[[State, Any], None]
AnEffect = TypeVar("AnEffect", bound=Effect)
EFFECTS: dict[type[ev.Event], Effect] = {}


def effect(function: AnEffect) -> AnEffect:
    """Register a function as the effect of the class that its `event` is annotated with."""
    EFFECTS[get_type_hints(function)["event"]] = function
    return function


def worker_record(state: State, name: str) -> Worker:
    """The worker's record, which is added to the state on first use."""
    return state.workers.get(name) or state.workers.setdefault(name, Worker())


def station_record(state: State, name: str) -> Station:
    """The station's record, which is added to the state on first use."""
    return state.stations.get(name) or state.stations.setdefault(name, Station())


def tally_record(state: State, shift: Shift) -> ShiftTally:
    """The shift's tally, which is added to the state on first use."""
    return state.tallies.get(shift.id) or state.tallies.setdefault(shift.id, ShiftTally(shift.end))


def marked(spans: tuple[Span, ...], start: float, end: float, on: bool) -> tuple[Span, ...]:
    """The spans with the time from `start` to `end` added or, unless `on`, taken out."""
    if on:
        return merged([*spans, (start, end)])
    return tuple(part for since, until in spans for part in gaps([(start, end)], since, until))


def hour_of(at: float) -> int:
    """The key of an instant in `State.hourly`."""
    return int(at // 60)


def note_last_wait(order: Order, at: float, wait: float | None) -> None:
    """Pieces of the order have left their last step, and count as finished after `wait`."""
    if wait or order.ready:
        order.ready = max(order.ready, at + (wait or 0.0))


def set_counts(job: SublotJob, counts: ev.SublotCounts) -> None:
    """Give a sublot new counts. No total is changed."""
    sublot = job.sublot
    sublot.left = counts.left
    sublot.good = counts.good
    sublot.scrap = counts.scrap
    sublot.guessed = counts.guessed
    sublot.withdrawn = counts.withdrawn
    sublot.presumed = counts.presumed
    sublot.moved = counts.moved


def end_stay(state: State, job: SublotJob) -> None:
    """A sublot that was away is no longer at its subcontractor."""
    if job.sublot.away:
        state.stations[job.sublot.station or ""].away.remove(job.id)
        job.sublot.away = None


def count_finished(state: State, at: float, pieces: int, earned: float) -> None:
    """Add pieces that have come out of their last step to the floor's totals."""
    state.finished += pieces
    state.earned += earned
    state.last_finish = max(at, state.last_finish or 0.0)
    hour = hour_of(at)
    state.hourly[hour] = state.hourly.get(hour, 0) + pieces
    if len(state.hourly) > REMEMBERED_HOURS:
        del state.hourly[min(state.hourly)]
