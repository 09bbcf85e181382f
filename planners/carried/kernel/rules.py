"""The plain dispatch rules, as in `planners.dispatch.published` and `.quota`."""

import math

from planners.carried.dispatch import quota
from planners.carried.dispatch.published import TIE
from planners.carried.kernel.clock import breaks, expected_up, walk, work_end
from planners.carried.kernel.layout import AJW, HELD, NOBODY, QUOTA, WALKING, WORKING, FloorArrays
from planners.compute.compiled import Record, inlined, inner
from twin.times import NEVER

STOPPED = quota.STOPPED
PRIORITY = quota.PRIORITY
IN_QUOTA = quota.IN_QUOTA
DUE = quota.DUE
SPARE = quota.SPARE


@inlined
def _piece_minutes(floor: FloorArrays, who: int, number: int) -> float:
    product, speed = floor.products[number], floor.workers[who].speed
    work = product.work * floor.skills[who, number].pace
    return float(product.metres / (speed * 60) + product.travel + work)


@inlined
def _planned(floor: FloorArrays, shift: int, product: int) -> int:
    cell, left = floor.cells[shift, product], floor.products[product].left
    return int(cell.planned if floor.shifts[shift].planned else left and left + cell.released)


@inlined
def _find_offer(floor: FloorArrays, who: int, number: int, now: float) -> bool:
    """Note the product's most urgent order, if the worker may start a piece of it."""
    offer, product, worker = floor.offers[number], floor.products[number], floor.workers[who]
    offer.order, offer.entry = NOBODY, len(floor.orders)
    if not product.left or floor.skills[who, number].percent <= 0:
        return False
    released = floor.cells[worker.shift, number].released
    if floor.facts[0].rule != QUOTA and _planned(floor, worker.shift, number) <= released:
        return False
    if not floor.facts[0].handover:
        end = work_end(floor.spans, breaks(floor, worker), now, _piece_minutes(floor, who, number))
        if end > floor.shifts[worker.shift].end:
            return False
    for index in range(product.end_order - 1, product.first_order - 1, -1):
        order = floor.orders[index]
        if order.to_release and order.release <= now:
            offer.order, offer.entry = index, min(offer.entry, order.entry)
    return bool(offer.order != NOBODY)


@inlined
def _variety(floor: FloorArrays, number: int) -> float:
    if floor.facts[0].ordered < 2:
        return 0.0
    total, entropy = 1, 0.0
    for index in range(len(floor.products)):
        total += floor.products[index].running
    for index in range(len(floor.products)):
        share = (floor.products[index].running + (index == number)) / total
        entropy -= share * math.log(share) if share else 0.0
    return 100 * entropy / math.log(floor.facts[0].ordered)


@inlined
def _ajw_score(floor: FloorArrays, who: int, number: int) -> float:
    facts, shift = floor.facts[0], floor.workers[who].shift
    cell, total, count = floor.cells[shift, number], 0.0, 0
    for index in range(len(floor.products)):
        if _planned(floor, shift, index) > 0:
            total, count = total + floor.products[index].standard, count + 1
    return float(
        facts.skill_weight * floor.skills[who, number].percent
        + facts.flexibility_weight * 100 * cell.able
        + facts.waiting_jobs_weight * 100 * (1 - cell.released / _planned(floor, shift, number))
        + facts.variety_weight * _variety(floor, number)
        + facts.lead_time_weight * 100 * floor.products[number].standard / (total / count or 1.0)
    )


@inlined
def _is_stopped(floor: FloorArrays, number: int, now: float) -> bool:
    product = floor.products[number]
    soon = now + product.standard
    for index in range(product.first_step, product.end_step):
        step, stopped = floor.steps[index], True
        for option in range(step.first_option, step.end_option):
            if expected_up(floor, floor.stations[floor.options[option].station], now) <= soon:
                stopped = False
                break
        if stopped:
            return True
    return False


@inlined
def _may_stop(floor: FloorArrays) -> bool:
    """Whether any station is down or has planned stops. Most often none has, which saves time."""
    for index in range(len(floor.stations)):
        station = floor.stations[index]
        if station.down or station.first_stop < station.end_stop:
            return True
    return False


@inlined
def _has_room(floor: FloorArrays, order: Record) -> bool:
    product, carried, slowest = floor.products[order.product], 0, 0.0
    for index in range(len(floor.workers)):
        if floor.workers[index].order != NOBODY:
            other = floor.orders[floor.workers[index].order]
            if other.product == order.product and other.level >= order.level:
                carried += 1
    for index in range(product.first_step, product.end_step):
        step = floor.steps[index]
        slowest = max(slowest, step.standard / (step.end_option - step.first_option))
    return bool(carried * slowest <= product.standard)


@inlined
def _quota_score(floor: FloorArrays, who: int, number: int, stopped: bool) -> float:
    worker, order = floor.workers[who], floor.orders[floor.offers[number].order]
    own = floor.quotas[worker.duty, number]
    urgency = DUE * (order.due <= floor.shifts[worker.shift].end)
    if stopped:
        urgency += STOPPED
    elif order.level and _has_room(floor, order):
        urgency += PRIORITY * order.level
    if own.planned > own.released:
        return float(IN_QUOTA + urgency + (own.planned - own.released - 0.5) / own.planned)
    minutes = max(_piece_minutes(floor, who, number), 0.01)
    return float(urgency + SPARE * floor.products[number].standard / minutes)


@inner
def next_order(floor: FloorArrays, who: int, now: float) -> int:
    rule, top, best = floor.facts[0].rule, -NEVER, NOBODY
    may_stop = rule == QUOTA and _may_stop(floor)
    for number in range(len(floor.products)):
        if _find_offer(floor, who, number, now):
            offer = floor.offers[number]
            if rule == QUOTA:
                stopped = may_stop and _is_stopped(floor, number, now)
                offer.score = _quota_score(floor, who, number, stopped)
            else:
                offer.score = _ajw_score(floor, who, number) if rule == AJW else 0.0
            top = max(top, offer.score)
    for number in range(len(floor.products)):
        offer = floor.offers[number]
        if offer.order != NOBODY and offer.score >= top - TIE:
            best = number if best == NOBODY or offer.entry < floor.offers[best].entry else best
    return NOBODY if best == NOBODY else int(floor.offers[best].order)


@inlined
def _minutes_ahead(
    floor: FloorArrays, worker: Record, station: int, arrival: float, now: float
) -> float:
    """The work that the station has before this worker's, those on their way included."""
    ahead, first = 0.0, NEVER
    for index in range(len(floor.workers)):
        other = floor.workers[index]
        if other.station == station and other.phase != HELD and other.serial != worker.serial:
            minutes, there = max(1 - other.progress, 0.0) * other.minutes, 0.0
            if other.phase == WORKING:
                minutes = max(minutes - (now - other.job_since), 0.1 * minutes)
            elif other.phase == WALKING:
                there = max(other.job_since + walk(floor, other, other.place, station) - now, 0.0)
            if there <= arrival:
                ahead, first = ahead + minutes, min(first, there)
    return ahead + first if ahead else 0.0


@inlined
def _station_cost(floor: FloorArrays, who: int, option: Record, now: float) -> float:
    facts, worker, station = floor.facts[0], floor.workers[who], floor.stations[option.station]
    if facts.rule != QUOTA:
        return float(facts.queue_weight * station.waiting + facts.use_weight * station.shift_steps)
    arrival = walk(floor, worker, worker.place, option.station)
    start = max(arrival, _minutes_ahead(floor, worker, option.station, arrival, now))
    pace = floor.skills[who, floor.orders[worker.order].product].pace
    return float(start + option.minutes * pace + option.onward)


@inlined
def next_option(floor: FloorArrays, who: int, now: float) -> int:
    """The station for the worker's step, as an index into `options`."""
    step = floor.steps[floor.workers[who].step]
    best, lowest, soonest = step.first_option, NEVER, NEVER
    if step.end_option - step.first_option > 1:
        for index in range(step.first_option, step.end_option):
            option = floor.options[index]
            up = expected_up(floor, floor.stations[option.station], now)
            if up <= now:
                cost = _station_cost(floor, who, option, now)
                if cost < lowest - TIE:
                    best, lowest = index, cost
            elif lowest == NEVER and up < soonest:
                best, soonest = index, up
    return int(best)
