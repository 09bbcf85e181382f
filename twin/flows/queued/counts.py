"""What a lot's reported counts mean for the rest of it.

Each sublot has the counts that people gave it: `good`, `scrap` and `withdrawn`. Everything else
follows from these, whatever order they came in and however often they were corrected:

- Going forward, a piece that was scrapped or withdrawn reaches no later step.
- Going backward, a piece that was counted at a step must have passed the steps before it. Where
  nobody has reported that, it is `guessed`.

So in each sublot: the pieces that reach it = left + good + guessed + scrap + withdrawn.
"""

from bisect import bisect_left
from itertools import pairwise

import msgspec

from twin.state.events import SublotCounts
from twin.state.model import Lot, Sublot

_DECODER = msgspec.msgpack.Decoder(Lot)


def draft_of(lot: Lot) -> Lot:
    """A copy whose counts may be changed and settled."""
    return _DECODER.decode(msgspec.msgpack.encode(lot))


def settle(draft: Lot) -> None:
    """Work out `left` and `guessed` of every sublot from the reported counts."""
    flow = _Flow(draft)
    for step in range(len(draft.steps)):
        flow.pass_forward(step)
    for step in reversed(range(1, len(draft.steps))):
        flow.guess_before(step)


def differences(lot: Lot, draft: Lot) -> list[SublotCounts]:
    """The draft's counts of each sublot in which it differs from the lot."""
    return [
        SublotCounts(step, number, *_counts(new))
        for step, pairs in enumerate(zip(lot.steps, draft.steps, strict=True), 1)
        for number, (old, new) in enumerate(zip(*pairs, strict=True), 1)
        if _counts(old) != _counts(new)
    ]


def _counts(sublot: Sublot) -> tuple[int, int, int, int, int, bool]:
    return sublot.left, sublot.good, sublot.scrap, sublot.guessed, sublot.withdrawn, sublot.presumed


class _Flow:
    """A lot's pieces, in segments that lie within one sublot at every step. Indexes start at 0."""

    def __init__(self, lot: Lot) -> None:
        self.lot = lot
        edges = {edge for size in lot.sizes for edge in range(0, lot.quantity, size)}
        self.edges = sorted(edges | {lot.quantity})
        self.alive = [end - start for start, end in pairwise(self.edges)]
        self.alive_at: list[list[int]] = []  # For each step, as the pieces enter it.
        self.inflow = [
            [min(size, lot.quantity - first) for first in range(0, lot.quantity, size)]
            for size in lot.sizes
        ]

    def segments(self, step: int, index: int) -> range:
        size = self.lot.sizes[step]
        end = min((index + 1) * size, self.lot.quantity)
        return range(bisect_left(self.edges, index * size), bisect_left(self.edges, end))

    def sublot_index(self, step: int, segment: int) -> int:
        return self.edges[segment] // self.lot.sizes[step]

    def pass_forward(self, step: int) -> None:
        self.alive_at.append(list(self.alive))
        for index, sublot in enumerate(self.lot.steps[step]):
            _fit(sublot, self.inflow[step][index])
            if sublot.scrap or sublot.withdrawn:
                self._take_out(step, index, sublot.scrap + sublot.withdrawn)

    def _take_out(self, step: int, index: int, count: int) -> None:
        """Remove the sublot's last pieces from later steps; first those not yet counted there."""
        later_steps = range(step + 1, len(self.lot.steps))
        for spare_only in (True, False):
            for segment in reversed(self.segments(step, index)):
                taken = min(count, self.alive[segment])
                if spare_only:
                    taken = min([taken, *(self._spare(later, segment) for later in later_steps)])
                count -= taken
                self.alive[segment] -= taken
                for later in later_steps:
                    self.inflow[later][self.sublot_index(later, segment)] -= taken
                if not count:
                    return

    def _spare(self, step: int, segment: int) -> int:
        index = self.sublot_index(step, segment)
        sublot = self.lot.steps[step][index]
        return max(self.inflow[step][index] - sublot.good - sublot.scrap, 0)

    def guess_before(self, step: int) -> None:
        """Guess as few pieces at the step before as explain what is counted at this one."""
        feeders = self.lot.steps[step - 1]
        passed = [feeder.good + feeder.guessed for feeder in feeders]
        unexplained = list(self.alive_at[step])
        for index, sublot in enumerate(self.lot.steps[step]):
            needed = sublot.good + sublot.scrap + sublot.guessed
            for segment in self.segments(step, index):
                source = self.sublot_index(step - 1, segment)
                taken = min(needed, unexplained[segment], passed[source])
                needed -= taken
                passed[source] -= taken
                unexplained[segment] -= taken
            for segment in self.segments(step, index):
                feeder = feeders[self.sublot_index(step - 1, segment)]
                taken = min(needed, unexplained[segment])
                needed -= taken
                feeder.guessed += taken
                feeder.left -= taken


def _fit(sublot: Sublot, inflow: int) -> None:
    """Fit the counts to the pieces that reach the sublot. Good ones give way before scrap."""
    sublot.scrap = min(sublot.scrap, inflow)
    sublot.good = min(sublot.good, inflow - sublot.scrap)
    sublot.withdrawn = min(sublot.withdrawn, inflow - sublot.scrap - sublot.good)
    rest = inflow - sublot.scrap - sublot.good - sublot.withdrawn
    sublot.guessed = rest if sublot.presumed else 0
    sublot.left = rest - sublot.guessed
