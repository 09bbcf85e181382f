"""Whether the roster of a crewed plant has room for the orders that a schedule leaves out.

The sublots that an order lacks are laid, one after another, into the time that the schedule leaves
free: after each station's last operation, while an able worker is on duty and tends nothing. If
they fit on whichever stations they might have been given, the order had to be scheduled, unless
it may be waiting at a station behind an order that does not fit.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from twin.checker.stations import stops
from twin.floor.shifts import crew, horizon
from twin.plant.model import Plant
from twin.plant.setups import StepKey
from twin.state.model import State
from twin.state.schedule import Schedule
from twin.times import NEVER, Pauses, Span, gaps, merged, work_end

MARGIN = 0.1
"""Minutes added to each sublot, since even one of no length needs someone there for a moment."""


class Missing(NamedTuple):
    """A sublot that the schedule lacks, and the stations on which it may run."""

    kind: StepKey
    quantity: int
    stations: list[str]
    not_before: float


def orders_with_room(
    plant: Plant,
    state: State,
    schedule: Schedule,
    missing: Mapping[str, list[Missing]],
    in_hand: Mapping[str, list[Missing]],
) -> set[str]:
    """Of the orders with `missing` sublots, those that the roster could have taken.

    `in_hand` has, by order, the sublots that stations hold and the schedule does not show.
    """
    free = _FreeTime(plant, state, schedule)
    is_empty = not schedule.operations and not schedule.tending
    choose = min if is_empty else max
    with_room = {name for name, lacks in missing.items() if free.end(name, lacks, choose) < NEVER}
    # A station can do nothing else while it holds a sublot for which there is no room.
    stuck = _stations(
        sublot
        for order, sublots in in_hand.items()
        for sublot in sublots
        if order in missing.keys() - with_room or free.end(order, [sublot], min) == NEVER
    )
    waiting = {order for order in with_room if stuck & _stations(missing[order])}
    with_room -= waiting
    if is_empty:
        return with_room
    waiting |= {order for order in missing.keys() - with_room if free.can_be_queued(order)}
    while waiting:
        blocked = _stations(each for order in waiting for each in missing[order])
        waiting = {order for order in with_room if blocked & _stations(missing[order])}
        with_room -= waiting
    return with_room


def _stations(sublots: Iterable[Missing]) -> set[str]:
    return {station for sublot in sublots for station in sublot.stations}


class _FreeTime:
    def __init__(self, plant: Plant, state: State, schedule: Schedule) -> None:
        self.plant, self.state = plant, state
        self.finishes = schedule.finishes()
        self.last = {station: queue[-1] for station, queue in schedule.by_station().items()}
        tending: dict[str, list[Span]] = {}
        for row in schedule.tending:
            tending.setdefault(row.worker, []).append((row.start, row.end))
        self.spans: dict[str, list[Span]] = {}
        for shift in horizon(plant, state):
            for name in crew(plant, state, shift):
                away = [*shift.breaks, *state.worker(name).absences, *tending.get(name, ())]
                own = self.spans.setdefault(name, [])
                own += gaps(merged(away), max(shift.start, state.now), shift.end)
        self._pauses: dict[tuple[str, str, bool], Pauses] = {}

    def can_be_queued(self, order: str) -> bool:
        """Whether someone may work on it: a qualified worker, or a team whatever its skills."""
        plant = self.plant
        product = self.state.orders[order].terms.product
        has_cell = any(len(group) == 4 for group in plant.groups.values())
        return any(
            plant.skill(name, product) > 0 or (has_cell and plant.workers[name].team)
            for name in self.spans
        )

    def end(
        self, order: str, sublots: list[Missing], choose: Callable[[list[float]], float]
    ) -> float:
        """When the sublots would be done, or NEVER. `choose` picks among a sublot's stations."""
        at = self.finishes.get(order, self.state.now)
        before = None
        for sublot in sublots:
            at = choose([self._end_on(name, sublot, before, at) for name in sublot.stations])
            if at == NEVER:
                break
            before = sublot
        return at

    def _end_on(self, station: str, sublot: Missing, before: Missing | None, at: float) -> float:
        plant = self.plant
        product, step = sublot.kind
        origins = plant.step(product, step - 1).stations if step > 1 else {}
        at += max((plant.walk(None, origin, station) for origin in origins), default=0.0)
        at = max(at, sublot.not_before)
        kind = self.state.station(station).set_up_for
        if last := self.last.get(station):
            at = max(at, last.end)
            kind = self.state.orders[last.order].terms.product, last.step
        if before and station in before.stations:
            kind = before.kind
        setup = plant.setups.minutes(station, kind, sublot.kind)
        if last is None:
            setup += self.state.station(station).setup
        if setup:
            at = work_end(at, setup, self._unattended(station, product, setup=True))
        if at == NEVER:
            return NEVER
        minutes = sublot.quantity * plant.step(product, step).learned_minutes[station] + MARGIN
        return work_end(at, minutes, self._unattended(station, product, setup=False))

    def _unattended(self, station: str, product: str, setup: bool) -> Pauses:
        """When the station stops or no able worker is free. The last of these never ends."""
        key = station, product, setup
        if key not in self._pauses:
            able = self._able(product, setup)
            free = merged(span for name in able for span in self.spans.get(name, ()))
            nobody = gaps(free, self.state.now, NEVER)
            self._pauses[key] = merged([*nobody, *stops(self.plant, self.state, station)])
        return self._pauses[key]

    def _able(self, product: str, setup: bool) -> list[str]:
        plant = self.plant
        if not setup:
            return [name for name in self.spans if plant.skill(name, product) > 0]
        rostered = {name for names in plant.roster.values() for name in names}
        setters = [name for name in rostered if plant.workers[name].setup]
        return [name for name in setters if plant.skill(name, product) > 0] or setters
