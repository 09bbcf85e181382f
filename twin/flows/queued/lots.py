"""Lots and their sublots. A lot enters the state when its first sublot is given out."""

from collections.abc import Container, Iterator
from functools import lru_cache

from twin.plant.model import Plant
from twin.state.model import Lot, Order, Pin, State, lot_key, new_lot
from twin.state.sublots import SublotJob, parse_job
from twin.times import NEVER, TOLERANCE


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


def sublot_job(
    plant: Plant, state: State, order: str, serial: int, step: int, number: int
) -> SublotJob | None:
    lot = state.lots.get(lot_key(order, serial))
    if lot is None and (known := state.orders.get(order)) and known.serial == serial:
        lot = next_lot(plant, known)
    exists = lot is not None and step <= len(lot.steps) and number <= len(lot.steps[step - 1])
    return SublotJob(lot, step, number) if lot and exists else None


def find_job(plant: Plant, state: State, job: str) -> SublotJob | None:
    parts = parse_job(job)
    return sublot_job(plant, state, *parts) if parts else None


def current_job(plant: Plant, state: State, station: str) -> SublotJob | None:
    record = state.stations.get(station)
    return (
        find_job(plant, state, record.working[0])
        if plant.queued and record and record.working
        else None
    )


def arrival(
    plant: Plant, state: State, work: SublotJob, station: str, known_only: bool = False
) -> float:
    """When its pieces are at `station`: NEVER while some are unfinished, unless `known_only`."""
    at = state.orders[work.lot.order].terms.release or 0.0
    for feeder in work.feeders():
        sublot = feeder.sublot
        if sublot.phase == "done" and sublot.good:
            at = max(at, sublot.ended + plant.lag(feeder.step_key, sublot.station, station))
        elif sublot.phase != "done" and not known_only:
            return NEVER
    return at


def is_stopped(plant: Plant, state: State, station: str) -> bool:
    """Whether the station has broken down, or is in a long stop that a supervisor marked.

    The stops of the downtime table do not count: every schedule is made around them.
    """
    record = state.stations.get(station)
    if record is None:
        return False
    if record.outage:
        return True
    return any(
        start <= state.now < end and end - start > plant.settings.twin.repair_minutes
        for start, end in record.downtime
    )


def is_blocked(plant: Plant, state: State, station: str) -> bool:
    """Whether the station is stopped, or taken up by a sublot that is paused."""
    record = state.stations.get(station)
    return record is not None and (record.paused or is_stopped(plant, state, station))


def _pinned_station(plant: Plant, state: State, work: SublotJob) -> str | None:
    """Where a pin sends it. Unless sublots are free, a pin takes the rest of its step along."""
    able = plant.step(*work.step_key).stations
    for each in [work] if plant.settings.sublots == "free" else work.siblings():
        pin = state.pins.get(each.id)
        if pin and pin.station in able and each.sublot.phase == "open":
            return pin.station
    return None


def pin_of(plant: Plant, state: State, work: SublotJob) -> Pin | None:
    """The pin of a waiting sublot, unless the routing or a pin before it rules its station out."""
    pin = state.pins.get(work.id) if state.pins and work.sublot.phase == "open" else None
    return pin if pin and pin.station == _pinned_station(plant, state, work) else None


def not_before(plant: Plant, state: State, work: SublotJob, station: str) -> float:
    """When it may start at `station`: its pieces are there, and the time of its pin has come."""
    pin = pin_of(plant, state, work)
    return max(arrival(plant, state, work, station), pin.start if pin else 0.0)


def _last_station(plant: Plant, state: State, work: SublotJob) -> str | None:
    """The station that works on its step now, or else the one that did so last."""
    last, latest = None, -NEVER
    for sublot in work.lot.steps[work.step - 1]:
        if sublot.station is not None:
            is_held = sublot.phase in ("assigned", "working")
            at = NEVER if is_held and not is_stopped(plant, state, sublot.station) else sublot.ended
            if at >= latest:
                last, latest = sublot.station, at
    return last


def able_stations(plant: Plant, state: State, work: SublotJob) -> list[str]:
    """Where it may run.

    A pin decides first. Unless sublots are free, a begun step stays on the station that ran it
    last, for as long as that station is not stopped.
    """
    able = plant.step(*work.step_key).stations
    if len(able) == 1:
        return list(able)
    if state.pins and (pinned := _pinned_station(plant, state, work)):
        return [pinned]
    last = _last_station(plant, state, work) if plant.settings.sublots != "free" else None
    if last is not None and last in able and not is_stopped(plant, state, last):
        return [last]
    return list(able)


def upstream(work: SublotJob) -> Iterator[SublotJob]:
    """The unfinished sublots that it waits for, step by step back to those that stations hold."""
    waiting = [work]
    while waiting:
        feeders = {each.number: each for later in waiting for each in later.feeders()}
        yield from (each for each in feeders.values() if each.sublot.phase != "done")
        waiting = [each for each in feeders.values() if each.sublot.phase == "open"]


def waits_for_resume(work: SublotJob) -> bool:
    """Whether it is set aside, or needs pieces that are."""
    return any(each.sublot.aside for each in (work, *upstream(work)))


def is_stuck(plant: Plant, state: State, work: SublotJob) -> bool:
    """Whether it is set aside, or its pieces are stuck: set aside, paused or before a stop."""

    def cannot_move(each: SublotJob) -> bool:
        if each.sublot.phase != "open":
            return is_blocked(plant, state, each.sublot.station or "")
        able = able_stations(plant, state, each)
        return each.sublot.aside or all(is_blocked(plant, state, name) for name in able)

    return work.sublot.aside or any(map(cannot_move, upstream(work)))


def rest_of_step(plant: Plant, state: State, work: SublotJob, station: str) -> Iterator[SublotJob]:
    """The sublots of its step that `station` is to run back to back, in their order.

    Those that are held up are passed over, and one that is pinned for later ends the run.
    """
    waiting = [each for each in work.siblings() if each.sublot.phase == "open"]
    if not waiting or station not in able_stations(plant, state, waiting[0]):
        return
    free = state.now
    held = current_job(plant, state, station)
    if held and station in plant.step(*held.step_key).stations:
        free += plant.duration(held.step_key, station, held.sublot.left)
    for each in waiting:
        pin = pin_of(plant, state, each)
        if pin and pin.start > free + TOLERANCE:
            return
        if not is_stuck(plant, state, each):
            free += plant.duration(each.step_key, station, each.sublot.left)
            yield each


def follow_up(plant: Plant, state: State, station: str) -> SublotJob | None:
    """The sublot that the station must take next, because its step runs back to back."""
    record = state.stations.get(station)
    if plant.settings.sublots != "together" or record is None or record.last_job is None:
        return None
    last = find_job(plant, state, record.last_job)
    if last is None or last.sublot.phase != "done" or state.orders[last.lot.order].status != "open":
        return None
    return next(rest_of_step(plant, state, last, station), None)
