"""The rules of sublots and stations."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import pairwise

from twin.checker.crews import CrewCheck
from twin.checker.roster import Missing, orders_with_room
from twin.checker.stations import minutes_spent, stops
from twin.plant.model import Plant
from twin.state.model import Lot, State, Sublot
from twin.state.schedule import Operation, Schedule, sublot_job_id
from twin.times import work_between

SLACK = 2e-3
"""Minutes by which a time may be off, since files round them."""

Faults = Iterator[str]


def find_faults(
    plant: Plant, state: State, schedule: Schedule, left_out: Collection[str] = ()
) -> list[str]:
    """The faults of a schedule of all that is open in `state`.

    The orders `left_out` may lack sublots, but only where the plant's roster has no room for them.
    """
    check = _Check(plant, state, schedule)
    if faults := list(check.completeness(left_out)):
        return faults
    families = (
        check.sublots_in_hand,
        check.stations_in_use,
        check.pins,
        check.durations,
        check.precedence,
        check.sequences,
        check.sublot_mode,
        check.crews.rules,
    )
    return [fault for family in families for fault in family()]


def find_gaps(plant: Plant, state: State, schedule: Schedule) -> list[str]:
    """What keeps a schedule from being one of this floor at all, whatever its times."""
    return list(_Check(plant, state, schedule).completeness(()))


def _lots(plant: Plant, state: State) -> Iterator[Lot]:
    yield from (lot for lot in state.lots.values() if state.orders[lot.order].status == "open")
    for order in state.orders.values():
        if pieces := order.to_release:
            sizes = tuple(step.sublot or pieces for step in plant.routings[order.terms.product])
            steps = [
                [Sublot(n) for n in [size] * (pieces // size) + [pieces % size] if n]
                for size in sizes
            ]
            yield Lot(order.id, order.serial, order.terms.product, pieces, sizes, steps)


def _unfinished(lot: Lot) -> Iterator[tuple[str, int, Sublot]]:
    """The job, step and record of each sublot that is not done."""
    for step, sublots in enumerate(lot.steps, 1):
        for number, sublot in enumerate(sublots, 1):
            if sublot.phase != "done":
                yield sublot_job_id(lot.order, step, number, lot.serial), step, sublot


def _begin(operation: Operation) -> float:
    """When it takes its station, for the setup if it has one."""
    if operation.setup_start is None:
        return operation.start
    return min(operation.setup_start, operation.start)


class _Check:
    def __init__(self, plant: Plant, state: State, schedule: Schedule) -> None:
        self.plant, self.state = plant, state
        self.lots = {(lot.order, lot.serial): lot for lot in _lots(plant, state)}
        self.stops = {name: stops(plant, state, name) for name in plant.stations}
        # A sublot that is running when its order is held or cancelled runs to its end. A schedule
        # may show it or not, and must leave its station the time in either case.
        self.leftovers = {
            job: (lot, step, sublot)
            for lot in state.lots.values()
            if state.orders[lot.order].status != "open"
            for job, step, sublot in _unfinished(lot)
            if sublot.phase != "open"
        }
        operations = [each for each in schedule.operations if each.job not in self.leftovers]
        self.schedule = Schedule(operations, schedule.tending)
        self.operations = {each.job: each for each in operations}
        self.queues = self.schedule.by_station()
        self.crews = CrewCheck(plant, state, self.schedule, SLACK)

    def kind(self, operation: Operation) -> tuple[str, int]:
        return self.lots[operation.order, operation.lot].product, operation.step

    def siblings(self, operation: Operation) -> list[Sublot]:
        return self.lots[operation.order, operation.lot].steps[operation.step - 1]

    def sublot(self, operation: Operation) -> Sublot:
        return self.siblings(operation)[operation.sublot - 1]

    def has_begun(self, operation: Operation) -> bool:
        return self.sublot(operation).phase != "open"

    def worked(self, operation: Operation, start: float, end: float, setup: bool) -> float:
        spans = (
            self.crews.tended(operation, start, end, setup) if self.plant.crewed else [(start, end)]
        )
        return sum(work_between(*span, self.stops[operation.station]) for span in spans)

    def open_minutes(self, station: str, until: float) -> float:
        """How long the station could work from now on."""
        return work_between(self.state.now, until, self.stops[station])

    def completeness(self, left_out: Collection[str]) -> Faults:
        wanted = {
            job: (lot.order, sublot.left)
            for lot in self.lots.values()
            for job, _, sublot in _unfinished(lot)
        }
        counts = Counter(each.job for each in self.schedule.operations)
        faults = list(self._wrong_operations(wanted, counts))
        # Room in the roster can be judged only beside operations that make sense.
        excused = left_out if faults else self._without_room(left_out)
        for job, (order, _) in wanted.items():
            if job in counts or order in excused:
                continue
            if order in left_out and self.plant.crewed:
                yield f"{job} is missing, though the roster has room for {order}"
            else:
                yield f"{job} is missing"
        yield from faults

    def _without_room(self, left_out: Collection[str]) -> set[str]:
        if not left_out or not self.plant.crewed:
            return set()
        missing: dict[str, list[Missing]] = {}
        for lot in self.lots.values():
            release = self.state.orders[lot.order].terms.release or 0.0
            for job, step, sublot in _unfinished(lot):
                if lot.order in left_out and job not in self.operations:
                    able = list(self.plant.step(lot.product, step).stations)
                    stations = [sublot.station] if sublot.station in able else able
                    pin = self.state.pins.get(job)
                    not_before = max(release, pin.start if pin else 0.0)
                    missing.setdefault(lot.order, []).append(
                        Missing((lot.product, step), sublot.left, stations, not_before)
                    )
        with_room = orders_with_room(
            self.plant, self.state, self.schedule, missing, self._unscheduled_in_hand()
        )
        return missing.keys() - with_room

    def _unscheduled_in_hand(self) -> dict[str, list[Missing]]:
        in_hand: dict[str, list[Missing]] = {}
        for lot in self.state.lots.values():
            for job, step, sublot in _unfinished(lot):
                if sublot.is_at_station and sublot.station and job not in self.operations:
                    in_hand.setdefault(lot.order, []).append(
                        Missing((lot.product, step), sublot.left, [sublot.station], 0.0)
                    )
        return in_hand

    def _wrong_operations(self, wanted: dict[str, tuple[str, int]], counts: Counter[str]) -> Faults:
        for job, each in self.operations.items():
            if job not in wanted or counts[job] > 1:
                yield (
                    f"{job} stands twice"
                    if job in wanted
                    else f"{job} is no sublot of an open order"
                )
            elif each.quantity != wanted[job][1]:
                yield f"{job} has {each.quantity} pieces, not {wanted[job][1]}"
            elif each.station not in self.plant.step(*self.kind(each)).stations:
                yield f"{job} cannot run on {each.station}"
            elif not all(map(math.isfinite, (each.setup_start or 0.0, each.start, each.end))):
                yield f"{job} has a time that is no number"

    def sublots_in_hand(self) -> Faults:
        """What a station has been given stays there, comes first, and goes on if it is running."""
        for job, each in self.operations.items():
            sublot = self.sublot(each)
            if sublot.phase == "open":
                continue
            first = self.queues[each.station][0]
            goes_on = sublot.phase == "working" and not self.plant.crewed
            if each.station != sublot.station:
                yield f"{job} is on {sublot.station} already, and cannot move to {each.station}"
            elif first.start < each.start - SLACK:
                yield f"{first.job} comes before {job}, which is on {each.station} already"
            elif goes_on and self.open_minutes(each.station, each.start) > 5 * SLACK:
                yield f"{job} is running, but goes on only later"

    def stations_in_use(self) -> Faults:
        """A setup under way takes its time, and so does the sublot of a stopped order."""
        for name, (first, *_) in self.queues.items():
            station = self.state.station(name)
            if station.setup and station.set_up_for == self.kind(first):
                left = station.setup - minutes_spent(self.plant, self.state, name)
                if self.open_minutes(name, first.start) < left - 5 * SLACK:
                    yield f"{first.job} starts before {name} has ended its setup"
        for job, (lot, step, sublot) in self.leftovers.items():
            name = sublot.station or ""
            if sublot.phase == "working" and name in self.queues:
                first = self.queues[name][0]
                needed = sublot.left * self.plant.step(lot.product, step).learned_minutes[name]
                left = needed - minutes_spent(self.plant, self.state, name)
                if self.open_minutes(name, first.start) < left - 5 * SLACK:
                    yield f"{first.job} starts before {name} has ended {job}"

    def pins(self) -> Faults:
        """A start after the pin's time is no fault, since the floor may leave no other choice."""
        for job, pin in self.state.pins.items():
            each = self.operations.get(job)
            if each is None or self.has_begun(each):
                continue
            if each.station == pin.station:
                if each.start < pin.start - SLACK:
                    yield f"{job} starts before the time that it is pinned to"
                continue
            able = pin.station in self.plant.step(*self.kind(each)).stations
            if able and not self._follows_another_pin(each):
                yield f"{job} is pinned to {pin.station}, but runs on {each.station}"

    def _follows_another_pin(self, operation: Operation) -> bool:
        """Whether another waiting sublot of its step, which it must stay with, is pinned there."""
        if self.plant.settings.sublots == "free":
            return False
        for number, sibling in enumerate(self.siblings(operation), 1):
            job = sublot_job_id(operation.order, operation.step, number, operation.lot)
            pin = self.state.pins.get(job)
            if sibling.phase == "open" and pin and pin.station == operation.station:
                return True
        return False

    def durations(self) -> Faults:
        for job, each in self.operations.items():
            whole = each.quantity * self.plant.step(*self.kind(each)).learned_minutes[each.station]
            needed = whole
            if self.sublot(each).phase == "working":
                needed = max(whole - minutes_spent(self.plant, self.state, each.station), 0.0)
            worked = self.worked(each, each.start, each.end, setup=False)
            if each.end < each.start or not needed - 5 * SLACK <= worked <= whole + 5 * SLACK:
                yield f"{job} is worked on for {worked:.2f} minutes, not {needed:.2f}"

    def precedence(self) -> Faults:
        for job, each in self.operations.items():
            lot, begun = self.lots[each.order, each.lot], self.has_begun(each)
            release = 0.0 if begun else self.state.orders[each.order].terms.release or 0.0
            if each.start < max(release, self.state.now) - SLACK:
                yield f"{job} starts before its order is released"
            size, before = lot.sizes[each.step - 1], lot.sizes[each.step - 2]
            pieces = range((each.sublot - 1) * size, min(each.sublot * size, lot.quantity))
            for number in (
                range(pieces[0] // before, pieces[-1] // before + 1) if each.step > 1 else ()
            ):
                sublot, feeder = (
                    lot.steps[each.step - 2][number],
                    sublot_job_id(each.order, each.step - 1, number + 1, each.lot),
                )
                if begun or sublot.phase == "done" and not sublot.good:
                    continue
                planned = self.operations.get(feeder)
                origin, ended = (
                    (planned.station, planned.end) if planned else (sublot.station, sublot.ended)
                )
                unplanned = planned is None and sublot.phase != "done"
                if (
                    unplanned
                    or each.start < ended + self.plant.walk(None, origin, each.station) - SLACK
                ):
                    yield f"{job} starts before the pieces of {feeder} are there"

    def sequences(self) -> Faults:
        for station, queue in self.queues.items():
            kind, free = self.state.station(station).set_up_for, self.state.now
            for each in queue:
                begins = _begin(each)
                due = self.plant.setups.minutes(station, kind, self.kind(each))
                if begins < free - SLACK:
                    yield f"{each.job} overlaps what {station} does before it"
                if self.worked(each, begins, each.start, setup=True) < due - 5 * SLACK:
                    yield f"{each.job} lacks its setup of {due:g} minutes on {station}"
                kind, free = self.kind(each), each.end

    def sublot_mode(self) -> Faults:
        mode, runs = self.plant.settings.sublots, Counter[tuple[str, int, int]]()
        places: dict[tuple[str, int, int], set[str]] = {}
        for station, queue in self.queues.items():
            steps = [(each.order, each.lot, each.step) for each in queue]
            runs.update(
                step for before, step in pairwise([None, *steps]) if step and step != before
            )
            for key in steps:
                places.setdefault(key, set()).add(station)
        # A pin outranks the rule that a step runs back to back on the pin's station.
        pinned = {pin.station for job, pin in self.state.pins.items() if job in self.operations}
        for (order, serial, step), stations in places.items():
            if any(each.phase != "open" for each in self.lots[order, serial].steps[step - 1]):
                continue  # The floor has had its say.
            if mode != "free" and len(stations) > 1:
                yield f"step {step} of {order} is spread over {len(stations)} stations"
            elif mode == "together" and runs[order, serial, step] > 1 and not stations & pinned:
                yield f"other work comes between the sublots of step {step} of {order}"
