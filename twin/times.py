"""Instants, spans of time, and work that is interrupted by pauses.

An instant is a float: minutes since 1970-01-01 UTC. A span includes its start and not its end.
Work rests in a pause and goes on after it, so only the minutes outside pauses count.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, tzinfo
from functools import lru_cache
from operator import itemgetter

DAY = 1440.0
NEVER = math.inf
TOLERANCE = 1e-6
"""Instants this close count as one: rounding must not decide on which side of a pause one falls."""
FIRST_YEAR = 1971
"""The earliest year in a table or an option. Its instants are positive in every time zone."""
LAST_YEAR = 9000
"""A later year leaves too little room before 9999, the last that `datetime` has."""

Span = tuple[float, float]
"""A start and an end."""
Pauses = Sequence[Span]
"""Spans in which nothing is done: sorted, and none touching another."""

_SPAN_END = itemgetter(1)


def to_minutes(moment: datetime, zone: tzinfo = UTC) -> float:
    """The instant of `moment`, which is read in `zone` if it has no offset."""
    if not moment.tzinfo:
        moment = moment.replace(tzinfo=zone)
    return moment.timestamp() / 60


def to_datetime(minutes: float, zone: tzinfo = UTC) -> datetime:
    """An instant as a date and time in `zone`, to the millisecond."""
    return datetime.fromtimestamp(round(minutes * 60, 3), zone)


@lru_cache(maxsize=8192)
def rfc3339(minutes: float, zone: tzinfo = UTC) -> str:
    """An instant as messages and files give it, to the second."""
    return to_datetime(round(minutes * 60) / 60, zone).isoformat()


def rfc3339_or_none(minutes: float | None, zone: tzinfo = UTC) -> str | None:
    """As `rfc3339`, with None for an instant that is not known or never comes."""
    return None if minutes is None or minutes == NEVER else rfc3339(minutes, zone)


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Sort spans, join those that touch or overlap, and drop the empty ones."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            last_start, last_end = result[-1]
            result[-1] = (last_start, max(end, last_end))
        elif end > start:
            result.append((start, end))
    return tuple(result)


def union(first: Pauses, second: Pauses) -> Pauses:
    """The time that either of two lists of pauses covers."""
    if first and second:
        return merged([*first, *second])
    return first or second


def gaps(spans: Pauses, start: float, end: float) -> tuple[Span, ...]:
    """What `spans` leave uncovered between `start` and `end`."""
    inner_edges = [min(max(edge, start), end) for span in spans for edge in span]
    # A gap runs from `start` or the end of a span, to the start of the next span or `end`.
    edges = [start, *inner_edges, end]
    return merged(zip(edges[::2], edges[1::2], strict=True))


def _first_ending_after(pauses: Pauses, at: float) -> int:
    return bisect_right(pauses, at, key=_SPAN_END)


def next_open(at: float, pauses: Pauses) -> float:
    """`at`, or the end of the pause that it falls in."""
    if not pauses:
        return at
    index = _first_ending_after(pauses, at)
    if index == len(pauses):
        return at
    pause_start, pause_end = pauses[index]
    return pause_end if pause_start <= at + TOLERANCE else at


def next_pause(at: float, pauses: Pauses) -> float:
    """When the first pause begins that has not begun by `at`; NEVER if none does."""
    for index in range(_first_ending_after(pauses, at), len(pauses)):
        pause_start, _ = pauses[index]
        if pause_start > at + TOLERANCE:
            return pause_start
    return NEVER


def work_end(start: float, minutes: float, pauses: Pauses) -> float:
    """When work of `minutes` ends that begins at `start` and rests in every pause."""
    if pauses:
        for index in range(_first_ending_after(pauses, start), len(pauses)):
            pause_start, pause_end = pauses[index]
            if start + minutes <= pause_start + TOLERANCE:
                break
            minutes -= max(pause_start - start, 0.0)
            start = pause_end
    return start + minutes


def work_between(start: float, end: float, pauses: Pauses) -> float:
    """The minutes from `start` to `end` that no pause covers."""
    minutes = end - start
    if pauses:
        for index in range(_first_ending_after(pauses, start), len(pauses)):
            pause_start, pause_end = pauses[index]
            if pause_start >= end:
                break
            minutes -= min(pause_end, end) - max(pause_start, start)
    return max(minutes, 0.0)
