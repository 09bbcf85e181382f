"""The scrap that a routing's yields let one expect of a lot.

A step is expected to scrap its share of all the pieces that enter it, rounded up. The sublots
share that out in the order of their numbers, so the result does not depend on which ends first.
What a sublot has reported already is a fact, and scrap is expected only of the pieces that it has
left.

Pieces that are expected to be scrapped are expected at no later step. They are taken off the last
of the later sublots that would have had them, as reported scrap is.
"""

from collections.abc import Iterator
from typing import NamedTuple

from twin.plant.routings import Routing
from twin.state.model import Lot


class Expected(NamedTuple):
    """What is expected of the pieces that a sublot has left."""

    arriving: int
    """How many of them will reach it."""
    scrap: int
    """How many of those it will scrap."""


def expected_by_step(routing: Routing, lot: Lot) -> Iterator[list[Expected]]:
    """For each step, what is expected of each of its sublots."""
    losses: list[int] = []
    for step, sublots in zip(routing, lot.steps, strict=True):
        arriving = _arriving(lot, step.position, losses)
        expected = []
        losses = []
        entered = 0
        for sublot, pieces in zip(sublots, arriving, strict=True):
            entered += sublot.good + sublot.scrap + sublot.guessed
            scrap = step.expected_scrap(entered + pieces) - step.expected_scrap(entered)
            entered += pieces
            expected.append(Expected(pieces, scrap))
            losses.append(sublot.left - pieces + scrap)
        yield expected


def expected_good(routing: Routing, lot: Lot) -> int:
    """How many more good pieces are expected out of the lot's last step."""
    if lot.as_expected:
        return sum(sublot.left - sublot.planned_scrap for sublot in lot.steps[-1])
    *_, last_step = expected_by_step(routing, lot)
    return sum(arriving - scrap for arriving, scrap in last_step)


def _arriving(lot: Lot, position: int, feeder_losses: list[int]) -> list[int]:
    """The pieces that each sublot of a step has left, less those that its feeders will lose."""
    arriving = [sublot.left for sublot in lot.steps[position - 1]]
    unplaced = 0
    for feeder, loss in enumerate(feeder_losses):
        if loss:
            for index, shared in _fed_by(lot, position, feeder):
                taken = min(loss, shared, arriving[index])
                arriving[index] -= taken
                loss -= taken
            unplaced += loss

    # Counts that came out of turn can leave a feeder's own sublots too few pieces.
    for index in reversed(range(len(arriving) if unplaced else 0)):
        taken = min(unplaced, arriving[index])
        arriving[index] -= taken
        unplaced -= taken
    return arriving


def _fed_by(lot: Lot, position: int, feeder: int) -> Iterator[tuple[int, int]]:
    """The step's sublots that get pieces of a feeder, the last first, each with how many.

    Sublots and pieces count from 0 here.
    """
    size = lot.sizes[position - 1]
    feeder_size = lot.sizes[position - 2]
    first = feeder * feeder_size
    end = min(first + feeder_size, lot.quantity)
    for index in range((end - 1) // size, first // size - 1, -1):
        yield index, min(end, (index + 1) * size) - max(first, index * size)
