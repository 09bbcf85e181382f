"""The lots that a schedule must cover, with the pieces that each sublot is expected to get.

A step with a yield below 100 % is expected to scrap its share, rounded up, of all that enters it.
Later steps do not get those pieces, and an order starts as many more as make up for that.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from msgspec.structs import replace

from twin.checker.rules import Rules
from twin.plant.routings import Routing, Step
from twin.state.model import Lot, Order, Sublot


def open_lots(rules: Rules) -> Iterator[Lot]:
    """The lots of open orders: those on the floor, then those that unreleased pieces will form."""
    state = rules.state
    expected_scrap: dict[str, int] = {}
    for lot in state.lots.values():
        if state.orders[lot.order].status == "open":
            expected, scrap = _as_expected(rules.routing(lot.product, lot.order), lot)
            expected_scrap[lot.order] = expected_scrap.get(lot.order, 0) + scrap
            yield expected

    for order in state.orders.values():
        lacking = order.terms.quantity - order.finished - order.running
        lacking += expected_scrap.get(order.id, 0)
        if order.status == "open" and lacking > 0:
            routing = rules.routing(order.terms.product, order.id)
            expected, _ = _as_expected(routing, _next_lot(routing, order, lacking))
            yield expected


def _share(step: Step) -> Fraction:
    return Fraction(step.yield_percent).limit_denominator(10**6) / 100


def _next_lot(routing: Routing, order: Order, good: int) -> Lot:
    pieces = good
    for step in reversed(routing):
        if step.yield_percent < 100:
            pieces = math.ceil(pieces / _share(step))

    sizes = tuple(step.sublot or pieces for step in routing)
    steps = []
    for size in sizes:
        full_sublots, rest = divmod(pieces, size)
        sublots = [Sublot(size) for _ in range(full_sublots)]
        if rest:
            sublots.append(Sublot(rest))
        steps.append(sublots)
    numbers = tuple(step.key[1] for step in routing)
    return Lot(order.id, order.serial, order.terms.product, pieces, sizes, steps, numbers=numbers)


def _as_expected(routing: Routing, lot: Lot) -> tuple[Lot, int]:
    """The lot without the pieces that earlier steps should scrap, and all the scrap to come."""
    if all(step.yield_percent == 100 for step in routing):
        return lot, 0
    if lot.as_expected:
        return lot, sum(sublot.planned_scrap for sublots in lot.steps for sublot in sublots)

    steps = []
    lost: list[int] = []
    for index, step in enumerate(routing):
        pieces = _less_lost(lot, index, lost)
        scrap = _scrap_by_sublot(step, lot.steps[index], pieces)
        sublots = []
        lost = []
        for sublot, own, scrapped in zip(lot.steps[index], pieces, scrap, strict=True):
            has_vanished = own == 0 and sublot.phase == "open"
            sublots.append(
                replace(sublot, left=own, phase="done" if has_vanished else sublot.phase)
            )
            lost.append(sublot.left - own + scrapped)
        steps.append(sublots)
    return replace(lot, steps=steps, as_expected=True), sum(lost)


def _scrap_by_sublot(step: Step, sublots: list[Sublot], pieces: list[int]) -> list[int]:
    share = _share(step)
    scrap = []
    before = 0
    for sublot, own in zip(sublots, pieces, strict=True):
        before += sublot.good + sublot.scrap + sublot.guessed
        good = math.floor((before + own) * share) - math.floor(before * share)
        scrap.append(own - good)
        before += own
    return scrap


def _less_lost(lot: Lot, index: int, lost: list[int]) -> list[int]:
    """What each sublot of a step has left, when the feeders' last pieces are `lost`."""
    pieces = [sublot.left for sublot in lot.steps[index]]
    size = lot.sizes[index]
    feeder_size = lot.sizes[index - 1]
    not_found = 0
    for feeder, count in enumerate(lost):
        first = feeder * feeder_size
        end = min(first + feeder_size, lot.quantity)
        while count and end > first:
            later = (end - 1) // size
            start = max(first, later * size)
            taken = min(count, end - start, pieces[later])
            pieces[later] -= taken
            count -= taken
            end = start
        not_found += count

    later = len(pieces)
    while not_found and later:
        later -= 1
        taken = min(not_found, pieces[later])
        pieces[later] -= taken
        not_found -= taken
    return pieces
