"""What a lot's reported counts mean for the rest of it.

Each sublot has the counts that people gave it: `good`, `scrap`, `withdrawn` and `moved`. The rest
follows from these, whatever order they came in and however often they were corrected:

- Going forward, a piece that was scrapped, withdrawn or moved reaches no later step.
- Going backward, a piece that was counted at a step must have passed the steps before it. Where
  nobody has reported that, it is `guessed`.

So in each sublot: the pieces that reach it = left + good + guessed + scrap + withdrawn + moved.
Moved pieces are in quarantine or in another lot, so no count at an earlier step can take them away.

The sublots of two steps need not have the same size. To know which sublot of one step feeds which
of another, the lot's pieces are laid in a row and cut wherever a sublot of any step begins. The
parts are called segments. For 10 pieces in sublots of 4 and then of 5:

    step 1      |  4    |   4   | 2 |
    step 2      |  5      |    5    |
    segments    |  4    |1|  3  | 2 |

A segment lies within one sublot at every step, so pieces are followed by segment, not one by one.
"""

from bisect import bisect_left
from itertools import pairwise

import msgspec

from twin.state.events import SublotCounts
from twin.state.model import Lot, Sublot

_DECODER = msgspec.msgpack.Decoder(Lot)


def draft_of(lot: Lot) -> Lot:
    """A copy of a lot, whose counts may be changed and settled."""
    return _DECODER.decode(msgspec.msgpack.encode(lot))


def settle(draft: Lot) -> None:
    """Work out `left` and `guessed` of every sublot from the reported counts."""
    segments = _Segments(draft)
    for step in range(len(draft.steps)):
        segments.pass_forward(step)
    for step in reversed(range(1, len(draft.steps))):
        segments.guess_before(step)


def differences(lot: Lot, draft: Lot) -> list[SublotCounts]:
    """The draft's counts of each sublot in which it differs from the lot."""
    changed = []
    for step, (old_sublots, new_sublots) in enumerate(zip(lot.steps, draft.steps, strict=True), 1):
        for number, (old, new) in enumerate(zip(old_sublots, new_sublots, strict=True), 1):
            if old == new:  # Much the commonest case, and quick to see.
                continue
            counts = _counts(step, number, new)
            if counts != _counts(step, number, old):
                changed.append(counts)
    return changed


def _counts(step: int, number: int, sublot: Sublot) -> SublotCounts:
    return SublotCounts(
        step=step,
        number=number,
        left=sublot.left,
        good=sublot.good,
        scrap=sublot.scrap,
        guessed=sublot.guessed,
        withdrawn=sublot.withdrawn,
        presumed=sublot.presumed,
        moved=sublot.moved,
    )


class _Segments:
    """Follows a lot's pieces through its steps. Steps, sublots and segments count from 0 here."""

    def __init__(self, lot: Lot) -> None:
        self.lot = lot
        starts = {first for size in lot.sizes for first in range(0, lot.quantity, size)}
        self.edges = sorted(starts | {lot.quantity})
        """The first piece of each segment, and at the end the lot's quantity."""
        self.alive = [end - start for start, end in pairwise(self.edges)]
        """By segment, the pieces that no step passed so far has lost."""
        self.alive_at: list[list[int]] = []
        """By step, `alive` as the pieces enter that step."""
        self.inflow = [
            [min(size, lot.quantity - first) for first in range(0, lot.quantity, size)]
            for size in lot.sizes
        ]
        """By step and sublot, the pieces that reach the sublot."""

    def pass_forward(self, step: int) -> None:
        """Fit the step's counts to the pieces that reach it, and take its losses out of the lot."""
        self.alive_at.append(list(self.alive))
        for index, sublot in enumerate(self.lot.steps[step]):
            _fit(sublot, self.inflow[step][index])
            lost = sublot.scrap + sublot.withdrawn + sublot.moved
            if lost:
                # Nobody says which pieces were lost. Those that a later step has counted were not,
                # so they are taken only if there are no others.
                lost -= self._take_out(step, index, lost, uncounted_only=True)
            if lost:
                lost -= self._take_out(step, index, lost, uncounted_only=False)
            if lost:  # These were moved at a later step, so they cannot have been lost here.
                _lower_losses(sublot, lost)
                _fit(sublot, self.inflow[step][index])

    def guess_before(self, step: int) -> None:
        """Guess as few pieces at the step before as explain what is counted at this one."""
        feeders = self.lot.steps[step - 1]
        passed = [feeder.good + feeder.guessed for feeder in feeders]
        unexplained = list(self.alive_at[step])
        for index, sublot in enumerate(self.lot.steps[step]):
            needed = sublot.good + sublot.scrap + sublot.guessed + sublot.moved
            segments = self._segments_of(step, index)
            # First use the pieces that the feeders are known to have passed on.
            for segment in segments:
                source = self._sublot_of(step - 1, segment)
                explained = min(needed, unexplained[segment], passed[source])
                needed -= explained
                passed[source] -= explained
                unexplained[segment] -= explained
            # The rest must have passed them without a report.
            for segment in segments:
                feeder = feeders[self._sublot_of(step - 1, segment)]
                guessed = min(needed, unexplained[segment])
                needed -= guessed
                feeder.guessed += guessed
                feeder.left -= guessed

    def _take_out(self, step: int, index: int, count: int, uncounted_only: bool) -> int:
        """Remove up to `count` of a sublot's last pieces from later steps, and tell how many."""
        later_steps = range(step + 1, len(self.lot.steps))
        removed = 0
        for segment in reversed(self._segments_of(step, index)):
            taken = min(count - removed, self.alive[segment])
            for later in later_steps:
                taken = min(taken, self._spare(later, segment, uncounted_only))
            self.alive[segment] -= taken
            for later in later_steps:
                self.inflow[later][self._sublot_of(later, segment)] -= taken
            removed += taken
            if removed == count:
                break
        return removed

    def _spare(self, step: int, segment: int, uncounted_only: bool) -> int:
        """The pieces that the segment's sublot at `step` can do without."""
        index = self._sublot_of(step, segment)
        sublot = self.lot.steps[step][index]
        counted = sublot.good + sublot.scrap if uncounted_only else 0
        return max(self.inflow[step][index] - sublot.moved - counted, 0)

    def _segments_of(self, step: int, index: int) -> range:
        size = self.lot.sizes[step]
        end = min((index + 1) * size, self.lot.quantity)
        return range(bisect_left(self.edges, index * size), bisect_left(self.edges, end))

    def _sublot_of(self, step: int, segment: int) -> int:
        return self.edges[segment] // self.lot.sizes[step]


def _lower_losses(sublot: Sublot, pieces: int) -> None:
    from_withdrawn = min(pieces, sublot.withdrawn)
    from_scrap = min(pieces - from_withdrawn, sublot.scrap)
    sublot.withdrawn -= from_withdrawn
    sublot.scrap -= from_scrap
    sublot.moved -= pieces - from_withdrawn - from_scrap


def _fit(sublot: Sublot, inflow: int) -> None:
    """Fit the counts to the pieces that reach the sublot.

    If they are too many, withdrawn pieces give way first, then good ones, and then scrap.
    """
    sublot.moved = min(sublot.moved, inflow)
    inflow -= sublot.moved
    sublot.scrap = min(sublot.scrap, inflow)
    sublot.good = min(sublot.good, inflow - sublot.scrap)
    sublot.withdrawn = min(sublot.withdrawn, inflow - sublot.scrap - sublot.good)
    unreported = inflow - sublot.scrap - sublot.good - sublot.withdrawn
    sublot.guessed = unreported if sublot.presumed else 0
    sublot.left = unreported - sublot.guessed
