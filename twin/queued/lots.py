"""Lots and their sublots. A lot enters the state when its first sublot is given out."""

import re
from collections.abc import Container, Iterator
from functools import lru_cache
from typing import NamedTuple

from twin.plant import Plant
from twin.schedule import job_id
from twin.setups import Kind
from twin.state import Lot, Order, State, Sublot, lot_key, new_lot
from twin.times import NEVER

_JOB = re.compile(r"(.*)/([1-9]\d{0,8})\.([1-9]\d{0,8})(?:\+([1-9]\d{0,8}))?", re.DOTALL)


class Work(NamedTuple):
    """A sublot with its place: `step` and `number` count from 1."""

    lot: Lot
    step: int
    number: int

    @property
    def sublot(self) -> Sublot:
        return self.lot.steps[self.step - 1][self.number - 1]

    @property
    def id(self) -> str:
        return job_id(self.lot.order, self.step, self.number, self.lot.serial)

    @property
    def kind(self) -> Kind:
        return self.lot.product, self.step

    def feeders(self) -> list["Work"]:
        """The sublots of the step before that hold its pieces."""
        if self.step == 1:
            return []
        size, before = self.lot.sizes[self.step - 1], self.lot.sizes[self.step - 2]
        last = min(self.number * size, self.lot.quantity) - 1
        numbers = range((self.number - 1) * size // before, last // before + 1)
        return [Work(self.lot, self.step - 1, number + 1) for number in numbers]

    def siblings(self) -> list["Work"]:
        """Every sublot of its step."""
        return [Work(self.lot, self.step, n + 1) for n in range(len(self.lot.steps[self.step - 1]))]


def sublot_sizes(plant: Plant, product: str, quantity: int) -> tuple[int, ...]:
    return tuple(min(step.sublot or quantity, quantity) for step in plant.routings[product])


def sublot_count(plant: Plant, product: str, quantity: int) -> int:
    return (
        sum(-(-quantity // size) for size in sublot_sizes(plant, product, quantity))
        if quantity
        else 0
    )


_unopened = lru_cache(maxsize=10_000)(new_lot)


def next_lot(plant: Plant, order: Order) -> Lot | None:
    """The lot that the order's unreleased pieces will form. It must not be changed."""
    if not (quantity := order.to_release):
        return None
    product = order.terms.product
    return _unopened(
        order.id, order.serial, product, quantity, sublot_sizes(plant, product, quantity)
    )


def open_lots(plant: Plant, state: State, products: Container[str] | None = None) -> Iterator[Lot]:
    """The lots of the orders that are neither held nor cancelled, or of those for `products`."""
    products, orders = plant.routings if products is None else products, state.orders
    begun = (lot for lot in state.lots.values() if lot.product in products)
    yield from (lot for lot in begun if orders[lot.order].status == "open")
    wanted = (order for order in orders.values() if order.terms.product in products)
    yield from filter(None, (next_lot(plant, order) for order in wanted))


def work_at(
    plant: Plant, state: State, order: str, serial: int, step: int, number: int
) -> Work | None:
    lot = state.lots.get(lot_key(order, serial))
    if lot is None and (known := state.orders.get(order)) and known.serial == serial:
        lot = next_lot(plant, known)
    exists = lot is not None and step <= len(lot.steps) and number <= len(lot.steps[step - 1])
    return Work(lot, step, number) if lot and exists else None


def parse_job(job: str) -> tuple[str, int, int, int] | None:
    """The order, lot, step and sublot in a job's id."""
    match = _JOB.fullmatch(job)
    return (match[1], int(match[4] or 0), int(match[2]), int(match[3])) if match else None


def find(plant: Plant, state: State, job: str) -> Work | None:
    parts = parse_job(job)
    return work_at(plant, state, *parts) if parts else None


def held_at(plant: Plant, state: State, station: str) -> Work | None:
    record = state.stations.get(station)
    return (
        find(plant, state, record.working[0])
        if plant.queued and record and record.working
        else None
    )


def arrival(
    plant: Plant, state: State, work: Work, station: str, known_only: bool = False
) -> float:
    """When its pieces are at `station`: NEVER while some are unfinished, unless `known_only`."""
    at = state.orders[work.lot.order].terms.release or 0.0
    for feeder in work.feeders():
        sublot = feeder.sublot
        if sublot.phase == "done" and sublot.good:
            at = max(at, sublot.ended + plant.walk(None, sublot.station, station))
        elif sublot.phase != "done" and not known_only:
            return NEVER
    return at


def able_stations(plant: Plant, state: State, work: Work) -> list[str]:
    """Where it may run: a pin binds it, and so does a begun step whose sublots stay together."""
    able, bound = plant.step(*work.kind).minutes, None
    if plant.settings.sublots != "free":
        bound = next((each.station for each in work.lot.steps[work.step - 1] if each.station), None)
    if bound is None and state.pins:
        pinned = [work] if plant.settings.sublots == "free" else work.siblings()
        bound = next(
            (state.pins[each.id].station for each in pinned if each.id in state.pins), None
        )
    return [bound] if bound in able and bound else list(able)


def follow_up(plant: Plant, state: State, station: str) -> Work | None:
    """The sublot that the station must take next, because its step runs back to back."""
    record = state.stations.get(station)
    if plant.settings.sublots != "together" or record is None or record.last_job is None:
        return None
    last = find(plant, state, record.last_job)
    if last is None or last.sublot.phase != "done" or state.orders[last.lot.order].status != "open":
        return None
    return next((each for each in last.siblings() if each.sublot.phase == "open"), None)
