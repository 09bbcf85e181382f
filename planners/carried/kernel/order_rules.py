"""Which order a worker takes a new piece of, by the rules AJW, first suitable job and quota.

This mirrors `next_order` of the dispatchers in `planners.carried.dispatch`, where each criterion
is explained. `who` is a position in `floor.workers`, and `product_number` one in `floor.products`.
"""

import math

from planners.carried.dispatch.choosing import TIE
from planners.carried.dispatch.quota import (
    DUE_SCORE,
    IN_QUOTA_SCORE,
    LEAST_PIECE_MINUTES,
    PRIORITY_SCORE,
    SPEED_SCORE,
    STOPPED_SCORE,
)
from planners.carried.kernel.access import fits, is_closed_for_shift
from planners.carried.kernel.changing_records import NONE, OrderRecord
from planners.carried.kernel.clock import expected_up
from planners.carried.kernel.layout import AJW, QUOTA, FloorArrays
from planners.compute.compiled import inlined, inner


@inlined
def _planned(floor: FloorArrays, shift: int, product_number: int) -> int:
    """The pieces of a product that are planned for a shift. Mirrors `offers.shift_plan`."""
    target = floor.targets[shift, product_number]
    if floor.shifts[shift].has_plan:
        return target.planned
    to_release = floor.products[product_number].to_release
    return to_release + target.released if to_release else 0


@inlined
def _find_offer(floor: FloorArrays, who: int, product_number: int, now: float) -> bool:
    """Note the product's most urgent order that the worker may start, and tell if there is one.

    Mirrors `offers.offers`, and for the published rules `published.planned_offers`.
    """
    run = floor.run[0]
    worker = floor.workers[who]
    product = floor.products[product_number]
    offer = floor.offers[product_number]
    offer.order = NONE
    offer.entry = len(floor.orders)
    if not product.to_release or floor.skills[who, product_number].percent <= 0:
        return False
    released = floor.targets[worker.shift, product_number].released
    if run.rule != QUOTA and _planned(floor, worker.shift, product_number) <= released:
        return False
    if not fits(floor, who, product.first_step, now):
        return False
    if run.has_station_hours and is_closed_for_shift(floor, who, product.first_step, now):
        return False
    # Backwards, so that the most urgent order is the last to be noted.
    for index in range(product.end_order - 1, product.first_order - 1, -1):
        order = floor.orders[index]
        if order.to_release and order.release <= now:
            offer.order = index
            offer.entry = min(offer.entry, order.entry)
    return offer.order != NONE


@inlined
def _variety(floor: FloorArrays, product_number: int) -> float:
    """The entropy of the work in process with one more piece. Mirrors `published.variety`."""
    products_ordered = floor.run[0].products_ordered
    if products_ordered < 2:
        return 0.0
    total = 1
    for index in range(len(floor.products)):
        total += floor.products[index].running
    entropy = 0.0
    for index in range(len(floor.products)):
        running = floor.products[index].running
        if index == product_number:
            running += 1
        if running:
            share = running / total
            entropy -= share * math.log(share)
    return 100 * entropy / math.log(products_ordered)


@inlined
def _ajw_score(floor: FloorArrays, who: int, product_number: int) -> float:
    """The weighted sum of AJW's five criteria. Mirrors `published.ajw_criteria`."""
    run = floor.run[0]
    shift = floor.workers[who].shift
    planned_products = 0
    total_lead_time = 0.0
    for index in range(len(floor.products)):
        if _planned(floor, shift, index) > 0:
            planned_products += 1
            total_lead_time += floor.products[index].standard_minutes
    mean_lead_time = total_lead_time / planned_products or 1.0
    lead_time = floor.products[product_number].standard_minutes
    target = floor.targets[shift, product_number]
    waiting_share = 1 - target.released / _planned(floor, shift, product_number)
    return (
        run.skill_weight * floor.skills[who, product_number].percent
        + run.flexibility_weight * 100 * target.qualified_share
        + run.waiting_jobs_weight * 100 * waiting_share
        + run.variety_weight * _variety(floor, product_number)
        + run.lead_time_weight * 100 * lead_time / mean_lead_time
    )


@inlined
def _may_stop(floor: FloorArrays) -> bool:
    """Whether any station is down or has planned stops. Most often none has, which saves time."""
    for index in range(len(floor.stations)):
        station = floor.stations[index]
        if station.down or station.first_stop < station.end_stop:
            return True
    return False


@inlined
def _is_stopped(floor: FloorArrays, product_number: int, now: float) -> bool:
    """Whether a step has no station for a whole piece's time. Mirrors `quota._stopped_products`."""
    product = floor.products[product_number]
    soon = now + product.in_house_minutes
    for step_number in range(product.first_step, product.end_step):
        step = floor.steps[step_number]
        has_station = False
        for option in range(step.first_option, step.end_option):
            if expected_up(floor, floor.stations[floor.options[option].station], now) <= soon:
                has_station = True
                break
        if not has_station:
            return True
    return False


@inlined
def _can_use_a_worker(floor: FloorArrays, order: OrderRecord) -> bool:
    """Whether the order's stations can keep one more worker busy. Mirrors its namesake in quota."""
    carried = 0
    for who in range(len(floor.workers)):
        if floor.workers[who].order != NONE:
            other = floor.orders[floor.workers[who].order]
            if other.product == order.product and other.priority_level >= order.priority_level:
                carried += 1
    product = floor.products[order.product]
    bottleneck_minutes = 0.0
    for step_number in range(product.first_step, product.end_step):
        step = floor.steps[step_number]
        stations = step.end_option - step.first_option
        bottleneck_minutes = max(bottleneck_minutes, step.standard_minutes / stations)
    return carried * bottleneck_minutes <= product.in_house_minutes


@inlined
def _quota_score(floor: FloorArrays, who: int, product_number: int, stopped: bool) -> float:
    """The sum of the quota rule's criteria. Mirrors `quota.order_criteria`."""
    worker = floor.workers[who]
    order = floor.orders[floor.offers[product_number].order]
    urgency = DUE_SCORE if order.due <= floor.shifts[worker.shift].end else 0.0
    if stopped:
        urgency += STOPPED_SCORE
    elif order.priority_level and _can_use_a_worker(floor, order):
        urgency += PRIORITY_SCORE * order.priority_level
    quota = floor.quotas[worker.duty, product_number]
    left = quota.planned - quota.released
    if left > 0:
        return IN_QUOTA_SCORE + urgency + (left - 0.5) / quota.planned
    minutes = max(floor.skills[who, product_number].piece_minutes, LEAST_PIECE_MINUTES)
    return urgency + SPEED_SCORE * floor.products[product_number].in_house_minutes / minutes


@inner
def next_order(floor: FloorArrays, who: int, now: float) -> int:
    """The order from which the worker takes a new piece, or NONE."""
    rule = floor.run[0].rule
    may_stop = rule == QUOTA and _may_stop(floor)
    top_score = -math.inf
    for product_number in range(len(floor.products)):
        if _find_offer(floor, who, product_number, now):
            if rule == QUOTA:
                stopped = may_stop and _is_stopped(floor, product_number, now)
                score = _quota_score(floor, who, product_number, stopped)
            elif rule == AJW:
                score = _ajw_score(floor, who, product_number)
            else:
                score = 0.0  # To the first suitable job all are equal, so the tie decides.
            floor.offers[product_number].score = score
            top_score = max(top_score, score)

    # Of the best offers, the one that was entered first.
    chosen = NONE
    earliest_entry = len(floor.orders)
    for product_number in range(len(floor.products)):
        offer = floor.offers[product_number]
        if offer.order != NONE and offer.score >= top_score - TIE and offer.entry < earliest_entry:
            chosen = offer.order
            earliest_entry = offer.entry
    return chosen
