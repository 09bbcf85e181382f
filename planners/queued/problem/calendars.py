"""The calendar arithmetic of all solvers: work that rests while its resource pauses.

Each resource has a local clock, which stands still in its pauses:

    real    0----10====25------45==50----      (= is a pause)
    local   0----10    10------30  30----

On that clock a task ends exactly its duration after it starts, so solvers can sequence a resource
as if it never paused. Only what passes between resources needs the real clock. A local time on the
edge of a pause has two real times. A start takes the later one, and an end the earlier one.

A calendar is a range of pauses in rising order. It closes with one that never comes, so a scan
needs no bound. Every function scans from a `hint`, which is any pause of the calendar. A search
changes times only a little, and so the last answer is a good hint. Times must be finite.
"""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planners.compute.compiled import shared
from planners.compute.records import Array, Table, array_of
from twin.times import DAY, NEVER, TOLERANCE, Span, merged

AS_START, AS_END = TOLERANCE, -TOLERANCE
"""For `to_real`: the side of a pause on which a local time on its edge falls."""

CLOSED_FOR_GOOD = 366 * DAY
"""The length that a pause without an end is given. Work that ends after it cannot be done."""


@dataclass(slots=True)
class Pause:
    """A span in which a resource does not work."""

    start: float
    end: float
    local: float
    """The time at which the local clock stands during it."""
    skipped: float
    """The minutes of all the pauses before it."""


@shared
def pause_after(pauses: Table[Pause], first: int, hint: int, at: float) -> int:
    """The first pause that ends after `at`, in the calendar that begins with pause `first`."""
    while hint > first and pauses[hint - 1].end > at:
        hint -= 1
    while pauses[hint].end <= at:
        hint += 1
    return hint


@shared
def to_local(pauses: Table[Pause], first: int, hint: int, at: float) -> tuple[float, int]:
    """The local time of a real one, and the next hint."""
    hint = pause_after(pauses, first, hint, at)
    return min(at, pauses[hint].start) - pauses[hint].skipped, hint


@shared
def to_real(
    pauses: Table[Pause], first: int, hint: int, local: float, side: float
) -> tuple[float, int]:
    """The real time of a local one, and the next hint. `side` is `AS_START` or `AS_END`."""
    while hint > first and pauses[hint - 1].local > local + side:
        hint -= 1
    while pauses[hint].local <= local + side:
        hint += 1
    return local + pauses[hint].skipped, hint


@shared
def next_open(pauses: Table[Pause], first: int, hint: int, at: float) -> float:
    """`at`, or the end of the pause that it falls in."""
    pause: Pause = pauses[pause_after(pauses, first, hint, at)]
    if pause.start <= at + TOLERANCE:
        return pause.end
    return at


@shared
def work_end(pauses: Table[Pause], first: int, hint: int, start: float, minutes: float) -> float:
    """When work of so many minutes ends that begins at `start`."""
    local, hint = to_local(pauses, first, hint, start)
    if start + minutes <= pauses[hint].start + TOLERANCE:
        return start + minutes  # No pause is met, and the local clock would only add rounding.
    end, _ = to_real(pauses, first, hint, local + minutes, AS_END)
    return max(end, start)


class Calendar:
    """One calendar, for solvers that are written in Python. It finds its own hints."""

    def __init__(self, pauses: list[Pause]) -> None:
        self.pauses = pauses
        """With the closing one."""
        self._ends = [pause.end for pause in pauses]

    @classmethod
    def closed_in(cls, spans: Iterable[Span], origin: float = 0.0) -> "Calendar":
        """The calendar that pauses in `spans`, with its times counted from `origin`."""
        pauses = []
        skipped = 0.0
        for begin, until in merged(spans):
            if until > origin:
                start = max(begin - origin, 0.0)
                end = until - origin if until < NEVER else start + CLOSED_FOR_GOOD
                pauses.append(Pause(start, end, local=start - skipped, skipped=skipped))
                skipped += end - start
        pauses.append(Pause(NEVER, NEVER, local=NEVER, skipped=skipped))
        return cls(pauses)

    def also_closed_in(self, spans: Sequence[Span]) -> "Calendar":
        """This calendar with further pauses."""
        if not spans:
            return self
        own = [(pause.start, pause.end) for pause in self.pauses[:-1]]
        return Calendar.closed_in([*own, *spans])

    def _hint(self, at: float) -> int:
        return bisect_right(self._ends, at)

    def to_local(self, at: float) -> float:
        return to_local(self.pauses, 0, self._hint(at), at)[0]

    def real_start(self, local: float) -> float:
        return to_real(self.pauses, 0, self._hint(local), local, AS_START)[0]

    def next_open(self, at: float) -> float:
        if len(self.pauses) == 1:
            return at
        return next_open(self.pauses, 0, self._hint(at), at)

    def work_end(self, start: float, minutes: float) -> float:
        if len(self.pauses) == 1:
            return start + minutes
        return work_end(self.pauses, 0, self._hint(start), start, minutes)

    def open_minutes(self, start: float, end: float) -> float:
        """The minutes from `start` to `end` that no pause covers."""
        return max(self.to_local(end) - self.to_local(start), 0.0)


def packed_calendars(
    calendars: Sequence[Calendar], resources: Array, staffed: Mapping[int, Calendar] | None = None
) -> Array:
    """The pauses of all calendars in one array. Each resource is given its range in it.

    `staffed` has the second calendar of each unattended resource.
    """
    lengths = np.array([len(calendar.pauses) for calendar in calendars], int)
    resources["end_pause"] = lengths.cumsum()
    resources["first_pause"] = lengths.cumsum() - lengths
    pauses = [pause for calendar in calendars for pause in calendar.pauses]
    for resource, calendar in (staffed or {}).items():
        resources["is_unattended"][resource] = True
        resources["first_staffed_pause"][resource] = len(pauses)
        pauses += calendar.pauses
    return array_of(Pause, pauses)
