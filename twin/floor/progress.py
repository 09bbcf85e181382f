"""What the rows of the progress table say about each step of an order, in either flow."""

from typing import NamedTuple

from twin.plant.model import Plant
from twin.plant.routings import Step, pieces_to_start
from twin.state.model import Order


class StepProgress(NamedTuple):
    """What was done of one step before the order was entered."""

    step: Step
    good: int
    """As its row says, or as many as later steps have had, if those are more."""
    scrap: int
    stations: tuple[str, ...]
    """The rest of the step runs on one of these.

    There are several if the row names a group. Those that other rows need come last.
    """
    since: float | None
    has_waited: bool
    """Whether the wait after the step is taken to be over: no row dates it, and one implies it."""


def progress_by_step(plant: Plant, order: Order, pieces: int) -> list[StepProgress]:
    """The progress of every step, or nothing if the table has no rows for the order.

    `pieces` are those that the order starts with. Where the rest of a step is running, all that it
    needs of them have passed the steps before it, unless those have rows of their own.
    """
    rows = {row.step: row for row in plant.progress.get(order.id, ())}
    routing = plant.routing(order.terms.product, order.id)
    if not any(step.number in rows for step in routing):
        return []

    scrap_before = sum(row.scrap for row in rows.values())
    steps = []
    reached_next = 0
    next_is_running = False
    for step in reversed(routing):
        row = rows.get(step.number)
        if row is None:
            good = reached_next
            if next_is_running:
                needed = pieces_to_start(routing[step.position :], order.terms.quantity)
                good = max(good, min(needed, pieces - scrap_before))
            steps.append(StepProgress(step, good, 0, (), None, has_waited=True))
            reached_next = good
            continue
        named = plant.machine_groups.get(row.station, (row.station,)) if row.station else ()
        good = max(row.good, reached_next)
        has_waited = row.since is None and (next_is_running or reached_next > 0)
        able = [name for name in named if name in step.stations]
        stations = tuple(sorted(able, key=lambda name: -plant.narrowest_progress_row[name]))
        steps.append(StepProgress(step, good, row.scrap, stations, row.since, has_waited))
        scrap_before -= row.scrap
        reached_next = good + row.scrap
        next_is_running = bool(stations)
    return steps[::-1]


def pieces_begun(steps: list[StepProgress]) -> int:
    """The pieces that the first step has had. With replacements they exceed the order."""
    return steps[0].good + steps[0].scrap


def pieces_still_to_begin(steps: list[StepProgress], quantity: int) -> int:
    """How many more must enter the first step, for `quantity` good ones to be expected in all."""
    lacking = quantity - steps[-1].good
    for index in reversed(range(len(steps))):
        done = steps[index]
        lacking = done.step.pieces_for(max(lacking, 0))
        if index:
            lacking -= steps[index - 1].good - done.good - done.scrap
    return lacking
