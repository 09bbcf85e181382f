"""Work that rests in pauses, which come as two ranges of spans; and walks and luck."""

import numpy as np

from planners.carried.kernel.layout import FloorArrays
from planners.compute.compiled import Record, inlined, inner
from planners.compute.records import Array
from twin.times import NEVER, TOLERANCE

Ranges = tuple[int, int, int, int]


@inner
def _next_pause(spans: Array, ranges: Ranges, at: float) -> tuple[float, float]:
    """The first pause that ends after `at`, joined with those that it touches."""
    one, one_end, other, other_end = ranges
    while one < one_end and spans[one].end <= at:
        one += 1
    while other < other_end and spans[other].end <= at:
        other += 1
    begin = end = NEVER
    while one < one_end or other < other_end:
        first = other == other_end or (one < one_end and spans[one].start <= spans[other].start)
        span = spans[one if first else other]
        if begin == NEVER:
            begin, end = span.start, span.end
        elif span.start > end:
            break
        end, one, other = max(end, span.end), one + first, other + (not first)
    return begin, end


@inlined
def _has_pauses(ranges: Ranges) -> bool:
    return ranges[0] < ranges[1] or ranges[2] < ranges[3]


@inlined
def next_open(spans: Array, ranges: Ranges, at: float) -> float:
    if _has_pauses(ranges):
        begin, end = _next_pause(spans, ranges, at)
        if begin <= at + TOLERANCE:
            return end
    return at


@inlined
def work_end(spans: Array, ranges: Ranges, start: float, minutes: float) -> float:
    while _has_pauses(ranges):
        begin, end = _next_pause(spans, ranges, start)
        if start + minutes <= begin + TOLERANCE:
            break
        minutes -= max(begin - start, 0.0)
        start = end
    return start + minutes


@inlined
def work_between(spans: Array, ranges: Ranges, start: float, end: float) -> float:
    minutes = end - start
    while _has_pauses(ranges):
        begin, until = _next_pause(spans, ranges, start)
        if begin >= end:
            break
        minutes -= min(until, end) - max(begin, start)
        start = until
    return max(minutes, 0.0)


@inlined
def breaks(floor: FloorArrays, worker: Record) -> Ranges:
    shift = floor.shifts[worker.shift]
    return shift.first_break, shift.end_break, 0, 0


@inlined
def pauses(floor: FloorArrays, worker: Record) -> Ranges:
    shift, station = floor.shifts[worker.shift], floor.stations[worker.station]
    return shift.first_break, shift.end_break, station.first_stop, station.end_stop


@inlined
def expected_up(floor: FloorArrays, station: Record, now: float) -> float:
    if station.down:
        now = station.until if station.until > now else now + floor.facts[0].repair_minutes
    return next_open(floor.spans, (station.first_stop, station.end_stop, 0, 0), now)


@inlined
def walk(floor: FloorArrays, worker: Record, origin: int, destination: int) -> float:
    way = floor.ways[origin, destination]
    return float(way.minutes if way.minutes >= 0 else way.metres / (worker.speed * 60))


@inlined
def luck(floor: FloorArrays, who: int, count: int) -> float:
    """`twin.randomness.Chance.factor`."""
    u = np.uint64
    x = u(floor.facts[0].seed) * u(0x9E3779B97F4A7C15) + u(who) * u(0xD1B54A32D192ED03)
    x += u(count) * u(0x8CB92BA72F3D8DD7)
    x = (x ^ (x >> u(30))) * u(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> u(27))) * u(0x94D049BB133111EB)
    return float(floor.factors[x >> u(54)])
