"""The checker's own arithmetic of time spans. It repeats `twin.times` on purpose."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Generic, Protocol, TypeVar

SLACK = 2e-3
"""Minutes by which an instant may be off, since files round them."""
WORK_SLACK = 5 * SLACK
"""Minutes by which an amount of work may be off. It is made of several rounded instants."""
ROUNDING = 1e-6
"""What floating-point arithmetic alone may be off by."""
NEVER = math.inf

Span = tuple[float, float]
Spans = Sequence[Span]
"""Spans that are sorted and do not overlap."""


def union(spans: Iterable[Span]) -> list[Span]:
    """The time that any of the spans covers."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if end <= start:
            continue
        if result and start <= result[-1][1]:
            earlier_start, earlier_end = result.pop()
            result.append((earlier_start, max(earlier_end, end)))
        else:
            result.append((start, end))
    return result


def covered_by(count: int, lists: Iterable[Spans]) -> list[Span]:
    """The time that at least so many of the lists cover."""
    edges = sorted(
        edge for spans in lists for start, end in spans for edge in ((start, 1), (end, -1))
    )
    covered = []
    depth = 0
    for (at, change), (next_at, _) in pairwise(edges):
        depth += change
        if depth >= count:
            covered.append((at, next_at))
    return union(covered)


def outside(pauses: Spans, start: float, end: float) -> Iterator[Span]:
    """The stretches from `start` to `end` that no pause covers, in order."""
    first = bisect_right(pauses, start, key=lambda pause: pause[1])
    for index in range(first, len(pauses)):
        pause_start, pause_end = pauses[index]
        if pause_start >= end:
            break
        if pause_start > start:
            yield start, pause_start
        start = pause_end
    if start < end:
        yield start, end


def minutes_outside(pauses: Spans, start: float, end: float) -> float:
    """How many minutes from `start` to `end` no pause covers."""
    if not pauses:
        return max(end - start, 0.0)
    return sum(until - since for since, until in outside(pauses, start, end))


def end_of_work(pauses: Spans, start: float, minutes: float) -> float:
    """When so many minutes of work are done that rest in every pause. It may be NEVER."""
    for since, until in outside(pauses, start, NEVER):
        if since + minutes <= until + ROUNDING:
            return since + minutes
        minutes -= until - since
    return NEVER


class HasSpan(Protocol):
    """Anything with a start and an end."""

    @property
    def start(self) -> float: ...

    @property
    def end(self) -> float: ...


Item = TypeVar("Item", bound=HasSpan)


class Timeline(Generic[Item]):
    """Finds the items that overlap a span, without looking at those long before or after it."""

    def __init__(self, items: Sequence[Item]) -> None:
        self._items = items
        self._by_start = sorted(range(len(items)), key=lambda index: items[index].start)
        self._starts = [items[index].start for index in self._by_start]
        # Items may overlap, so their ends need not rise. The latest end so far does.
        self._latest_ends = list(accumulate((items[index].end for index in self._by_start), max))

    def overlapping(self, start: float, end: float) -> list[Item]:
        """The items that start before `end` and end after `start`, in their original order."""
        first = bisect_right(self._latest_ends, start)
        stop = bisect_left(self._starts, end)
        candidates = (self._items[index] for index in sorted(self._by_start[first:stop]))
        return [item for item in candidates if item.end > start]
