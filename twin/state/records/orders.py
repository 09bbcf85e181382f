"""The records of orders."""

import zlib

import msgspec
from msgspec import Struct

from twin.state.events import OrderStatus, Terms
from twin.state.records.lots import Lot
from twin.state.records.pieces import PieceJob
from twin.times import NEVER


class Guess(Struct, frozen=True):
    """A carried piece's step that nobody reported finished, though a later one was reported."""

    job: str
    step: int
    station: str
    worker: str


class Quarantined(Struct, frozen=True):
    """Pieces that were taken out of a sublot, and wait for a supervisor's disposition."""

    job: str
    pieces: int
    reason: str
    since: float
    made: bool
    """Whether they are through the job's step. If not, they were taken out before it."""
    station: str | None
    """Where they were made."""


class Order(Struct, omit_defaults=True):
    """An order with its counts.

    It also keeps the work that has left the floor, for a correction or a late report to find.
    """

    id: str
    terms: Terms
    listed: Terms | None = None
    """Its terms as the orders table last gave them. None if the table never had it."""
    status: OrderStatus = "open"
    serial: int = 0
    """How many carried pieces it has released, or how many lots it has opened."""
    running: int = 0
    """Pieces that are released, and neither finished, scrapped nor written off."""
    finished: int = 0
    scrapped: int = 0
    reworked: int = 0
    """How often one of its pieces was sent back to a step."""
    changed: float = 0.0
    """When its terms, status or output last changed. It is retired some time after that."""
    written_off: int = 0
    """Pieces that were released, and then no longer wanted."""
    closed_lots: list[Lot] = []
    """Its lots that have left the floor, finished or written off."""
    scrapped_pieces: dict[str, PieceJob] = {}
    """Its scrapped carried pieces by job id, the oldest first."""
    written_off_pieces: dict[str, PieceJob] = {}
    """Its written-off carried pieces by job id, the oldest first."""
    guesses: list[Guess] = []
    """The guessed steps of its carried pieces that no report has replaced."""
    before_removal: OrderStatus | None = None
    """The status that it had when its row left the table, and so cancelled it."""
    ready: float = 0.0
    """When its finished pieces are through the wait after their last step. 0 if none had one."""
    quarantine: list[Quarantined] = []
    """These pieces are in no lot. They count as running, so that nothing replaces them."""
    overrun: int = 0
    """The pieces that its first step has reported beyond those that it was given."""

    @property
    def quarantined(self) -> int:
        """How many of its pieces are in quarantine."""
        return sum(entry.pieces for entry in self.quarantine)

    @property
    def to_release(self) -> int:
        """Pieces still to be released, replacements for scrap included."""
        left = self.terms.quantity - self.finished - self.running
        return left if self.status == "open" and left > 0 else 0

    @property
    def complete(self) -> bool:
        return self.finished >= self.terms.quantity

    @property
    def due_or_never(self) -> float:
        """The due date, or NEVER if it has none."""
        return NEVER if self.terms.due is None else self.terms.due

    @property
    def rank(self) -> tuple[int, float]:
        """A sort key that puts the more urgent order first: by priority, then by due date."""
        return -self.terms.priority, self.due_or_never


class ClosedOrder(Struct, array_like=True, gc=False):
    """What is kept of an order that has left the state, so that it is not made a second time."""

    at: float
    """When it left."""
    terms: int = 0
    """The checksum of its terms, or 0 if they are not known."""
    row: int | None = None
    """The checksum of its row in the orders table: 0 with no row, None until the table is read."""


def terms_checksum(terms: Terms) -> int:
    """A number that tells one order's terms from another's. It is never 0."""
    return zlib.crc32(msgspec.msgpack.encode(terms)) or 1
