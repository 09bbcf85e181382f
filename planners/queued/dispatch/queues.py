"""What waits in front of a station, and the rules that choose from it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from planners.queued.dispatch.pins import PinGuard
from planners.queued.dispatch.staffing import Staffed
from planners.queued.dispatch.waits import Waits
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import SublotChoice
from twin.plant.model import Plant
from twin.simulation.decisions import explain, only_choice
from twin.state.model import Lot, State, Sublot
from twin.state.sublots import SublotJob
from twin.times import NEVER, TOLERANCE

NOTHING_WAITS = "no sublot is waiting for this station"


class Waiting(NamedTuple):
    work: SublotJob
    arrival: float


def bound_for(plant: Plant, state: State, station: str) -> Iterator[Waiting]:
    """The sublots that the station may take, and whose pieces are at it or on their way.

    A pinned one counts as arriving at the time of its pin. Of a step that runs back to back, only
    the first is given.
    """
    steps_at, in_turn = plant.steps_at[station], plant.settings.sublots == "together"
    for lot in lots.open_lots(plant, state, steps_at):
        for step in steps_at[lot.product]:
            for number, sublot in enumerate(_within_reach(lot, step), 1):
                if sublot.phase != "open" or sublot.aside:
                    continue
                work = SublotJob(lot, step, number)
                at = lots.not_before(plant, state, work, station)
                if at == NEVER:
                    continue
                if station in lots.able_stations(plant, state, work):
                    yield Waiting(work, at)
                if in_turn:
                    break


def _within_reach(lot: Lot, step: int) -> list[Sublot]:
    """The step's sublots, up to the last one that has pieces from a finished sublot."""
    if step == 1:
        return lot.steps[0]
    before = lot.steps[step - 2]
    done = len(before)
    while done and before[done - 1].phase != "done":
        done -= 1
    return lot.steps[step - 1][: math.ceil(done * lot.sizes[step - 2] / lot.sizes[step - 1])]


def keep_together(waits: Waits, station: str, rule: str) -> SublotChoice | None:
    """The answer for a station that is in the middle of a step whose sublots run back to back."""
    plant, state = waits.plant, waits.state
    work = waits.follow_up(station)
    if work is None or waits.is_circular(station, work):
        return None
    if (at := lots.not_before(plant, state, work, station)) > state.now + TOLERANCE:
        return SublotChoice(
            None,
            reason=f"{work.id} comes next, and its pieces are not here yet",
            coming=work,
            retry=at,
        )
    return SublotChoice(
        work, only_choice(rule, "the sublots of a step run back to back", work.id).why
    )


def next_arrival(state: State, waiting: Iterable[Waiting]) -> float:
    later = (each.arrival for each in waiting if each.arrival > state.now + TOLERANCE)
    return min(later, default=NEVER)


Key = Callable[[Plant, State, str, Waiting], float]


def _remaining(of_stations: Callable[[Iterable[float]], float]) -> Key:
    def key(plant: Plant, _state: State, _station: str, waiting: Waiting) -> float:
        steps = zip(plant.routings[waiting.work.lot.product], waiting.work.lot.steps, strict=True)
        total = 0.0
        for step, sublots in steps:
            minutes = of_stations(plant.standard_duration(step.key, name) for name in step.stations)
            total += minutes * sum(sublot.left for sublot in sublots)
        return -total

    return key


def _due(_plant: Plant, state: State, _station: str, waiting: Waiting) -> float:
    return min(state.orders[waiting.work.lot.order].rank[1] - state.now, 1e9)


KEYS: Mapping[str, tuple[str, Key]] = {
    "set": ("the shortest setup", lambda p, s, name, w: actions.setup_minutes(p, s, name, w.work)),
    "fif": ("first in the queue", lambda p, s, name, w: w.arrival - s.now),
    "lif": ("last in the queue", lambda p, s, name, w: s.now - w.arrival),
    "pes": ("the most work left in its lot, on the slowest stations", _remaining(max)),
    "opt": ("the most work left in its lot, on the fastest stations", _remaining(min)),
    "avg": ("the most work left in its lot, on average stations", _remaining(fmean)),
    "spt": (
        "the shortest processing time",
        lambda p, s, name, w: actions.expected_minutes(p, w.work, name),
    ),
    "edd": ("the earliest due date", _due),
}
"""Each rule's meaning, and the minutes of which the lowest wins."""


@dataclass(frozen=True)
class QueueRule(Staffed):
    """A station never waits while it could work. The rule decides within the highest priority,
    and of equals the first to arrive wins."""

    name: str

    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        waits = Waits(plant, state)
        if pick := keep_together(waits, station, self.name):
            return pick
        pins = PinGuard(waits, station)
        if pick := pins.due():
            return pick
        coming = sorted(bound_for(plant, state, station), key=lambda each: each.arrival)
        here = [
            each
            for each in coming
            if each.arrival <= state.now + TOLERANCE and pins.allows(each.work)
        ]
        if not here:
            return pins.meanwhile(
                SublotChoice(None, reason=NOTHING_WAITS, retry=next_arrival(state, coming))
            )
        here = [each for each in here if waits.has_crew(station, each.work)] or here
        priorities = [state.orders[each.work.lot.order].terms.priority for each in here]
        top = max(priorities)
        return self.choose(
            plant, state, station, [w for w, p in zip(here, priorities, strict=True) if p == top]
        )

    def choose(self, plant: Plant, state: State, station: str, here: list[Waiting]) -> SublotChoice:
        summary, key = KEYS[self.name]
        keys = {each.work.id: key(plant, state, station, each) for each in here}
        best = min(here, key=lambda each: keys[each.work.id]).work
        options = {job: {"minutes": value} for job, value in keys.items()}
        return SublotChoice(best, lambda: explain(self.name, summary, best.id, options, low=True))
