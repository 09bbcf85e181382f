"""Stations follow the schedule: by rank alone, or with good sense when the floor has drifted."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from planners.crews.staffing import Staffed
from planners.dispatch.queues import NOTHING_WAITS, QueueRule, bound_for, keep_together
from planners.schedule.index import index_of
from twin.decisions import plainly
from twin.floor import expected_up
from twin.plant import Plant
from twin.queued import lots, moves
from twin.queued.lots import Work
from twin.queued.model import Pick
from twin.schedule import Operation
from twin.state import State
from twin.times import NEVER, TOLERANCE

STAND_INS = 12
"""How far down its queue a station looks for something to fill a gap."""


def _planned(plant: Plant, state: State, station: str) -> Iterator[tuple[Operation, Work]]:
    """What the schedule still has for the station, by rank."""
    for each in index_of(state).queues.get(station, ()):
        work = lots.work_at(plant, state, each.order, each.lot, each.step, each.sublot)
        is_open = work and work.sublot.phase == "open" and state.orders[each.order].status == "open"
        if work and is_open and station in lots.able_stations(plant, state, work):
            yield each, work


def _not_before(plant: Plant, state: State, work: Work, station: str) -> float:
    pin = state.pins.get(work.id) if state.pins else None
    return max(lots.arrival(plant, state, work, station), pin.start if pin else 0.0)


def expected_arrival(plant: Plant, state: State, work: Work, station: str, depth: int = 3) -> float:
    """The soonest that its pieces can be at `station`, by what stations are doing now."""
    at, planned = (
        max(lots.arrival(plant, state, work, station, known_only=True), state.now),
        index_of(state).jobs,
    )
    for feeder in (each for each in work.feeders() if each.sublot.phase != "done"):
        origin = feeder.sublot.station or ""
        if feeder.sublot.phase != "open":
            end = moves.expected_end(plant, state, feeder)
        else:
            able = lots.able_stations(plant, state, feeder)
            origin = (
                each.station
                if (each := planned.get(feeder.id)) and each.station in able
                else able[0]
            )
            held = lots.held_at(plant, state, origin)
            free = (
                moves.expected_end(plant, state, held)
                if held
                else expected_up(plant, state, origin)
            )
            free = (
                max(free, expected_arrival(plant, state, feeder, origin, depth - 1))
                if depth
                else free
            )
            end = free + moves.expected_minutes(plant, feeder, origin)
        at = max(at, end + plant.walk(None, origin, station))
    return at


def _taken_up(plant: Plant, state: State, station: str, work: Work) -> float:
    """The minutes for which taking `work` binds the station; NEVER if that cannot be told."""
    rest = [work] if plant.settings.sublots != "together" else work.siblings()
    rest = [each for each in rest if each.sublot.phase == "open"]
    if any(lots.arrival(plant, state, each, station) == NEVER for each in rest):
        return NEVER
    return moves.setup_minutes(plant, state, station, work) + sum(
        moves.expected_minutes(plant, each, station) for each in rest
    )


def _orphans(plant: Plant, state: State, station: str) -> Iterator[tuple[Work, str]]:
    """Waiting sublots that the schedule lacks, or has on a station that has broken down."""
    planned = index_of(state).jobs
    for work, arrival in bound_for(plant, state, station):
        each = planned.get(work.id) if arrival <= state.now + TOLERANCE else None
        if arrival <= state.now + TOLERANCE and each is None:
            yield work, "it is not in the schedule yet"
        elif each and each.station != station and state.station(each.station).outage:
            there = max(
                expected_up(plant, state, each.station), each.start
            ) + moves.expected_minutes(plant, work, each.station)
            here = (
                state.now
                + moves.setup_minutes(plant, state, station, work)
                + moves.expected_minutes(plant, work, station)
            )
            if here < there and each.start < expected_up(plant, state, each.station):
                yield work, f"its planned station {each.station} is down"


@dataclass(frozen=True)
class Follow(Staffed):
    """With `by_rank` a station waits for its next sublot, however long that takes."""

    by_rank: bool = False
    exact_crews: bool = False

    def next_sublot(self, plant: Plant, state: State, station: str) -> Pick:
        if state.plan.schedule is None:
            return QueueRule("set").next_sublot(plant, state, station)
        if not self.by_rank and (pick := keep_together(plant, state, station, "schedule")):
            return pick
        queue = _planned(plant, state, station)
        operation, head = next(queue, (None, None))
        arrival = _not_before(plant, state, head, station) if head else NEVER
        if head and arrival <= state.now + TOLERANCE:
            return Pick(head, plainly("schedule", "it is next in the schedule", head.id).why)
        reason = (
            f"{head.id} is next in the schedule, and is not here yet" if head else NOTHING_WAITS
        )
        wait = Pick(None, reason=reason, coming=head, retry=arrival)
        if self.by_rank:
            return wait
        if operation is None or head is None:
            work, why = next(_orphans(plant, state, station), (None, ""))
            soon = (
                each.arrival
                for each in bound_for(plant, state, station)
                if each.arrival > state.now + TOLERANCE
            )
            return (
                Pick(work, plainly("deviation", why, work.id).why)
                if work
                else wait._replace(retry=min(soon, default=NEVER))
            )
        expected = expected_arrival(plant, state, head, station) if arrival == NEVER else arrival
        late = (
            f"{head.id} is late" if expected > operation.start + 1 else f"{head.id} is not due yet"
        )
        ready = (
            (w, f"{late}, and this fits before it")
            for _, w in islice(queue, STAND_INS)
            if _not_before(plant, state, w, station) <= state.now
        )
        for work, why in chain(ready, _orphans(plant, state, station)):
            back = plant.setups.minutes(station, work.kind, head.kind)
            if state.now + _taken_up(plant, state, station, work) + back <= expected + TOLERANCE:
                return Pick(work, plainly("deviation", why, work.id).why)
        return wait
