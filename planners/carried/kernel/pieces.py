"""What happens to the piece in a worker's hands: the kernel's share of `twin.apply`."""

from planners.carried.kernel.clock import breaks, pauses, work_between
from planners.carried.kernel.layout import HELD, NOBODY, WAITING, WALKING, WORKING, FloorArrays
from planners.compute.compiled import Record, inlined, inner


@inlined
def call_next(floor: FloorArrays, station: Record, now: float) -> None:
    if station.head != NOBODY:
        floor.due[station.head] = now


@inlined
def join_queue(floor: FloorArrays, who: int) -> None:
    worker = floor.workers[who]
    station = floor.stations[worker.station]
    worker.phase, worker.behind = WAITING, NOBODY
    station.waiting += 1
    if station.head == NOBODY:
        station.head = who
        return
    last = floor.workers[station.head]
    while last.behind != NOBODY:
        last = floor.workers[last.behind]
    last.behind = who


@inlined
def leave_queue(floor: FloorArrays, who: int, now: float) -> None:
    worker = floor.workers[who]
    station = floor.stations[worker.station]
    worker.waited += work_between(floor.spans, breaks(floor, worker), worker.job_since, now)
    station.waiting -= 1
    if station.head == who:
        station.head = worker.behind
        return
    before = floor.workers[station.head]
    while before.behind != who:
        before = floor.workers[before.behind]
    before.behind = worker.behind


@inlined
def direct(floor: FloorArrays, who: int, index: int, now: float) -> None:
    worker, option = floor.workers[who], floor.options[index]
    worker.phase, worker.station, worker.job_since = WALKING, option.station, now
    worker.minutes = option.minutes * floor.skills[who, floor.orders[worker.order].product].pace


@inlined
def _hold(floor: FloorArrays, worker: Record, order: int, step: int, now: float) -> None:
    worker.order, worker.step, worker.phase, worker.progress = order, step, HELD, 0.0
    worker.place, worker.since, worker.job_since = floor.facts[0].input, now, now


@inlined
def release(floor: FloorArrays, who: int, index: int, now: float) -> None:
    facts, worker, order = floor.facts[0], floor.workers[who], floor.orders[index]
    product = floor.products[order.product]
    _hold(floor, worker, index, product.first_step, now)
    worker.serial = facts.serial = facts.serial + 1
    order.to_release -= 1
    product.left -= 1
    product.running += 1
    floor.cells[worker.shift, order.product].released += 1
    floor.quotas[worker.duty, order.product].released += 1


@inlined
def take_parked(floor: FloorArrays, who: int, now: float) -> bool:
    facts, worker, best, lowest = floor.facts[0], floor.workers[who], NOBODY, (2, 0.0, 0)
    for index in range(facts.parked):
        piece = floor.parked[index]
        order, kept = floor.orders[piece.order], piece.reserved
        free = kept in (NOBODY, who) or not floor.workers[kept].present
        able = floor.skills[who, order.product].percent > 0
        key = (int(kept != who), piece.since, piece.serial)
        if free and able and order.open and piece.ready <= now and key < lowest:
            best, lowest = index, key
    if best != NOBODY:
        piece = floor.parked[best]
        _hold(floor, worker, piece.order, piece.step, now)
        worker.progress, worker.serial = piece.progress, piece.serial
        facts.parked -= 1
        floor.parked[best] = floor.parked[facts.parked]
    return best != NOBODY


@inlined
def book(floor: FloorArrays, worker: Record, now: float) -> None:
    station = floor.stations[worker.station]
    if not station.down:
        minutes = work_between(floor.spans, pauses(floor, worker), worker.job_since, now)
        worker.progress = worker.progress + minutes / worker.minutes if worker.minutes else 1.0
        worker.job_since = max(now, worker.job_since)
        station.worked += minutes


@inner
def park(floor: FloorArrays, who: int, now: float) -> None:
    facts, worker = floor.facts[0], floor.workers[who]
    if worker.phase == WAITING:
        leave_queue(floor, who, now)
    elif worker.phase == WORKING:
        book(floor, worker, now)
        floor.stations[worker.station].working -= 1
    if worker.phase != HELD:
        call_next(floor, floor.stations[worker.station], now)
    piece = floor.parked[facts.parked]
    piece.order, piece.step, piece.serial = worker.order, worker.step, worker.serial
    piece.progress, piece.since, piece.ready, piece.reserved = worker.progress, now, 0.0, NOBODY
    facts.parked += 1
    worker.order, worker.phase = NOBODY, HELD


@inlined
def finish(floor: FloorArrays, worker: Record, now: float) -> None:
    facts, station, order = (
        floor.facts[0],
        floor.stations[worker.station],
        floor.orders[worker.order],
    )
    product = floor.products[order.product]
    station.worked += work_between(floor.spans, pauses(floor, worker), worker.job_since, now)
    station.working -= 1
    station.shift_steps += 1
    facts.value += floor.steps[worker.step].standard * product.price
    worker.place, worker.since, worker.job_since = worker.station, now, now
    worker.phase, worker.progress = HELD, 0.0
    worker.steps += 1
    worker.step += 1
    if worker.step == product.end_step:
        worker.order = NOBODY
        order.left -= 1
        product.running -= 1
        facts.finished += 1
        facts.earned += product.standard
        order.finish = facts.last_finish = floor.shifts[worker.shift].last_finish = now
    call_next(floor, station, now)
