"""The rules of sublots and stations."""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import pairwise

from twin.checker.crews import CrewCheck
from twin.floor import downtime
from twin.plant import Plant
from twin.schedule import Operation, Schedule, job_id
from twin.state import Lot, State, Sublot
from twin.times import work_between

SLACK = 2e-3
"""Minutes by which a time may be off, since files round them."""

Faults = Iterator[str]


def find_faults(
    plant: Plant, state: State, schedule: Schedule, left_out: Collection[str] = ()
) -> list[str]:
    """The faults of a schedule of all that is open in `state`, but for the orders `left_out`."""
    check = _Check(plant, state, schedule)
    if faults := list(check.completeness(left_out)):
        return faults
    families = (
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


class _Check:
    def __init__(self, plant: Plant, state: State, schedule: Schedule) -> None:
        self.plant, self.state, self.schedule = plant, state, schedule
        self.lots = {(lot.order, lot.serial): lot for lot in _lots(plant, state)}
        self.operations = {each.job: each for each in schedule.operations}
        self.crews = CrewCheck(plant, state, schedule, SLACK)

    def kind(self, operation: Operation) -> tuple[str, int]:
        return self.lots[operation.order, operation.lot].product, operation.step

    def has_begun(self, operation: Operation) -> bool:
        lot = self.lots[operation.order, operation.lot]
        return lot.steps[operation.step - 1][operation.sublot - 1].phase != "open"

    def worked(self, operation: Operation, start: float, end: float, setup: bool) -> float:
        stops = downtime(self.plant, self.state, operation.station)
        spans = (
            self.crews.tended(operation, start, end, setup) if self.plant.crewed else [(start, end)]
        )
        return sum(work_between(*span, stops) for span in spans)

    def completeness(self, left_out: Collection[str]) -> Faults:
        wanted = {
            job_id(lot.order, step, number, lot.serial): (lot.order, sublot.left)
            for lot in self.lots.values()
            for step, sublots in enumerate(lot.steps, 1)
            for number, sublot in enumerate(sublots, 1)
            if sublot.phase != "done"
        }
        counts = Counter(each.job for each in self.schedule.operations)
        yield from (
            f"{job} is missing"
            for job, (o, _) in wanted.items()
            if job not in counts and o not in left_out
        )
        for job, each in self.operations.items():
            if job not in wanted or counts[job] > 1:
                yield (
                    f"{job} stands twice"
                    if job in wanted
                    else f"{job} is no sublot of an open order"
                )
            elif each.quantity != wanted[job][1]:
                yield f"{job} has {each.quantity} pieces, not {wanted[job][1]}"
            elif each.station not in self.plant.step(*self.kind(each)).minutes:
                yield f"{job} cannot run on {each.station}"

    def durations(self) -> Faults:
        for job, each in self.operations.items():
            needed = each.quantity * self.plant.step(*self.kind(each)).expected[each.station]
            worked = self.worked(each, each.start, each.end, setup=False)
            short = worked < needed - 5 * SLACK and not self.has_begun(each)
            unseen_stop = self.state.station(each.station).outage is not None
            if short or each.end < each.start or worked > needed + 5 * SLACK and not unseen_stop:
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
                    job_id(each.order, each.step - 1, number + 1, each.lot),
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
        for station, queue in self.schedule.by_station().items():
            kind, free = self.state.station(station).kind, self.state.now
            for each in queue:
                begins = (
                    each.start if each.setup_start is None else min(each.setup_start, each.start)
                )
                due = self.plant.setups.minutes(station, kind, self.kind(each))
                if begins < free - SLACK:
                    yield f"{each.job} overlaps what {station} does before it"
                if self.worked(each, begins, each.start, setup=True) < due - 5 * SLACK:
                    yield f"{each.job} lacks its setup of {due:g} minutes on {station}"
                kind, free = self.kind(each), each.end

    def sublot_mode(self) -> Faults:
        mode, runs = self.plant.settings.sublots, Counter[tuple[str, int, int]]()
        places: dict[tuple[str, int, int], set[str]] = {}
        for station, queue in self.schedule.by_station().items():
            steps = [(each.order, each.lot, each.step) for each in queue]
            runs.update(
                step for before, step in pairwise([None, *steps]) if step and step != before
            )
            for key in steps:
                places.setdefault(key, set()).add(station)
        for (order, serial, step), stations in places.items():
            if any(each.phase != "open" for each in self.lots[order, serial].steps[step - 1]):
                continue  # The floor has had its say.
            if mode != "free" and len(stations) > 1:
                yield f"step {step} of {order} is spread over {len(stations)} stations"
            elif mode == "together" and runs[order, serial, step] > 1:
                yield f"other work comes between the sublots of step {step} of {order}"
