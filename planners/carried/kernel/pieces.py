"""What happens to the piece in a worker's hands: the kernel's share of `apply`.

Each docstring names the event that the SimPy twin emits at the same point. `who` is the position
of a worker in `floor.workers`.
"""

from planners.carried.kernel.changing_records import (
    IN_HAND,
    NONE,
    WAITING,
    WALKING,
    WORKING,
    StationRecord,
    WorkerRecord,
)
from planners.carried.kernel.clock import breaks, work_between, work_pauses
from planners.carried.kernel.layout import FloorArrays
from planners.compute.compiled import inlined, inner


@inlined
def call_next(floor: FloorArrays, station: StationRecord, now: float) -> None:
    """Wake the first worker in the station's queue."""
    if station.first_in_queue != NONE:
        floor.next_turn[station.first_in_queue] = now


@inlined
def join_queue(floor: FloorArrays, who: int) -> None:
    """Put the worker last in the queue of their station (`Arrived`)."""
    worker = floor.workers[who]
    worker.phase = WAITING
    worker.next_in_queue = NONE
    station = floor.stations[worker.station]
    station.queue_length += 1
    if station.first_in_queue == NONE:
        station.first_in_queue = who
        return
    last = floor.workers[station.first_in_queue]
    while last.next_in_queue != NONE:
        last = floor.workers[last.next_in_queue]
    last.next_in_queue = who


@inlined
def leave_queue(floor: FloorArrays, who: int, now: float) -> None:
    """Take the worker out of the queue of their station, and book the time that they waited."""
    worker = floor.workers[who]
    worker.waited += work_between(floor.spans, breaks(floor, worker), worker.job_since, now)
    station = floor.stations[worker.station]
    station.queue_length -= 1
    if station.first_in_queue == who:
        station.first_in_queue = worker.next_in_queue
        return
    ahead = floor.workers[station.first_in_queue]
    while ahead.next_in_queue != who:
        ahead = floor.workers[ahead.next_in_queue]
    ahead.next_in_queue = worker.next_in_queue


@inlined
def direct(floor: FloorArrays, who: int, option_number: int, now: float) -> None:
    """Send the worker on their way to the station of an option (`Directed`)."""
    worker = floor.workers[who]
    option = floor.options[option_number]
    pace = floor.skills[who, floor.orders[worker.order].product].pace
    worker.phase = WALKING
    worker.station = option.station
    worker.job_since = now
    worker.expected_minutes = option.minutes * pace


@inlined
def _pick_up(floor: FloorArrays, worker: WorkerRecord, order: int, step: int, now: float) -> None:
    """Put a piece into the worker's hands, at the input store."""
    worker.order = order
    worker.step = step
    worker.phase = IN_HAND
    worker.progress = 0.0
    worker.place = floor.run[0].input_store
    worker.since = now
    worker.job_since = now


@inlined
def release(floor: FloorArrays, who: int, order_number: int, now: float) -> None:
    """Give the worker a new piece of an order (`Released`)."""
    run = floor.run[0]
    worker = floor.workers[who]
    order = floor.orders[order_number]
    product = floor.products[order.product]
    _pick_up(floor, worker, order_number, product.first_step, now)
    run.last_serial += 1
    worker.serial = run.last_serial
    order.to_release -= 1
    product.to_release -= 1
    product.running += 1
    floor.targets[worker.shift, order.product].released += 1
    floor.quotas[worker.duty, order.product].released += 1


@inlined
def take_parked(floor: FloorArrays, who: int, now: float) -> bool:
    """Give the worker a parked piece (`Taken`), and tell whether there was one for them.

    A piece that is reserved for them comes first, and else the one that was parked first.
    """
    run = floor.run[0]
    best = NONE
    best_rank = (0, 0.0, 0)
    for index in range(run.parked_count):
        piece = floor.parked[index]
        order = floor.orders[piece.order]
        owner = piece.reserved_for
        if owner != NONE and owner != who and floor.workers[owner].present:
            continue
        if order.is_open and piece.ready <= now and floor.skills[who, order.product].percent > 0:
            rank = (0 if owner == who else 1, piece.since, piece.serial)
            if best == NONE or rank < best_rank:
                best = index
                best_rank = rank
    if best == NONE:
        return False
    worker = floor.workers[who]
    piece = floor.parked[best]
    _pick_up(floor, worker, piece.order, piece.step, now)
    worker.progress = piece.progress
    worker.serial = piece.serial
    # The last parked piece fills the gap.
    run.parked_count -= 1
    floor.parked[best] = floor.parked[run.parked_count]
    return True


@inlined
def book_progress(floor: FloorArrays, worker: WorkerRecord, now: float) -> None:
    """Book the work that has been done on the worker's step (`Progressed`)."""
    station = floor.stations[worker.station]
    if station.down:
        return  # All was booked when it went down.
    minutes = work_between(floor.spans, work_pauses(floor, worker), worker.job_since, now)
    if worker.expected_minutes:
        worker.progress += minutes / worker.expected_minutes
    else:
        worker.progress = 1.0
    worker.job_since = max(now, worker.job_since)
    station.worked += minutes


@inner
def park(floor: FloorArrays, who: int, now: float, ready: float) -> None:
    """Put the worker's piece aside, for anybody to take from `ready` on (`Parked`)."""
    worker = floor.workers[who]
    if worker.phase == WAITING:
        leave_queue(floor, who, now)
    elif worker.phase == WORKING:
        book_progress(floor, worker, now)
        floor.stations[worker.station].working -= 1
    if worker.phase != IN_HAND:
        call_next(floor, floor.stations[worker.station], now)

    run = floor.run[0]
    piece = floor.parked[run.parked_count]
    run.parked_count += 1
    piece.order = worker.order
    piece.serial = worker.serial
    piece.step = worker.step
    piece.progress = worker.progress
    piece.since = now
    piece.ready = ready
    piece.reserved_for = NONE
    worker.order = NONE
    worker.phase = IN_HAND


@inlined
def finish_step(floor: FloorArrays, who: int, now: float) -> None:
    """End the worker's step (`Finished`). The last step ends the piece; a lag parks it."""
    run = floor.run[0]
    worker = floor.workers[who]
    step = floor.steps[worker.step]
    run.step_minutes += step.standard_minutes

    station = floor.stations[worker.station]
    station.worked += work_between(floor.spans, work_pauses(floor, worker), worker.job_since, now)
    station.working -= 1
    station.shift_steps += 1
    call_next(floor, station, now)

    worker.place = worker.station
    worker.since = now
    worker.job_since = now
    worker.phase = IN_HAND
    worker.progress = 0.0
    worker.steps_done += 1
    worker.step += 1

    order = floor.orders[worker.order]
    product = floor.products[order.product]
    if worker.step == product.end_step:
        worker.order = NONE
        product.running -= 1
        order.unfinished -= 1
        order.last_finish = now
        floor.shifts[worker.shift].last_finish = now
        run.finished += 1
        run.earned_minutes += product.standard_minutes
        run.last_finish = now
    elif step.lag > 0:
        park(floor, who, now, now + step.lag)
