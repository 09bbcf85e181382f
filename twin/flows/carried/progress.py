"""Enters the rows of the progress table for one order, as pieces that are under way.

Finished and scrapped pieces are only counted. Each piece between two steps is parked before the
second, for the next worker who asks. A station works on one piece at a time, so where the rest of
a step is running, one piece is half done and the others wait. A subcontractor has all of the rest.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from twin.floor.progress import StepProgress, progress_by_step
from twin.floor.shifts import unstaffed_between
from twin.floor.stations import planned_stops
from twin.flows.carried.actions import rest_minutes
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.model import Order, State
from twin.times import union, work_between

_JUST_BEGUN = 1e-12
"""The least share done of a running piece. Only a piece with some progress keeps its station."""


def enter_progress(plant: Plant, state: State, order: Order, at: float) -> Iterator[ev.Event]:
    """The event that counts what is done of the order, and puts the rest where it stands."""
    steps = progress_by_step(plant, order, order.terms.quantity)
    if not steps:
        return
    first, last = steps[0], steps[-1]
    scrapped = sum(done.scrap for done in steps)

    under_way = []
    for before, done in zip(steps[-2::-1], steps[:0:-1], strict=True):
        count = before.good - done.good - done.scrap
        waiting = _after(plant, before, done, count, at)
        running = _running(plant, state, done, count, at)
        under_way += [running, replace(waiting, count=count - running.count)]
    # Pieces that have not reached the first step are not released. Scrap is replaced among them.
    unreleased = order.terms.quantity - (first.good + first.scrap - scrapped)
    under_way.append(_running(plant, state, first, unreleased, at))

    has_last_wait = last.good and last.step.waits
    yield ev.PiecesEntered(
        at=at,
        order=order.id,
        first_step=first.step.number,
        finished=last.good,
        scrapped=scrapped,
        ready=_end_of_wait(plant, last, at) if has_last_wait else 0.0,
        under_way=[pieces for pieces in under_way if pieces.count > 0],
    )


def _since(done: StepProgress, at: float) -> float:
    return min(done.since or at, at)


def _end_of_wait(plant: Plant, done: StepProgress, at: float) -> float:
    """When the pieces that are through a step can go on. Without its station, after the longest."""
    if done.has_waited:
        return _since(done, at)
    stations = done.stations or done.step.stations
    return _since(done, at) + max(rest_minutes(plant, done.step, name) for name in stations)


def _after(
    plant: Plant, before: StepProgress, done: StepProgress, count: int, at: float
) -> ev.BegunPieces:
    """The pieces that are through the step `before`, and have not begun the next."""
    ready = _end_of_wait(plant, before, at)
    return ev.BegunPieces(count, done.step.number, _since(before, at), ready, rests=True)


def _running(
    plant: Plant, state: State, done: StepProgress, rest: int, at: float
) -> ev.BegunPieces:
    """Those of the `rest` of a step that are being worked on; none unless it names a station."""
    step = done.step
    since = _since(done, at)
    if not done.stations or rest <= 0:
        return ev.BegunPieces(0, step.number, since)
    station = done.stations[0]
    minutes = plant.duration(step.key, station)
    if station in plant.outside:
        return ev.BegunPieces(rest, step.number, since, since + minutes, away_at=station)
    pauses = union(planned_stops(plant, state, station), unstaffed_between(plant, state, since, at))
    progress = min(work_between(since, at, pauses) / minutes, 1.0) if minutes else 0.0
    return ev.BegunPieces(
        1, step.number, since, progress=max(progress, _JUST_BEGUN), lies_at=station
    )
