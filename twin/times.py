"""Time inside floortwin is a float: minutes since 1970-01-01 UTC."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, tzinfo
from functools import lru_cache

DAY = 1440.0
NEVER = math.inf
TOLERANCE = 1e-6
"""Rounding must not decide on which side of a pause something falls."""

Span = tuple[float, float]
Pauses = Sequence[Span]
"""Spans in which nothing is done: sorted, and none touching another."""


def to_minutes(moment: datetime, zone: tzinfo = UTC) -> float:
    """The instant of `moment`, which is read in `zone` if it has no offset."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp() / 60


def to_datetime(minutes: float, zone: tzinfo = UTC) -> datetime:
    return datetime.fromtimestamp(round(minutes * 60, 3), zone)


@lru_cache(maxsize=8192)
def rfc3339(minutes: float, zone: tzinfo = UTC) -> str:
    return to_datetime(round(minutes * 60) / 60, zone).isoformat()


def rfc3339_or_none(minutes: float | None, zone: tzinfo = UTC) -> str | None:
    return None if minutes is None or minutes == NEVER else rfc3339(minutes, zone)


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same stretches of time as `Pauses`."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif end > start:
            result.append((start, end))
    return tuple(result)


def union(first: Pauses, second: Pauses) -> Pauses:
    return merged([*first, *second]) if first and second else first or second


def gaps(spans: Pauses, start: float, end: float) -> tuple[Span, ...]:
    """What `spans` leave uncovered between `start` and `end`."""
    edges = [start, *(min(max(edge, start), end) for span in spans for edge in span), end]
    return merged(zip(edges[::2], edges[1::2], strict=True))


def _first_ending_after(pauses: Pauses, at: float) -> int:
    return bisect_right(pauses, at, key=lambda span: span[1])


def next_open(at: float, pauses: Pauses) -> float:
    """`at`, or the end of the pause that it falls in."""
    if not pauses:
        return at
    index = _first_ending_after(pauses, at)
    return pauses[index][1] if index < len(pauses) and pauses[index][0] <= at + TOLERANCE else at


def work_end(start: float, minutes: float, pauses: Pauses) -> float:
    """When work of `minutes` ends that begins at `start` and rests in every pause."""
    if pauses:
        for index in range(_first_ending_after(pauses, start), len(pauses)):
            begin, end = pauses[index]
            if start + minutes <= begin + TOLERANCE:
                break
            minutes -= max(begin - start, 0.0)
            start = end
    return start + minutes


def work_between(start: float, end: float, pauses: Pauses) -> float:
    """The minutes from `start` to `end` that no pause covers."""
    minutes = end - start
    if pauses:
        for index in range(_first_ending_after(pauses, start), len(pauses)):
            begin, until = pauses[index]
            if begin >= end:
                break
            minutes -= min(until, end) - max(begin, start)
    return max(minutes, 0.0)
