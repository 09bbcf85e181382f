"""The classic dispatch rules, each of which chooses from a station's queue by one figure."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from planners.queued.dispatch.arrivals import (
    NOTHING_WAITS,
    Waiting,
    bound_for,
    next_arrival,
    priority_of,
)
from planners.queued.dispatch.pins import PinGuard
from planners.queued.dispatch.staffing.dispatcher import StaffingDispatcher
from planners.queued.dispatch.waits import Waits
from twin.flows.queued import actions
from twin.flows.queued.dispatcher import SublotChoice
from twin.plant.model import Plant
from twin.simulation.decisions import explain
from twin.state.model import State
from twin.times import TOLERANCE

_NO_DUE_DATE = 1e9
"""The minutes until due of an order without a due date. An explanation needs a finite number."""

Score = Callable[[Plant, State, str, Waiting], float]
"""Scores a sublot in a station's queue, in minutes. The lowest score wins."""


class SortKey(NamedTuple):
    """What one rule goes by."""

    meaning: str
    score: Score


def _setup_minutes(plant: Plant, state: State, station: str, waiting: Waiting) -> float:
    return actions.setup_minutes(plant, state, station, waiting.job)


def _first_in(_plant: Plant, state: State, _station: str, waiting: Waiting) -> float:
    return waiting.arrival - state.now


def _last_in(_plant: Plant, state: State, _station: str, waiting: Waiting) -> float:
    return state.now - waiting.arrival


def _processing_minutes(plant: Plant, _state: State, station: str, waiting: Waiting) -> float:
    return actions.expected_minutes(plant, waiting.job, station)


def _minutes_until_due(_plant: Plant, state: State, _station: str, waiting: Waiting) -> float:
    due = state.orders[waiting.job.lot.order].rank[1]
    return min(due - state.now, _NO_DUE_DATE)


def _most_work_left(combine: Callable[[Iterable[float]], float]) -> Score:
    """Return the score that prefers the lot with the most minutes left, by the tables.

    `combine` makes one time out of the times of a step's stations.
    """

    def score(plant: Plant, _state: State, _station: str, waiting: Waiting) -> float:
        lot = waiting.job.lot
        minutes_left = 0.0
        routing = plant.routing(lot.product, lot.order)
        for step, sublots in zip(routing, lot.steps, strict=True):
            pieces = sum(sublot.left for sublot in sublots)
            jobs = sum(1 for sublot in sublots if sublot.left) if step.table_fixed else 1
            if pieces:
                times = (plant.table_duration(step.key, at, pieces / jobs) for at in step.stations)
                minutes_left += jobs * combine(times)
        return -minutes_left

    return score


KEYS: Mapping[str, SortKey] = {
    "set": SortKey("the shortest setup", _setup_minutes),
    "fif": SortKey("first in the queue", _first_in),
    "lif": SortKey("last in the queue", _last_in),
    "pes": SortKey("the most work left in its lot, on the slowest stations", _most_work_left(max)),
    "opt": SortKey("the most work left in its lot, on the fastest stations", _most_work_left(min)),
    "avg": SortKey("the most work left in its lot, on average stations", _most_work_left(fmean)),
    "spt": SortKey("the shortest processing time", _processing_minutes),
    "edd": SortKey("the earliest due date", _minutes_until_due),
}
"""The rules, by the names under which they are chosen."""


@dataclass(frozen=True)
class QueueRule(StaffingDispatcher):
    """Dispatches by one of `KEYS`, with no schedule.

    A station never waits while it could work, except for a pin or within a step that runs back to
    back. The rule decides within the highest priority, and of equals the first to arrive wins.
    """

    name: str

    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        waits = Waits(plant, state)
        if choice := waits.go_on_with_step(station, self.name):
            return choice
        pins = PinGuard(waits, station)
        if choice := pins.due():
            return choice

        queue = sorted(bound_for(plant, state, station), key=lambda waiting: waiting.arrival)
        ready = [
            waiting
            for waiting in queue
            if waiting.arrival <= state.now + TOLERANCE and pins.allows(waiting.job)
        ]
        if not ready:
            wait = SublotChoice(None, reason=NOTHING_WAITS, retry=next_arrival(state, queue))
            return pins.meanwhile(wait)

        with_crew = [waiting for waiting in ready if waits.presence.has_crew(station, waiting.job)]
        return self.choose(plant, state, station, _of_top_priority(state, with_crew or ready))

    def choose(
        self, plant: Plant, state: State, station: str, candidates: list[Waiting]
    ) -> SublotChoice:
        """Choose among sublots that could all start now. They come in order of arrival."""
        meaning, score = KEYS[self.name]
        scores = {waiting.job.id: score(plant, state, station, waiting) for waiting in candidates}
        best = min(candidates, key=lambda waiting: scores[waiting.job.id]).job
        options = {job_id: {"minutes": minutes} for job_id, minutes in scores.items()}
        return SublotChoice(best, lambda: explain(self.name, meaning, best.id, options, low=True))


def _of_top_priority(state: State, queue: list[Waiting]) -> list[Waiting]:
    priorities = [priority_of(state, waiting.job) for waiting in queue]
    top = max(priorities)
    return [waiting for waiting, priority in zip(queue, priorities, strict=True) if priority == top]
