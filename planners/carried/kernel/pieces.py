"""What happens to the piece in a worker's hands: the kernel's share of `apply`.

Each docstring names the event that the SimPy twin emits at the same point. `who` is the position
of a worker in `floor.workers`.
"""

import math

from planners.carried.kernel.access import can_go_on_in_time, is_closed_for_shift
from planners.carried.kernel.changing_records import (
    IN_HAND,
    NONE,
    WAITING,
    WALKING,
    WORKING,
    OrderRecord,
    ParkedRecord,
    StationRecord,
    WorkerRecord,
)
from planners.carried.kernel.clock import (
    breaks,
    scatter_factor,
    transport_minutes,
    work_between,
    work_pauses,
)
from planners.carried.kernel.layout import FloorArrays
from planners.compute.compiled import inlined, inner
from twin.plant.routings import FULL_YIELD
from twin.times import NEVER

_ROUNDING = 1e-9
"""As in `twin.plant.routings`."""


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
    worker.phase = WALKING
    worker.station = option.station
    worker.option = option_number
    worker.job_since = now
    worker.expected_minutes = option.minutes * floor.access[who, option_number].pace


@inlined
def _pick_up(floor: FloorArrays, worker: WorkerRecord, order: int, step: int, now: float) -> None:
    """Put a piece into the worker's hands, at the input store."""
    worker.order = order
    worker.step = step
    worker.phase = IN_HAND
    worker.progress = 0.0
    worker.lies_at = NONE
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
    order.released += 1
    worker.piece_number = order.released
    order.running += 1
    order.to_release -= 1
    product.to_release -= 1
    product.running += 1
    floor.targets[worker.shift, order.product].released += 1
    floor.quotas[worker.duty, order.product].released += 1


@inlined
def _may_take_on(floor: FloorArrays, who: int, piece: ParkedRecord, now: float) -> bool:
    """Mirrors its namesake in `twin.flows.carried.actions`."""
    order = floor.orders[piece.order]
    if piece.ready > now or piece.away_option != NONE or not order.is_open:
        return False
    if floor.skills[who, order.product].percent <= 0:
        return False
    if floor.run[0].has_station_hours and is_closed_for_shift(floor, who, piece.step, now):
        return False
    if piece.rests and not can_go_on_in_time(floor, who, piece.step, now):
        return False
    owner = piece.reserved_for
    return owner in (NONE, who) or not floor.workers[owner].present


@inlined
def _remove_parked(floor: FloorArrays, index: int) -> None:
    """The last parked piece fills the gap."""
    run = floor.run[0]
    run.parked_count -= 1
    floor.parked[index] = floor.parked[run.parked_count]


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
        rank = (0 if piece.reserved_for == who else 1, piece.since, piece.serial)
        if (best == NONE or rank < best_rank) and _may_take_on(floor, who, piece, now):
            best = index
            best_rank = rank
    if best == NONE:
        return False
    worker = floor.workers[who]
    piece = floor.parked[best]
    _pick_up(floor, worker, piece.order, piece.step, now)
    worker.progress = piece.progress
    worker.serial = piece.serial
    worker.piece_number = piece.piece_number
    worker.lies_at = piece.lies_at
    if piece.more:
        piece.more -= 1
        piece.serial += 1
        piece.piece_number += 1
    else:
        _remove_parked(floor, best)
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
def park(floor: FloorArrays, who: int, now: float) -> int:
    """Put the worker's piece aside for anybody (`Parked`), and give its place in `floor.parked`."""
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
    piece.piece_number = worker.piece_number
    piece.lies_at = NONE
    piece.ready = 0.0
    piece.more = 0
    piece.rests = False
    piece.away_option = NONE
    piece.reserved_for = NONE
    worker.order = NONE
    worker.phase = IN_HAND
    worker.since = now
    return run.parked_count - 1


@inlined
def _expected_scrap(floor: FloorArrays, step_number: int, count: int) -> int:
    """Mirrors `Step.expected_scrap`."""
    return count - math.floor(
        count * floor.steps[step_number].yield_percent / FULL_YIELD + _ROUNDING
    )


@inner
def _is_planned_scrap(
    floor: FloorArrays, first_step: int, step_number: int, piece_number: int
) -> bool:
    """Mirrors `quantities.is_planned_scrap`."""
    arrived = piece_number
    for earlier in range(first_step, step_number):
        arrived -= _expected_scrap(floor, earlier, arrived)
    with_it = _expected_scrap(floor, step_number, arrived)
    return with_it > _expected_scrap(floor, step_number, arrived - 1)


@inlined
def _leave_floor(floor: FloorArrays, order: OrderRecord, now: float) -> None:
    floor.products[order.product].running -= 1
    order.running -= 1
    order.changed = now


@inlined
def _count_scrapped(floor: FloorArrays, order: OrderRecord, now: float) -> None:
    """A piece is scrap (`Scrapped`). An order that is open and needs it will release another."""
    _leave_floor(floor, order, now)
    if order.is_open and order.unfinished > order.running:
        order.to_release += 1
        floor.products[order.product].to_release += 1


@inlined
def _count_finished(floor: FloorArrays, order: OrderRecord, wait: float, now: float) -> None:
    """A piece is through its last step, and counts as finished after the `wait`."""
    run = floor.run[0]
    _leave_floor(floor, order, now)
    order.unfinished -= 1
    if wait or order.ready:
        order.ready = max(order.ready, now + wait)
    run.finished += 1
    run.earned_minutes += floor.products[order.product].standard_minutes
    run.last_finish = now


@inlined
def finish_step(floor: FloorArrays, who: int, now: float) -> None:
    """End the worker's step (`Finished`). The last step ends the piece; a wait parks it."""
    run = floor.run[0]
    worker = floor.workers[who]
    order = floor.orders[worker.order]
    product = floor.products[order.product]
    run.step_minutes += floor.steps[worker.step].standard_minutes

    station = floor.stations[worker.station]
    station.worked += work_between(floor.spans, work_pauses(floor, worker), worker.job_since, now)
    station.working -= 1
    call_next(floor, station, now)

    worker.since = now
    worker.job_since = now
    worker.phase = IN_HAND
    worker.progress = 0.0
    if product.has_planned_scrap and _is_planned_scrap(
        floor, product.first_step, worker.step, worker.piece_number
    ):
        worker.order = NONE
        _count_scrapped(floor, order, now)
        return
    station.shift_steps += 1
    worker.place = worker.station
    worker.steps_done += 1
    worker.step += 1

    rest = floor.options[worker.option].rest_minutes
    if worker.step == product.end_step:
        worker.order = NONE
        floor.shifts[worker.shift].last_finish = now
        _count_finished(floor, order, rest, now)
    elif rest > 0:
        floor.shifts[worker.shift].last_finish = now
        piece = floor.parked[park(floor, who, now)]
        piece.ready = now + rest
        piece.rests = True
        piece.lies_at = worker.station


@inlined
def _due_back(floor: FloorArrays, piece: ParkedRecord) -> float:
    """When a piece that is away comes back. Mirrors the draw in `CarriedTwin._bring_back`."""
    position = piece.step - floor.products[floor.orders[piece.order].product].first_step + 1
    factor = scatter_factor(floor, len(floor.workers) + position, piece.piece_number)
    return piece.since + factor * (piece.ready - piece.since)


@inner
def send_out(floor: FloorArrays, who: int, now: float) -> None:
    """Send the worker's piece to the subcontractor that they wait for (`PieceSentOut`)."""
    run = floor.run[0]
    worker = floor.workers[who]
    minutes = transport_minutes(floor, worker.place, worker.station) + worker.expected_minutes
    floor.shifts[worker.shift].last_finish = now
    piece = floor.parked[park(floor, who, now)]
    piece.ready = now + minutes
    piece.away_option = worker.option
    run.next_return = min(run.next_return, _due_back(floor, piece))


@inner
def bring_back(floor: FloorArrays, now: float) -> None:
    """End the steps of the pieces that are due back, and note when the next one is."""
    run = floor.run[0]
    run.next_return = NEVER
    # Backwards, so that a piece which fills a gap has been looked at.
    for index in range(run.parked_count - 1, -1, -1):
        piece = floor.parked[index]
        if piece.away_option == NONE:
            continue
        due = _due_back(floor, piece)
        if due > now:
            run.next_return = min(run.next_return, due)
            continue
        order = floor.orders[piece.order]
        product = floor.products[order.product]
        option = floor.options[piece.away_option]
        if _is_planned_scrap(floor, product.first_step, piece.step, piece.piece_number):
            _count_scrapped(floor, order, now)
            _remove_parked(floor, index)
            continue
        floor.stations[option.station].shift_steps += 1
        piece.step += 1
        if piece.step == product.end_step:
            _count_finished(floor, order, option.rest_minutes, now)
            _remove_parked(floor, index)
            continue
        piece.away_option = NONE
        piece.progress = 0.0
        piece.since = now
        piece.ready = now + option.rest_minutes
        piece.rests = True
