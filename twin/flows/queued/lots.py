"""The sublots of a floor: which there are, and where and when each may run.

A lot enters the state only when its first sublot is given out. Until then it is the order's "next
lot", made up on demand from the unreleased pieces, so a change of the order needs no event to mend
it. Dispatchers and planners see both sorts alike.

A sublot is "open" while it waits, then "assigned" to a station, "working", and "done". It may start
once its feeders (the sublots of the step before that have its pieces) are done and their lag has
passed. The routing, a supervisor's pins and the plant's sublot rule say where:

- "free": on any station that can do the step.
- "one-station": all sublots of a step on the same station.
- "together": on the same station, with no other work between them.

A subcontractor takes each sublot as it comes, so there "together" is the same as "one-station".
"""

import math
from collections.abc import Container, Iterator
from functools import lru_cache

from twin.flows.queued.staffable import staffable_stations
from twin.flows.queued.yields import expected_good
from twin.plant.model import Plant
from twin.plant.routings import Routing, pieces_to_start
from twin.state.model import Lot, Order, Pin, State, lot_key, new_lot
from twin.state.sublots import SublotJob, job_in, parse_job
from twin.times import NEVER, TOLERANCE

_unopened_lot = lru_cache(maxsize=10_000)(new_lot)
"""Every dispatch looks at every order's next lot, so these are built once and shared."""


# Which lots and sublots there are.


def sublot_sizes(routing: Routing, quantity: int) -> tuple[int, ...]:
    """For each step, the pieces in a full sublot of a lot of `quantity`."""
    return tuple(min(step.sublot or quantity, quantity) for step in routing)


def sublot_count(routing: Routing, good: int) -> int:
    """How many sublots a lot has in all its steps, that is started for so many good pieces."""
    if not good:
        return 0
    quantity = pieces_to_start(routing, good)
    return sum(math.ceil(quantity / size) for size in sublot_sizes(routing, quantity))


def pieces_to_release(plant: Plant, state: State, order: Order) -> int:
    """The pieces that the order has yet to start, with enough more for the scrap to be expected."""
    planned = plant.with_planned_scrap
    if not planned or plant.routing_name(order.terms.product, order.id) not in planned:
        return order.to_release
    if order.status != "open":
        return 0
    routing = plant.routing(order.terms.product, order.id)
    return pieces_to_start(routing, max(good_pieces_lacking(plant, state, order), 0))


def good_pieces_lacking(plant: Plant, state: State, order: Order) -> int:
    """The ordered pieces that are neither finished nor expected. Negative for a surplus."""
    lacking = order.terms.quantity - order.finished - order.running
    if plant.routing_name(order.terms.product, order.id) in plant.with_planned_scrap:
        routing = plant.routing(order.terms.product, order.id)
        for serial in range(order.serial):
            if lot := state.lots.get(lot_key(order.id, serial)):
                lacking += lot.running - expected_good(routing, lot)
    return lacking


def unopened_lot(plant: Plant, order: Order, quantity: int) -> Lot:
    """The order's next lot, if it had so many pieces. It is shared: never change it."""
    product = order.terms.product
    routing = plant.routing(product, order.id)
    sizes = sublot_sizes(routing, quantity)
    counts_from_one = routing[-1].number == len(routing)
    numbers = () if counts_from_one else tuple(step.number for step in routing)
    return _unopened_lot(order.id, order.serial, product, quantity, sizes, numbers)


def next_lot(plant: Plant, state: State, order: Order) -> Lot | None:
    """The lot that the order's unreleased pieces will form, if it has any."""
    quantity = pieces_to_release(plant, state, order)
    return unopened_lot(plant, order, quantity) if quantity else None


def open_lots(plant: Plant, state: State, routings: Container[str] | None = None) -> Iterator[Lot]:
    """The lots of the orders that are neither on hold nor cancelled, begun ones first.

    With the names of `routings`, only the lots that take one of these.
    """
    if routings is None:
        routings = plant.routings
    # Every dispatch comes through here, so only an order with its own routing costs a call.
    own = plant.orders_with_own_routing
    for lot in state.lots.values():
        name = plant.routing_name(lot.product, lot.order) if lot.order in own else lot.product
        if name in routings and state.orders[lot.order].status == "open":
            yield lot
    for order in state.orders.values():
        product = order.terms.product
        name = plant.routing_name(product, order.id) if order.id in own else product
        if name in routings and (order.to_release or name in plant.with_planned_scrap):
            unopened = next_lot(plant, state, order)
            if unopened is not None:
                yield unopened


def sublot_job(
    plant: Plant, state: State, order: str, serial: int, step: int, number: int
) -> SublotJob | None:
    """A sublot of a lot in the state or of the order's next lot; None if there is no such one."""
    lot = state.lots.get(lot_key(order, serial))
    if lot is None:
        record = state.orders.get(order)
        if record and record.serial == serial:
            lot = next_lot(plant, state, record)
    return None if lot is None else job_in(lot, step, number)


def find_job(plant: Plant, state: State, job_id: str) -> SublotJob | None:
    """The sublot with this job id; None if there is no such one."""
    parts = parse_job(job_id)
    if parts is None:
        return None
    order, serial, step, number = parts
    return sublot_job(plant, state, order, serial, step, number)


def current_job(plant: Plant, state: State, station: str) -> SublotJob | None:
    """The sublot that the station has been given, whether it has started or not."""
    record = state.stations.get(station)
    if record is None or not record.working or not plant.queued:
        return None
    return find_job(plant, state, record.working[0])


def away_at(plant: Plant, state: State, station: str) -> list[SublotJob]:
    """The sublots that a subcontractor has, in the order in which they went."""
    jobs = (find_job(plant, state, job_id) for job_id in state.station(station).away)
    return [job for job in jobs if job]


def earned_by_a_piece(plant: Plant, lot: Lot) -> float:
    """The standard minutes of one of the lot's pieces. They share the fixed minutes."""
    minutes = plant.standard_minutes[plant.routing_name(lot.product, lot.order)]
    for step, sublots in zip(plant.routing(lot.product, lot.order), lot.steps, strict=False):
        if step.table_fixed:
            fixed = sum(step.table_fixed.values()) / len(step.stations)
            minutes -= fixed * (1 - len(sublots) / lot.quantity)
    return minutes


# When a sublot may start.


def free_at(plant: Plant, job: SublotJob) -> float:
    """When the wait after the step of a sublot that has ended is over."""
    sublot = job.sublot
    if sublot.free_at is not None:
        return sublot.free_at
    return sublot.ended + plant.lag(job.step_key, sublot.station)


def arrival(
    plant: Plant, state: State, job: SublotJob, station: str, known_only: bool = False
) -> float:
    """When the order is released and all the sublot's pieces are at `station`.

    It is NEVER while a feeder is not done. With `known_only`, such feeders are left out instead.
    """
    at = state.orders[job.lot.order].terms.release or 0.0
    for feeder in job.feeders():
        sublot = feeder.sublot
        if sublot.phase != "done":
            if not known_only:
                return NEVER
        elif sublot.good or (job.lot.as_expected and sublot.scrap):
            # A schedule cannot know that all of a feeder will be scrap, so it waits for that too.
            at = max(at, free_at(plant, feeder) + plant.walk(None, sublot.station, station))
    return at


def not_before(plant: Plant, state: State, job: SublotJob, station: str) -> float:
    """When the sublot may start at `station`: its pieces are there, and its pin's time has come."""
    pin = pin_of(plant, state, job)
    return max(arrival(plant, state, job, station), pin.start if pin else 0.0)


# Where a sublot may run.


def able_stations(plant: Plant, state: State, job: SublotJob) -> list[str]:
    """The stations on which the sublot may run.

    A pin decides first. Unless sublots are free, a begun step stays on the station that ran it
    last, for as long as that station is not stopped. So does one that `progress` has running.
    """
    able = plant.step(*job.step_key).stations
    if len(able) == 1:
        return list(able)
    pinned = _pinned_station(plant, state, job) if state.pins else None
    if pinned:
        return [pinned]
    if plant.settings.sublots != "free":
        last = _last_station(plant, state, job)
    else:
        last = job.sublot.head_start.station if job.sublot.head_start else None
    if last is not None and last in able and not is_stopped(plant, state, last):
        return [last]
    if plant.has_crew_rules:
        return staffable_stations(plant, plant.step(*job.step_key).key)
    return list(able)


def pin_of(plant: Plant, state: State, job: SublotJob) -> Pin | None:
    """The pin of a waiting sublot, unless the routing or a pin before it rules its station out."""
    if not state.pins or job.sublot.phase != "open":
        return None
    pin = state.pins.get(job.id)
    if pin and pin.station == _pinned_station(plant, state, job):
        return pin
    return None


def _pinned_station(plant: Plant, state: State, job: SublotJob) -> str | None:
    """Where a pin sends the sublot. Unless sublots are free, a step's first pin takes it all."""
    able = plant.step(*job.step_key).stations
    bound_together = [job] if plant.settings.sublots == "free" else job.siblings()
    for sibling in bound_together:
        pin = state.pins.get(sibling.id)
        if pin and pin.station in able and sibling.sublot.phase == "open":
            return pin.station
    return None


def _last_station(plant: Plant, state: State, job: SublotJob) -> str | None:
    """The station that works on the sublot's step now, or else the one that did so last."""
    last = None
    latest_end = -NEVER
    for sublot in job.lot.steps[job.position - 1]:
        if sublot.station is None:
            continue
        is_under_way = sublot.is_at_station and not is_stopped(plant, state, sublot.station)
        end = NEVER if is_under_way else sublot.ended
        if end >= latest_end:
            last = sublot.station
            latest_end = end
    return last


# What keeps a sublot from moving.


def is_stopped(plant: Plant, state: State, station: str) -> bool:
    """Whether the station has an outage, or is in a long downtime that a supervisor marked.

    Long is longer than a usual repair. The stops of the downtime table do not count: every
    schedule is made around them.
    """
    record = state.stations.get(station)
    if record is None:
        return False
    if record.outage:
        return True
    for start, end in record.downtime:
        if start <= state.now < end and end - start > plant.settings.twin.repair_minutes:
            return True
    return False


def is_blocked(plant: Plant, state: State, station: str) -> bool:
    """Whether the station is stopped, or taken up by a sublot that is paused."""
    record = state.stations.get(station)
    return record is not None and (record.paused or is_stopped(plant, state, station))


def upstream(job: SublotJob) -> Iterator[SublotJob]:
    """The unfinished sublots that `job` waits for, step by step back to those at stations."""
    waiting = [job]
    while waiting:
        # Several sublots can have the same feeder, which must come only once.
        feeders = {feeder.number: feeder for later in waiting for feeder in later.feeders()}
        for feeder in feeders.values():
            if feeder.sublot.phase != "done":
                yield feeder
        waiting = [feeder for feeder in feeders.values() if feeder.sublot.phase == "open"]


def waits_for_resume(job: SublotJob) -> bool:
    """Whether the sublot is set aside, or needs pieces that are."""
    return job.sublot.aside or any(earlier.sublot.aside for earlier in upstream(job))


def is_stuck(plant: Plant, state: State, job: SublotJob) -> bool:
    """Whether the sublot is set aside, or needs pieces that cannot move."""
    return job.sublot.aside or any(_cannot_move(plant, state, earlier) for earlier in upstream(job))


def _cannot_move(plant: Plant, state: State, job: SublotJob) -> bool:
    """Whether the sublot is set aside, is at a blocked station, or can go only to blocked ones."""
    if job.sublot.away:
        return False
    if job.sublot.phase != "open":
        return is_blocked(plant, state, job.sublot.station or "")
    if job.sublot.aside:
        return True
    return all(is_blocked(plant, state, name) for name in able_stations(plant, state, job))


# The sublot rule "together".


def rest_of_step(plant: Plant, state: State, job: SublotJob, station: str) -> Iterator[SublotJob]:
    """The waiting sublots of the job's step that `station` is to run back to back, in order.

    Those that are stuck are passed over. One that is pinned for a time after the station would be
    free for it ends the run.
    """
    waiting = [sibling for sibling in job.siblings() if sibling.sublot.phase == "open"]
    if station in plant.outside:
        return
    if not waiting or station not in able_stations(plant, state, waiting[0]):
        return
    station_free = state.now
    current = current_job(plant, state, station)
    if current and station in plant.step(*current.step_key).stations:
        station_free += plant.duration(current.step_key, station, current.sublot.left)
    for sibling in waiting:
        pin = pin_of(plant, state, sibling)
        if pin and pin.start > station_free + TOLERANCE:
            return
        if not is_stuck(plant, state, sibling):
            station_free += plant.duration(sibling.step_key, station, sibling.sublot.left)
            yield sibling


def follow_up(plant: Plant, state: State, station: str) -> SublotJob | None:
    """The sublot that the station must take next, because its step runs back to back."""
    record = state.stations.get(station)
    if plant.settings.sublots != "together" or record is None or record.last_job is None:
        return None
    last = find_job(plant, state, record.last_job)
    if last is None or last.sublot.phase != "done" or state.orders[last.lot.order].status != "open":
        return None
    return next(rest_of_step(plant, state, last, station), None)
