"""The workers' rounds. Each function tells when its worker should look again."""

import math

from planners.carried.kernel import pieces
from planners.carried.kernel.clock import (
    breaks,
    expected_up,
    luck,
    next_open,
    pauses,
    walk,
    work_between,
    work_end,
)
from planners.carried.kernel.layout import (
    COMES_UP,
    HELD,
    NOBODY,
    SHIFT_STARTS,
    WAITING,
    WALKING,
    WORKING,
    FloorArrays,
)
from planners.carried.kernel.rules import next_option, next_order
from planners.compute.compiled import Record, inlined, inner, kernel
from planners.compute.records import Array
from twin.flows.carried.simulation import OVERRUN_LIMIT
from twin.times import NEVER


@inlined
def _come(floor: FloorArrays, worker: Record, now: float) -> float:
    absences = (worker.first_absence, worker.end_absence, 0, 0)
    for index in range(worker.first_duty, worker.end_duty):
        duty = floor.duties[index]
        shift = floor.shifts[duty.shift]
        start = next_open(floor.spans, absences, max(now, shift.start))
        if duty.expected and start < shift.end:
            if start == now:
                worker.present, worker.duty, worker.shift = 1, index, duty.shift
                worker.arrived, worker.since, worker.place = now, now, floor.facts[0].input
            return start
    return NEVER


@inlined
def _leaving_time(floor: FloorArrays, worker: Record, now: float) -> float:
    end: float = floor.shifts[worker.shift].end
    if worker.order != NOBODY and not floor.facts[0].handover:
        end += OVERRUN_LIMIT
    for index in range(worker.first_absence, worker.end_absence):
        if floor.spans[index].end > now:
            return float(min(floor.spans[index].start, end))
    return end


@inlined
def _fetch(floor: FloorArrays, who: int, worker: Record, now: float) -> float:
    facts, minutes, rests = floor.facts[0], 0.0, breaks(floor, worker)
    if worker.place != facts.input or facts.input == len(floor.stations):
        by = worker.place if facts.output == len(floor.stations) else facts.output
        minutes = walk(floor, worker, worker.place, by) + walk(floor, worker, by, facts.input)
    back = work_end(floor.spans, rests, worker.since, minutes)
    due = next_open(floor.spans, rests, back if back >= now else float(math.ceil(now)))
    if due > now:
        return due
    if not pieces.take_parked(floor, who, now):
        order = next_order(floor, who, now)
        if order == NOBODY:
            return math.floor(now) + 1.0
        pieces.release(floor, who, order, now)
    return now


@inlined
def _walk(floor: FloorArrays, who: int, worker: Record, now: float) -> float:
    minutes = walk(floor, worker, worker.place, worker.station)
    due = work_end(floor.spans, breaks(floor, worker), worker.job_since, minutes)
    if due <= now:
        worker.place, worker.since, worker.job_since = worker.station, now, now
        pieces.join_queue(floor, who)
    return due


@inlined
def _wait(floor: FloorArrays, who: int, worker: Record, now: float) -> float:
    station = floor.stations[worker.station]
    if station.working or station.down or station.head != who:
        return NEVER
    due = next_open(floor.spans, pauses(floor, worker), now)
    if due <= now:
        pieces.leave_queue(floor, who, now)
        worker.phase, worker.since, worker.job_since = WORKING, now, now
        station.working += 1
    return due


@inlined
def _work(floor: FloorArrays, who: int, worker: Record, now: float) -> float:
    if floor.stations[worker.station].down:
        return NEVER
    minutes = max(luck(floor, who, worker.steps) - worker.progress, 0.0) * worker.minutes
    due = work_end(floor.spans, pauses(floor, worker), worker.job_since, minutes)
    if due <= now:
        pieces.finish(floor, worker, now)
    return due


@inlined
def _act(floor: FloorArrays, who: int, worker: Record, now: float) -> float:
    leaving, due = _leaving_time(floor, worker, now), now
    if worker.phase == WORKING:
        due = _work(floor, who, worker, now)
    elif now >= leaving:
        due = NEVER
    elif worker.order == NOBODY:
        due = _fetch(floor, who, worker, now)
    elif worker.phase == HELD:
        pieces.direct(floor, who, next_option(floor, who, now), now)
    elif worker.phase == WALKING:
        due = _walk(floor, who, worker, now)
    else:
        due = _wait(floor, who, worker, now)
    if due > now >= leaving:
        if worker.order != NOBODY:
            pieces.park(floor, who, now)
        worker.attended += work_between(floor.spans, breaks(floor, worker), worker.arrived, now)
        worker.present, worker.since = 0, now
    return min(due, max(leaving, now))


@inlined
def _has_another_station(floor: FloorArrays, worker: Record, now: float) -> bool:
    step = floor.steps[worker.step]
    for index in range(step.first_option, step.end_option):
        if expected_up(floor, floor.stations[floor.options[index].station], now) <= now:
            return True
    return False


@inner
def _change(floor: FloorArrays, change: Record, now: float) -> None:
    if change.kind == SHIFT_STARTS:
        for index in range(len(floor.stations)):
            floor.stations[index].shift_steps = 0
        return
    station, up = floor.stations[change.station], change.kind == COMES_UP
    for who in range(len(floor.workers)):
        worker = floor.workers[who]
        if worker.station == change.station and worker.phase == WORKING:
            pieces.book(floor, worker, now)
            worker.job_since, floor.due[who] = max(worker.job_since, now), now
    station.down, station.until = not up, 0.0
    for who in range(0 if up else len(floor.workers)):
        worker = floor.workers[who]
        coming = worker.phase == WALKING or worker.phase == WAITING
        if coming and worker.station == change.station and _has_another_station(floor, worker, now):
            option = next_option(floor, who, now)
            if worker.phase == WAITING:
                pieces.leave_queue(floor, who, now)
            pieces.direct(floor, who, option, now)
            floor.due[who] = now
    pieces.call_next(floor, station, now)


@inlined
def _advance(floor: FloorArrays, until: float) -> None:
    """Do everything that happens before `until`."""
    facts, due = floor.facts[0], floor.due
    while True:
        who, now = 0, NEVER
        for index in range(len(due)):
            if due[index] < now:
                who, now = index, due[index]
        change = floor.changes[facts.changes]
        if min(change.at, now) >= until:
            return
        if change.at <= now:
            facts.changes += 1
            _change(floor, change, change.at)
            continue
        worker, then = floor.workers[who], now
        while then <= now:
            then = _act(floor, who, worker, now) if worker.present else _come(floor, worker, now)
        due[who] = then


@inlined
def _value_at(floor: FloorArrays, now: float) -> float:
    """What has been made, with the share of the steps that are under way."""
    value: float = floor.facts[0].value
    for who in range(len(floor.workers)):
        worker = floor.workers[who]
        if worker.phase == WORKING and floor.due[who] > worker.job_since:
            price = floor.products[floor.orders[worker.order].product].price
            share = (now - worker.job_since) / (floor.due[who] - worker.job_since)
            value += share * floor.steps[worker.step].standard * price
    return value


@kernel
def roll_out(
    floor: FloorArrays,
    memory: Array,
    saved: Array,
    who: int,
    trials: Array,
    until: float,
    values: Array,
) -> None:
    """Run from the `saved` memory once for each trial: a seed, and a first move for `who`.

    The move is an order for empty hands, else an option. The last run stays in `memory`.
    """
    facts, worker = floor.facts[0], floor.workers[max(who, 0)]
    for trial in range(len(trials)):
        for index in range(len(saved)):
            memory[index] = saved[index]
        facts.seed, move = trials[trial, 0], trials[trial, 1]
        if who != NOBODY and worker.order == NOBODY:
            pieces.release(floor, who, move, facts.now)
        elif who != NOBODY:
            pieces.direct(floor, who, move, facts.now)
        _advance(floor, until)
        values[trial] = _value_at(floor, until)
