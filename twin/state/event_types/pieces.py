"""Events of a piece that a worker carries through its steps.

Wherever it stands, `waited` is the minutes that the worker has just spent in a station's queue.
"""

from msgspec import Struct

from twin.state.event_types.base import Event


class Released(Event, frozen=True):
    """A worker was given a new piece of an order."""

    job: str
    order: str
    worker: str
    place: str | None
    """Where the worker is."""
    step: int = 1
    """The number of its first step."""
    routing: str | None = None
    """The name of the order's own routing, if it has one."""


class Taken(Event, frozen=True):
    """A worker was given a piece that had been parked."""

    job: str
    worker: str
    place: str | None
    """Where the worker is."""


class Directed(Event, frozen=True):
    """A worker was sent to a station for the piece's step."""

    job: str
    station: str
    waited: float = 0.0


class Arrived(Event, frozen=True):
    """A worker joined a station's queue with the piece."""

    job: str
    station: str
    outside: bool = False
    """It is a subcontractor, so the worker has not gone there, and only waits to send the piece."""


class Started(Event, frozen=True):
    """A worker began the piece's step."""

    job: str
    station: str
    waited: float = 0.0


class PieceSentOut(Event, frozen=True):
    """The piece left its worker's hands for a subcontractor, who does its step."""

    job: str
    station: str
    until: float
    """When it is expected back."""
    waited: float = 0.0


class Finished(Event, frozen=True):
    """A step of the piece ended, in a worker's hands or at a subcontractor."""

    job: str
    station: str
    worked: float
    """The minutes of work that were not booked before."""
    standard: float
    """The step's standard minutes on this station."""
    earned: float | None = None
    """What the whole piece earns, if this was its last step. Otherwise None."""
    stamp: float | None = None
    """The time of the report by the terminal's own clock."""
    by_machine: bool = False
    """The machine's counter told of it, and not the worker."""
    guessed: bool = False
    """Nobody reported this step, but the next one was reported."""
    wait: float | None = None
    """The minutes until the piece counts as finished, if this was its last step."""
    next_step: int | None = None
    """The number of the step that follows, unless that is one more."""


class Progressed(Event, frozen=True):
    """The work done so far is booked, before something interrupts it."""

    job: str
    worked: float
    """The minutes of work that were not booked before."""
    progress: float
    """The share of the step that is now done."""


class Paused(Event, frozen=True):
    """A worker interrupted the work on a piece."""

    job: str
    reason: str = ""


class Resumed(Event, frozen=True):
    """A piece is no longer paused."""

    job: str


class Parked(Event, frozen=True):
    """A piece was put aside with its progress, for a worker to take later."""

    job: str
    ready: float = 0.0
    """It is offered again from this instant."""
    reserved: str | None = None
    """The worker for whom it is kept while they are present."""
    waited: float = 0.0
    rests: bool = False
    """It has just ended a step, and `ready` is the end of the wait after that."""
    lies_at: str | None = None
    """The station from which it must be fetched. Without one, it is given out at the store."""


class PieceExpected(Event, frozen=True):
    """Someone said when a piece that rests or is away will be ready."""

    job: str
    until: float


class Scrapped(Event, frozen=True):
    """A piece was scrapped. Its order will release another."""

    job: str
    order: str
    station: str | None
    """The station that the scrap is counted against."""
    reason: str = ""
    kept: bool = False
    """Its order keeps its record, so that a correction can bring it back."""


class Reworked(Event, frozen=True):
    """A piece goes back to the beginning of `step`."""

    job: str
    step: int
    reason: str = ""


class BegunPieces(Struct, frozen=True, omit_defaults=True, gc=False):
    """So many alike pieces, that nobody carries. `PieceJob` describes the other fields."""

    count: int
    step: int
    since: float
    ready: float = 0.0
    progress: float = 0.0
    rests: bool = False
    lies_at: str | None = None
    away_at: str | None = None
    """The subcontractor that has them."""


class PiecesEntered(Event, frozen=True):
    """What was done of a carried order before it was known. Its pieces are numbered in turn."""

    order: str
    first_step: int
    finished: int
    scrapped: int
    ready: float
    """When the finished pieces are through the wait after their last step; 0 without one."""
    under_way: list[BegunPieces]
