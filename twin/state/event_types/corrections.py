"""Events that change counts after they were first entered: corrections and write-offs."""

from msgspec import Struct

from twin.state.event_types.base import Event


class CountCorrected(Event, frozen=True):
    """A supervisor corrected an order's totals. All three numbers are differences."""

    order: str
    finished: int
    scrapped: int
    earned: float
    by: str
    """Who made the correction."""
    reason: str


class StepCorrected(Event, frozen=True):
    """A carried piece is put at the beginning of `step`, because an entry was wrong."""

    job: str
    step: int
    by: str
    """Who made the correction."""
    reason: str


class GuessReplaced(Event, frozen=True):
    """A report came for a step of a carried piece that had only been guessed."""

    order: str
    job: str
    step: int
    good: bool
    """Whether the piece came out of that step good."""


class PieceWrittenOff(Event, frozen=True):
    """A parked piece is no longer wanted."""

    job: str


class PieceRestored(Event, frozen=True):
    """A piece that was written off, scrapped or finished is parked on the floor again."""

    job: str
    order: str
    earned: float = 0.0
    """What it had earned, if it was finished."""


class SublotCounts(Struct, frozen=True, omit_defaults=True, gc=False):
    """The new counts of the sublot `number` of `step`. `Sublot` describes each of them."""

    step: int
    """The step's position in its lot, from 1."""
    number: int
    left: int
    good: int = 0
    scrap: int = 0
    guessed: int = 0
    withdrawn: int = 0
    presumed: bool = False
    moved: int = 0


class Recounted(Event, frozen=True):
    """Some sublots of an order's lot `serial` have new counts."""

    order: str
    serial: int
    sublots: list[SublotCounts]
    earned: float = 0.0
    """The change in earned minutes."""
    reason: str = ""
    """Why there is more scrap, unless that is a correction."""


class LotClosed(Event, frozen=True):
    """An order's lot `serial` left the floor. The pieces that it still has are written off."""

    order: str
    serial: int


class LotReopened(Event, frozen=True):
    """A closed lot is back on the floor, as it stood."""

    order: str
    serial: int


class Forgotten(Event, frozen=True):
    """Closed lots and pieces of an order can no longer be brought back."""

    order: str
    lots: list[int]
    """The serial numbers of the lots."""
    jobs: list[str]
    """The scrapped or written-off pieces."""
