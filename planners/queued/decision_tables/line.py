"""A line under decision tables, compiled. A property test holds it equal to the SimPy twin."""

from typing import NamedTuple

import numpy as np

from planners.carried.kernel.clock import PauseRanges, next_open, work_end
from planners.carried.kernel.fixed_records import SpanRecord
from planners.compute.compiled import inlined, kernel, record
from planners.compute.records import Array, dtype_of
from planners.queued.decision_tables.genes import CONDITIONS, LOAD, LONGEST, MEDIAN, ONWARD, line_of
from twin.floor.stations import planned_stops
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import NEVER, TOLERANCE

STOP = record("way free", "first_pause end_pause waiting job kind")
_CONDITIONS = np.array(CONDITIONS)


class Line(NamedTuple):
    """Jobs stand in order of release. `turns` lists the stations as the plant does, which is the
    order in which they choose within an instant. `minutes` has a last column of zeros."""

    minutes: Array
    releases: Array
    priorities: Array
    kinds: Array
    setups: Array
    pauses: Array
    turns: Array
    stops: Array
    buffers: Array
    arrivals: Array


def line_arrays(plant: Plant, state: State) -> Line:
    names, now = line_of(plant), state.now
    orders = sorted(
        (o for o in state.orders.values() if o.to_release), key=lambda o: o.terms.release or 0.0
    )
    products = list(dict.fromkeys(order.terms.product for order in orders)) if plant.setups else []
    setups = [
        [[plant.setup(name, (a, step), (b, step)) for b in products] for a in products]
        for step, name in enumerate(names, 1)
    ]
    stops, pauses = [], list[tuple[float, float]]()
    for name, following in zip(names, [*names[1:], None], strict=True):
        own = [(start - now, end - now) for start, end in planned_stops(plant, state, name)]
        stops.append(
            (plant.walk(None, name, following), 0.0, len(pauses), len(pauses) + len(own), 0, 0, 0)
        )
        pauses += own
    return Line(
        np.array(
            [
                [
                    o.to_release * plant.mean_standard_duration(s.key)
                    for s in plant.routings[o.terms.product]
                ]
                + [0.0]
                for o in orders
            ]
        ).reshape(-1, len(names) + 1),
        np.array([max((order.terms.release or 0.0) - now, 0.0) for order in orders]),
        np.array([order.terms.priority for order in orders], int),
        np.array(
            [products.index(order.terms.product) if products else -1 for order in orders], int
        ),
        np.array(setups).reshape(len(names), len(products), len(products)),
        np.array(pauses, dtype_of(SpanRecord)),
        np.array([names.index(name) for name in plant.work_stations if name in names]),
        np.array(stops, STOP),
        np.zeros((len(names), len(orders)), int),
        np.zeros(len(orders)),
    )


@inlined
def _arrived(line: Line, station: int, now: float) -> int:
    count: int = line.stops[station].waiting if 0 <= station < len(line.stops) else 0
    while count and line.arrivals[line.buffers[station, count - 1]] > now + TOLERANCE:
        count -= 1
    return count


@inlined
def _ranked(line: Line, station: int, count: int, rank: int, priority: float) -> int:
    """The place in the buffer of the job with this rank by length, among those of `priority` up."""
    jobs = line.buffers[station]
    for place in range(count):
        own, below = line.minutes[jobs[place], station], 0
        for other in range(count):
            minutes = line.minutes[jobs[other], station]
            below += (minutes < own or minutes == own and other < place) and line.priorities[
                jobs[other]
            ] >= priority
        if below == rank and line.priorities[jobs[place]] >= priority:
            return place
    return 0


@inlined
def _figure(line: Line, own: int, buffer: int, figure: int, now: float) -> float:
    station, timed = (own, own + 1) if buffer == ONWARD else (own + buffer - 1, own + buffer - 1)
    count, value = _arrived(line, station, now), 0.0
    if figure == MEDIAN and count:
        for rank in ((count - 1) // 2, count // 2):
            value += (
                line.minutes[
                    line.buffers[station, _ranked(line, station, count, rank, -NEVER)], timed
                ]
                / 2
            )
        return value
    for place in range(count):
        minutes = line.minutes[line.buffers[station, place], timed]
        value = (
            value + minutes
            if figure == LOAD or not place
            else max(value, minutes)
            if figure == LONGEST
            else min(value, minutes)
        )
    return value


@inlined
def _choice(line: Line, station: int, count: int, genes: Array, now: float) -> int:
    then, top, equals = genes[9] if count > 1 else 1, -NEVER, 0
    for number in range(9 if count > 1 else 0):
        if then and genes[number]:
            each = _CONDITIONS[number]
            holds = (
                _figure(line, station, each[0], each[1], now)
                > _figure(line, station, each[2], each[3], now) + TOLERANCE
            )
            then = then if holds == (genes[number] > 0) else 0
    best, most, sign = 0, -NEVER, then if then else 1 if genes[10] > 0 else -1
    for place in range(count):
        job = line.buffers[station, place]
        if line.priorities[job] > top:
            top, most, equals = line.priorities[job], -NEVER, 0
        if line.priorities[job] == top:
            length = sign * (
                line.minutes[job, station] + (0.0 if then else line.minutes[job, station + 1])
            )
            best, most, equals = place if length > most else best, max(most, length), equals + 1
    return (
        _ranked(line, station, count, (equals - 1) // 2, top)
        if not then and genes[10] < 0
        else best
    )


@inlined
def _turn(line: Line, station: int, genes: Array, now: float) -> float:
    """Have an idle station take a job, and tell when there is next something to do there."""
    stop = line.stops[station]
    if stop.job >= 0 or not stop.waiting:
        return float(stop.free if stop.job >= 0 else NEVER)
    pauses = PauseRanges(stop.first_pause, stop.end_pause, 0, 0)
    count, opens = _arrived(line, station, now), next_open(line.pauses, pauses, now)
    if opens > now or not count:
        return float(opens if opens > now else line.arrivals[line.buffers[station, 0]])
    place = _choice(line, station, count, genes, now)
    stop.job, stop.waiting = line.buffers[station, place], stop.waiting - 1
    for later in range(place, stop.waiting):
        line.buffers[station, later] = line.buffers[station, later + 1]
    setup = line.setups[station, stop.kind, line.kinds[stop.job]] if stop.kind >= 0 else 0.0
    stop.kind, stop.free = (
        line.kinds[stop.job],
        work_end(line.pauses, pauses, now, setup + line.minutes[stop.job, station]),
    )
    return float(stop.free)


@kernel
def makespans(line: Line, tables: Array, results: Array) -> None:
    """For each set of tables, which holds a row of genes for each station."""
    for number in range(len(tables)):
        for stop in line.stops:
            stop.waiting, stop.job, stop.kind = 0, -1, -1
        for job in range(len(line.releases)):
            line.buffers[0, job], line.arrivals[job] = job, line.releases[job]
        line.stops[0].waiting, now = len(line.releases), 0.0
        while now < NEVER:
            for station in range(len(line.stops)):
                stop = line.stops[station]
                if stop.job >= 0 and stop.free <= now + TOLERANCE:
                    if station + 1 < len(line.stops):
                        line.buffers[station + 1, line.stops[station + 1].waiting] = stop.job
                        line.stops[station + 1].waiting += 1
                    line.arrivals[stop.job], stop.job, results[number] = now + stop.way, -1, now
            then = NEVER
            for station in line.turns:
                then = min(then, _turn(line, station, tables[number, station], now))
            now = then
