"""Whether the roster of a crewed plant has room for the orders that a schedule leaves out.

A planner may leave an order out if the crews cannot do it. To catch a planner that gives up too
easily, the checker tries to fit the order in. It lays the missing sublots, one after another, into
the time that the schedule leaves free: after each station's last operation, while an able worker
is on duty and tends nothing.

The test must never blame a sound planner, so every doubt counts against there being room. The
order has room only if it fits on whichever stations it might have been given, and if it cannot be
waiting at a station behind an order that does not fit. Work that needs a crew of several, or a
station whose own shifts come to an end, is such a doubt.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from twin.checker.candidate import Candidate, unfinished_sublots
from twin.checker.duties import shifts_by_worker
from twin.checker.hours import closes_for_good
from twin.checker.rules import CELL_SIZE, StepKey
from twin.checker.spans import NEVER, Span, Spans, end_of_work, outside, union

MARGIN = 0.1
"""Minutes added to each sublot, since even one of no length needs someone there for a moment."""


class _Missing(NamedTuple):
    """A sublot that the schedule lacks."""

    step: StepKey
    quantity: int
    stations: list[str]
    """Those on which it may run."""
    not_before: float


def orders_without_room(candidate: Candidate, left_out: Collection[str]) -> set[str]:
    """Those of the orders `left_out` whose missing sublots the roster may be unable to take."""
    if not left_out:
        return set()
    missing = _missing_sublots(candidate, left_out)
    needed = _stations_of(sublot for sublots in missing.values() for sublot in sublots)
    if any(closes_for_good(candidate.plant, station) for station in needed):
        return set(left_out)
    if not candidate.rules.has_crews:
        return set()
    free_time = _FreeTime(candidate)
    # Where the planner has placed something, it may have had reason to choose the worst station.
    is_empty = not candidate.schedule.operations and not candidate.schedule.tending
    choose = min if is_empty else max
    too_long = {
        order for order, sublots in missing.items() if not free_time.fits(order, sublots, choose)
    }
    stuck_stations = _stuck_stations(candidate, free_time, too_long)
    blocked = _orders_using(stuck_stations, missing, but=too_long)
    without_room = too_long | blocked
    if is_empty:
        return without_room
    # An order without room may stand in the queues of its stations, and hold up those behind it.
    blocked |= {order for order in too_long if free_time.can_be_queued(order)}
    while blocked:
        stations = _stations_of(sublot for order in blocked for sublot in missing[order])
        blocked = _orders_using(stations, missing, but=without_room)
        without_room |= blocked
    return without_room


def _missing_sublots(candidate: Candidate, orders: Collection[str]) -> dict[str, list[_Missing]]:
    """What the schedule lacks of each of `orders`, step by step."""
    missing: dict[str, list[_Missing]] = {}
    for lot in candidate.lots.values():
        if lot.order not in orders:
            continue
        for job, _, step, sublot in unfinished_sublots(lot):
            if job in candidate.operations:
                continue
            stations = candidate.rules.able_stations((lot.product, step, lot.order))
            if sublot.station in stations:
                stations = [sublot.station]
            pin = candidate.state.pins.get(job)
            not_before = max(candidate.release(lot.order), pin.start if pin else 0.0)
            lacking = _Missing((lot.product, step, lot.order), sublot.left, stations, not_before)
            missing.setdefault(lot.order, []).append(lacking)
    return missing


def _stuck_stations(candidate: Candidate, free_time: "_FreeTime", too_long: set[str]) -> set[str]:
    """The stations that can do nothing else, because their current job finds no room."""
    stuck = set()
    for lot in candidate.state.lots.values():
        for job, _, step, sublot in unfinished_sublots(lot):
            if not sublot.is_at_station or not sublot.station or job in candidate.operations:
                continue
            current = _Missing(
                (lot.product, step, lot.order), sublot.left, [sublot.station], not_before=0.0
            )
            if lot.order in too_long or not free_time.fits(lot.order, [current], choose=min):
                stuck.add(sublot.station)
    return stuck


def _stations_of(sublots: Iterable[_Missing]) -> set[str]:
    return {station for sublot in sublots for station in sublot.stations}


def _orders_using(
    stations: set[str], missing: Mapping[str, list[_Missing]], but: set[str]
) -> set[str]:
    """The orders, other than those in `but`, that may need one of the stations."""
    return {order for order in missing.keys() - but if stations & _stations_of(missing[order])}


def _free_spans(candidate: Candidate) -> dict[str, list[Span]]:
    """For each worker with a shift ahead, when they are at work and tend nothing."""
    tending = defaultdict(list)
    for row in candidate.schedule.tending:
        tending[row.worker].append((row.start, row.end))
    state = candidate.state
    free: dict[str, list[Span]] = {}
    for name, shifts in shifts_by_worker(candidate.rules).items():
        taken = union([*state.worker(name).absences, *tending[name]])
        free[name] = []
        for shift in shifts:
            for start, end in outside(shift.breaks, max(shift.start, state.now), shift.end):
                free[name] += outside(taken, start, end)
    return free


class _FreeTime:
    """The time of stations and workers that a schedule leaves free."""

    def __init__(self, candidate: Candidate) -> None:
        self._plant = candidate.plant
        self._state = candidate.state
        self._rules = candidate.rules
        self._queues = candidate.queues
        self._finishes = candidate.schedule.finishes()
        self._free_spans = _free_spans(candidate)
        self._pauses: dict[tuple[str, str, bool], Spans] = {}

    def can_be_queued(self, order: str) -> bool:
        """Whether someone may work on it: a qualified worker, or a team whatever its skills."""
        product = self._state.orders[order].terms.product
        workers = self._free_spans.keys()
        stations = {name for step in self._rules.routing(product, order) for name in step.stations}
        posts = itertools.product(workers, stations)
        if any(self._rules.is_qualified(name, product, station) for name, station in posts):
            return True
        has_cell = any(len(group) == CELL_SIZE for group in self._plant.groups.values())
        return has_cell and any(self._plant.workers[name].team for name in workers)

    def fits(
        self, order: str, sublots: list[_Missing], choose: Callable[[list[float]], float]
    ) -> bool:
        """Whether the sublots end in time, one after another, after the order's last operation.

        `choose` picks a sublot's end from its ends on each of its stations.
        """
        at = self._finishes.get(order, self._state.now)
        previous = None
        for sublot in sublots:
            at = choose([self._end_on(name, sublot, previous, at) for name in sublot.stations])
            if at == NEVER:
                return False
            previous = sublot
        return True

    def _end_on(
        self, station: str, sublot: _Missing, previous: _Missing | None, at: float
    ) -> float:
        """When a sublot would end on a station, if the `previous` one ends `at`."""
        product, _, _ = sublot.step
        at = max(at + self._longest_lag(sublot.step, station), sublot.not_before)
        minutes = self._rules.processing_minutes(sublot.step, station, sublot.quantity) + MARGIN
        if self._rules.is_outside(station):
            return end_of_work(self._rules.stops[station], at, MARGIN) + minutes
        if self._rules.crew_size(sublot.step, station) > 1:
            return NEVER
        if station in self._queues:
            at = max(at, self._queues[station][-1].end)
        if setup := self._setup_minutes(station, sublot, previous):
            at = end_of_work(self._pauses_of(station, product, setup=True), at, setup)
        return end_of_work(self._pauses_of(station, product, setup=False), at, minutes)

    def _longest_lag(self, step: StepKey, station: str) -> float:
        """The lag before a step, from the worst station of the step before it."""
        product, number, order = step
        earlier = [each for each in self._rules.routing(product, order) if each.key[1] < number]
        if not earlier:
            return 0.0
        before = (product, earlier[-1].key[1], order)
        origins = self._rules.able_stations(before)
        return max(self._rules.lag_minutes(before, origin, station) for origin in origins)

    def _setup_minutes(self, station: str, sublot: _Missing, previous: _Missing | None) -> float:
        record = self._state.station(station)
        set_up_for = self._rules.set_up_for(station)
        under_way = record.setup
        if station in self._queues:
            last = self._queues[station][-1]
            set_up_for = (self._state.orders[last.order].terms.product, last.step, last.order)
            under_way = 0.0  # The schedule has made time for it.
        if previous and station in previous.stations:
            set_up_for = previous.step
        return self._rules.setup_minutes(station, set_up_for, sublot.step) + under_way

    def _pauses_of(self, station: str, product: str, setup: bool) -> Spans:
        """When the station stops or no able worker is free. The last of these never ends."""
        key = (station, product, setup)
        if key not in self._pauses:
            able = self._able_workers(product, station, setup)
            free = union(span for name in able for span in self._free_spans.get(name, ()))
            nobody_free = outside(free, self._state.now, NEVER)
            self._pauses[key] = union([*nobody_free, *self._rules.stops[station]])
        return self._pauses[key]

    def _able_workers(self, product: str, station: str, setup: bool) -> set[str]:
        if setup:
            return self._rules.able_setters(product, station)
        workers = self._free_spans
        return {name for name in workers if self._rules.is_qualified(name, product, station)}
