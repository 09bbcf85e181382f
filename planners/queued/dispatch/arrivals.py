"""The sublots that wait in front of a station, or are on their way to it."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.state.model import Lot, State, Sublot
from twin.state.sublots import SublotJob
from twin.times import NEVER, TOLERANCE

NOTHING_WAITS = "no sublot is waiting for this station"


class Waiting(NamedTuple):
    """A sublot in a station's queue."""

    job: SublotJob
    arrival: float
    """When it may start at the station. This is later than now while its pieces travel."""


def bound_for(plant: Plant, state: State, station: str) -> Iterator[Waiting]:
    """Yield the sublots that the station may take, and whose pieces are at it or on their way.

    A pinned one counts as arriving at the time of its pin. Of a step that runs back to back, only
    the first is given.
    """
    steps_at = plant.steps_at[station]
    back_to_back = plant.settings.sublots == "together"
    for lot in lots.open_lots(plant, state, steps_at):
        name = plant.routing_name(lot.product, lot.order) if plant.own_routings else lot.product
        for step in steps_at[name]:
            for number, sublot in enumerate(_within_reach(lot, step.position), 1):
                if sublot.phase != "open" or sublot.aside:
                    continue
                job = SublotJob(lot, step.position, number)
                arrival = lots.not_before(plant, state, job, station)
                if arrival == NEVER:
                    continue
                if station in lots.able_stations(plant, state, job):
                    yield Waiting(job, arrival)
                if back_to_back:
                    break


def _within_reach(lot: Lot, position: int) -> list[Sublot]:
    """Return the step's sublots, up to the last one that has pieces from a finished sublot.

    This only saves time: no later sublot can have an arrival yet.
    """
    if position == 1:
        return lot.steps[0]
    feeders = lot.steps[position - 2]
    last_done = len(feeders)
    while last_done and feeders[last_done - 1].phase != "done":
        last_done -= 1
    pieces = last_done * lot.sizes[position - 2]
    return lot.steps[position - 1][: math.ceil(pieces / lot.sizes[position - 1])]


def arrived_at(plant: Plant, state: State, station: str) -> Iterator[SublotJob]:
    """Yield the sublots that the station could start now."""
    for job, arrival in bound_for(plant, state, station):
        if arrival <= state.now + TOLERANCE:
            yield job


def next_arrival(state: State, queue: Iterable[Waiting]) -> float:
    """Return when the first of those still on their way arrives, or NEVER."""
    later = (waiting.arrival for waiting in queue if waiting.arrival > state.now + TOLERANCE)
    return min(later, default=NEVER)


def priority_of(state: State, job: SublotJob) -> int:
    """Return the priority of the sublot's order. The higher goes first."""
    return state.orders[job.lot.order].terms.priority
