"""A worker's round: clock in, fetch a piece, and for each step walk, wait and work; then leave.

Each function mirrors the method of the same name in the SimPy twin, `CarriedTwin`. It does its part
if that is due, and returns the time of the worker's next turn. A time that is not after `now` means
that more is due at once. NEVER means that somebody else will wake the worker.

`who` is the position of `worker` in `floor.workers`.
"""

import math

from planners.carried.kernel import pieces
from planners.carried.kernel.access import is_shut_out
from planners.carried.kernel.changing_records import IN_HAND, NONE, WALKING, WORKING, WorkerRecord
from planners.carried.kernel.clock import (
    PauseRanges,
    breaks,
    next_closing,
    next_open,
    scatter_factor,
    walk_minutes,
    walk_to,
    work_between,
    work_end,
    work_pauses,
)
from planners.carried.kernel.layout import FloorArrays
from planners.carried.kernel.order_rules import next_order
from planners.carried.kernel.station_rules import next_option
from planners.compute.compiled import inlined
from twin.flows.carried.simulation import OVERRUN_LIMIT
from twin.times import NEVER


@inlined
def clock_in(floor: FloorArrays, worker: WorkerRecord, now: float) -> float:
    """Clock in at the first moment of a duty at which the worker is not absent."""
    absences = PauseRanges(worker.first_absence, worker.end_absence, 0, 0)
    for index in range(worker.first_duty, worker.end_duty):
        duty = floor.duties[index]
        shift = floor.shifts[duty.shift]
        start = next_open(floor.spans, absences, max(now, shift.start))
        if duty.expected and start < shift.end:
            if start == now:
                worker.present = True
                worker.duty = index
                worker.shift = duty.shift
                worker.arrived = now
                worker.since = now
                worker.place = floor.run[0].input_store
            return start
    return NEVER


@inlined
def _leaving_time(floor: FloorArrays, worker: WorkerRecord, now: float) -> float:
    """The end of the shift, or the start of an absence before it.

    Without handover, a worker who has a piece stays beyond the shift to finish it.
    """
    end = floor.shifts[worker.shift].end
    if worker.order != NONE and not floor.run[0].handover:
        end += OVERRUN_LIMIT
    for index in range(worker.first_absence, worker.end_absence):
        absence = floor.spans[index]
        if absence.end > now:
            return min(absence.start, end)
    return end


@inlined
def _fetch(floor: FloorArrays, who: int, worker: WorkerRecord, now: float) -> float:
    """Walk back by way of the output store to the input store, and take a piece there.

    A parked piece comes before a new one. With nothing to take, ask again at every full minute.
    """
    run = floor.run[0]
    nowhere = len(floor.stations)
    way_back = 0.0
    if worker.place != run.input_store or run.input_store == nowhere:
        drop_off = worker.place if run.output_store == nowhere else run.output_store
        way_back = walk_minutes(floor, worker, worker.place, drop_off)
        way_back += walk_minutes(floor, worker, drop_off, run.input_store)
    own_breaks = breaks(floor, worker)
    at_store = work_end(floor.spans, own_breaks, worker.since, way_back)
    asks_at = at_store if at_store >= now else float(math.ceil(now))
    asks_at = next_open(floor.spans, own_breaks, asks_at)
    if asks_at > now:
        return asks_at
    if not pieces.take_parked(floor, who, now):
        order = next_order(floor, who, now)
        if order == NONE:
            return math.floor(now) + 1.0
        pieces.release(floor, who, order, now)
    return now


@inlined
def _walk(floor: FloorArrays, who: int, worker: WorkerRecord, now: float) -> float:
    """Walk to the piece's station, and join its queue."""
    minutes = walk_to(floor, worker, worker.station)
    arrival = work_end(floor.spans, breaks(floor, worker), worker.job_since, minutes)
    if arrival <= now:
        if not floor.stations[worker.station].outside:
            worker.place = worker.station
        elif worker.lies_at != NONE:
            worker.place = worker.lies_at
        worker.lies_at = NONE
        worker.since = now
        worker.job_since = now
        pieces.join_queue(floor, who)
    return arrival


@inlined
def _wait(floor: FloorArrays, who: int, worker: WorkerRecord, now: float) -> float:
    """Wait to be first in the queue of a free station, and then start the step."""
    station = floor.stations[worker.station]
    if station.working or station.down or station.first_in_queue != who:
        return NEVER
    start = next_open(floor.spans, work_pauses(floor, worker), now)
    if start <= now and station.outside:
        pieces.send_out(floor, who, now)
    elif start <= now:
        pieces.leave_queue(floor, who, now)
        worker.phase = WORKING
        worker.since = now
        worker.job_since = now
        station.working += 1
    return start


@inlined
def _work(floor: FloorArrays, who: int, worker: WorkerRecord, now: float) -> float:
    """Work until the step is done. The work rests while the station is down."""
    if floor.stations[worker.station].down:
        return NEVER
    share_left = max(scatter_factor(floor, who, worker.steps_done) - worker.progress, 0.0)
    minutes = share_left * worker.expected_minutes
    end = work_end(floor.spans, work_pauses(floor, worker), worker.job_since, minutes)
    if end <= now:
        pieces.finish_step(floor, who, now)
    return end


@inlined
def go_on(floor: FloorArrays, who: int, worker: WorkerRecord, now: float) -> float:
    """Do the next part of a present worker's round, or let them leave if it is time.

    Mirrors `_carry` and `_clock_out`, and the choice between `_carry` and `_fetch` in `_turn`.
    """
    leaving = _leaving_time(floor, worker, now)
    has_station_hours = floor.run[0].has_station_hours
    is_closed = has_station_hours and worker.order != NONE and is_shut_out(floor, who, now)
    # Work comes before leaving, so that a step which ends with the shift is finished.
    if worker.phase == WORKING:
        next_turn = _work(floor, who, worker, now)
    elif now >= leaving or is_closed:
        next_turn = NEVER
    elif worker.order == NONE:
        next_turn = _fetch(floor, who, worker, now)
    elif worker.phase == IN_HAND:
        pieces.direct(floor, who, next_option(floor, who, now), now)
        next_turn = now
    elif worker.phase == WALKING:
        next_turn = _walk(floor, who, worker, now)
    else:
        next_turn = _wait(floor, who, worker, now)

    if now >= leaving and next_turn > now:
        if worker.order != NONE:
            pieces.park(floor, who, now)
        worker.attended += work_between(floor.spans, breaks(floor, worker), worker.arrived, now)
        worker.present = False
        worker.since = now
    elif is_closed and next_turn > now:
        pieces.park(floor, who, now)
        next_turn = now
    elif has_station_hours and worker.phase != IN_HAND and floor.stations[worker.station].has_hours:
        next_turn = min(next_turn, next_closing(floor, floor.stations[worker.station], now))
    return min(next_turn, max(leaving, now))
