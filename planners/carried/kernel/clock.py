"""How long things take in the kernel: work that rests in pauses, walks, and scatter.

`next_open`, `work_end` and `work_between` mirror their namesakes in `twin.times`. The SimPy twin
merges a worker's breaks and a station's stops into one list. The kernel can allocate no list, so
it keeps two ranges of spans and merges them as it goes.
"""

from typing import NamedTuple

import numpy as np

from planners.carried.kernel.changing_records import NONE, StationRecord, WorkerRecord
from planners.carried.kernel.fixed_records import SpanRecord
from planners.carried.kernel.layout import FloorArrays, Table
from planners.compute.compiled import inlined, inner
from twin.times import NEVER, TOLERANCE


class PauseRanges(NamedTuple):
    """Two sorted ranges of spans, either of which may be empty. Work rests in the spans of both."""

    first: int
    end: int
    other_first: int
    other_end: int


_FEW_SPANS = 8
"""So many are looked through one by one. A station with its own hours has hundreds."""


@inlined
def _first_ending_after(spans: Table[SpanRecord], first: int, end: int, at: float) -> int:
    limit = end
    while limit - first > _FEW_SPANS:
        middle = (first + limit) // 2
        if spans[middle].end <= at:
            first = middle + 1
        else:
            limit = middle
    while first < end and spans[first].end <= at:
        first += 1
    return first


@inner
def _next_pause(spans: Table[SpanRecord], ranges: PauseRanges, at: float) -> tuple[float, float]:
    """The first pause that ends after `at`, joined with all that it touches; else NEVER, NEVER."""
    one, one_end, other, other_end = ranges
    one = _first_ending_after(spans, one, one_end, at)
    other = _first_ending_after(spans, other, other_end, at)
    start = end = NEVER
    while one < one_end or other < other_end:
        # Take the span that starts first, from either range.
        if other == other_end or (one < one_end and spans[one].start <= spans[other].start):
            span = spans[one]
            one += 1
        else:
            span = spans[other]
            other += 1
        if start == NEVER:
            start = span.start
            end = span.end
        elif span.start <= end:
            end = max(end, span.end)
        else:
            break
    return start, end


@inlined
def _has_pauses(ranges: PauseRanges) -> bool:
    return ranges.first < ranges.end or ranges.other_first < ranges.other_end


@inlined
def next_open(spans: Table[SpanRecord], ranges: PauseRanges, at: float) -> float:
    """`at`, or the end of the pause that it falls in."""
    if _has_pauses(ranges):
        pause_start, pause_end = _next_pause(spans, ranges, at)
        if pause_start <= at + TOLERANCE:
            return pause_end
    return at


@inlined
def work_end(spans: Table[SpanRecord], ranges: PauseRanges, start: float, minutes: float) -> float:
    """When work of `minutes` ends that begins at `start` and rests in every pause."""
    while _has_pauses(ranges):
        pause_start, pause_end = _next_pause(spans, ranges, start)
        if start + minutes <= pause_start + TOLERANCE:
            break
        minutes -= max(pause_start - start, 0.0)
        start = pause_end
    return start + minutes


@inlined
def work_between(spans: Table[SpanRecord], ranges: PauseRanges, start: float, end: float) -> float:
    """The minutes from `start` to `end` that no pause covers."""
    minutes = end - start
    while _has_pauses(ranges):
        pause_start, pause_end = _next_pause(spans, ranges, start)
        if pause_start >= end:
            break
        minutes -= min(pause_end, end) - max(pause_start, start)
        start = pause_end
    return max(minutes, 0.0)


@inlined
def breaks(floor: FloorArrays, worker: WorkerRecord) -> PauseRanges:
    """The breaks of the worker's shift."""
    shift = floor.shifts[worker.shift]
    return PauseRanges(shift.first_break, shift.end_break, 0, 0)


@inlined
def work_pauses(floor: FloorArrays, worker: WorkerRecord) -> PauseRanges:
    """The worker's breaks, and the planned stops of the station of their piece."""
    shift = floor.shifts[worker.shift]
    station = floor.stations[worker.station]
    return PauseRanges(shift.first_break, shift.end_break, station.first_stop, station.end_stop)


@inlined
def stops(station: StationRecord) -> PauseRanges:
    """The station's planned stops."""
    return PauseRanges(station.first_stop, station.end_stop, 0, 0)


@inlined
def next_closing(floor: FloorArrays, station: StationRecord, now: float) -> float:
    """When the first planned stop begins that has not begun. Mirrors `twin.times.next_pause`."""
    start, _ = _next_pause(floor.spans, stops(station), next_open(floor.spans, stops(station), now))
    return start


@inlined
def expected_up(floor: FloorArrays, station: StationRecord, now: float) -> float:
    """When a station should next be able to work. Mirrors `twin.floor.stations.expected_up`."""
    if not station.down:
        repaired = now
    elif station.down_until > now:
        repaired = station.down_until
    else:
        repaired = now + floor.run[0].repair_minutes
    return next_open(floor.spans, stops(station), repaired)


@inlined
def transport_minutes(floor: FloorArrays, origin: int, destination: int) -> float:
    """The minutes of a way that no worker walks. Mirrors `Plant.walk` without a worker."""
    way = floor.ways[origin, destination]
    return way.minutes if way.minutes >= 0 else way.metres / 60


@inlined
def walk_minutes(floor: FloorArrays, worker: WorkerRecord, origin: int, destination: int) -> float:
    """The worker's minutes from one place to another. Mirrors `Plant.walk`."""
    way = floor.ways[origin, destination]
    if way.minutes >= 0:
        return way.minutes
    return way.metres / (worker.walk_speed * 60)


@inlined
def walk_to(floor: FloorArrays, worker: WorkerRecord, station: int) -> float:
    """The minutes to a station, by way of where the piece lies. Mirrors `actions.walk_to`."""
    place = worker.place
    minutes = 0.0
    if worker.lies_at != NONE:
        minutes = walk_minutes(floor, worker, place, worker.lies_at)
        place = worker.lies_at
    if floor.stations[station].outside:
        return minutes
    return minutes + walk_minutes(floor, worker, place, station)


@inlined
def scatter_factor(floor: FloorArrays, who: int, count: int) -> float:
    """What the time of a worker's `count`th step is multiplied by. Mirrors `Randomness.factor`.

    The three keys are mixed by the SplitMix64 finaliser (Steele, Lea and Flood). Every number is
    made unsigned, because numba would turn a mix of signed and unsigned into a float.
    """
    bits = np.uint64(floor.run[0].seed) * np.uint64(0x9E3779B97F4A7C15)
    bits += np.uint64(who) * np.uint64(0xD1B54A32D192ED03)
    bits += np.uint64(count) * np.uint64(0x8CB92BA72F3D8DD7)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    top_ten_bits = bits >> np.uint64(54)
    factor: float = floor.factors[top_ten_bits]
    return factor
