"""How a run went."""

from dataclasses import dataclass

from twin.floor.shifts import crew, horizon
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.plan import Quantities
from twin.times import merged, work_between


@dataclass(frozen=True)
class Outcome:
    """What was done from one state to the end of its horizon. Times are instants.

    `finish` holds the orders that were completed, `left` the pieces that others still lack.
    """

    start: float
    finished: int
    earned_minutes: float
    end: float
    waiting_percent: float
    utilisation: dict[str, float]
    finish: dict[str, float]
    left: dict[str, int]
    released: dict[str, Quantities]
    remaining: dict[str, float]

    @property
    def unfinished(self) -> int:
        return sum(self.left.values())

    @property
    def remaining_minutes(self) -> float:
        return sum(self.remaining.values())


def remaining_time(plant: Plant, state: State, shift: Shift, last_finish: float | None) -> float:
    """The end of a shift after its last piece, unless it is too short for any piece."""
    gap = work_between(max(last_finish or 0.0, shift.start, state.now), shift.end, shift.breaks)
    products = {order.terms.product for order in state.orders.values()} & plant.routings.keys()
    usable = gap > 0 and any(
        plant.piece_minutes(worker, product) <= gap
        for worker in crew(plant, state, shift)
        for product in products
        if plant.skill(worker, product) > 0
    )
    return gap if usable else 0.0


def open_minutes(shifts: list[Shift], start: float, end: float) -> float:
    """How long at least one of `shifts` runs from `start` to `end`."""
    return end - start - work_between(start, end, merged((s.start, s.end) for s in shifts))


def percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole > 0 else 0.0


def idle_percent(utilisation: dict[str, float]) -> float:
    """In a queued plant it is the stations that wait: all of their time but processing."""
    return 100 - sum(utilisation.values()) / len(utilisation)


def measure(plant: Plant, before: State, after: State) -> Outcome:
    """The outcome of a run that led from `before` to `after`."""
    shifts = horizon(plant, before)
    end = max(after.last_finish or 0.0, before.now)
    available = end - before.now if plant.queued else open_minutes(shifts, before.now, end)
    waited = sum(w.waited - before.worker(name).waited for name, w in after.workers.items())
    attended = sum(w.attended - before.worker(name).attended for name, w in after.workers.items())
    tallies = {s.id: after.tallies[s.id] for s in shifts if s.id in after.tallies}
    orders = [order for order in after.orders.values() if order.status != "cancelled"]
    use = {
        n: percent(after.station(n).worked - before.station(n).worked, available)
        for n in plant.work_stations
    }
    return Outcome(
        start=before.now,
        finished=after.finished - before.finished,
        earned_minutes=after.earned - before.earned,
        end=end,
        waiting_percent=idle_percent(use) if plant.queued else percent(waited, attended),
        utilisation=use,
        finish={order.id: order.changed for order in orders if order.complete},
        left={o.id: o.terms.quantity - o.finished for o in orders if not o.complete},
        released={key: dict(tally.released) for key, tally in tallies.items()},
        remaining={
            shift.id: remaining_time(plant, before, shift, tallies[shift.id].last_finish)
            for shift in shifts
            if shift.id in tallies and not plant.queued
        },
    )
