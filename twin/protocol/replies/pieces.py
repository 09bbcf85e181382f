"""Replies in a carried plant, where a job is one piece in a worker's hands."""

from typing import ClassVar, Literal

from msgspec import UNSET, Struct, UnsetType, field

from twin.protocol.explanations import Why
from twin.protocol.replies.base import ClockName, Reply, ReportReply, Timestamp
from twin.state.records.pieces import PiecePhase


class Piece(Reply):
    """A piece, and how far it has come."""

    job: str
    order: str
    product: str
    step: int
    """The number of the step that it is at."""
    steps: int
    """How many steps its routing has."""
    phase: PiecePhase
    """In hand with no station yet, on the way, in the queue, being worked on, or put aside."""
    station: str | None
    """Where the step is done, once that is decided."""
    paused: bool
    progress: float
    """The share of the step that is done, from 0 to 1."""
    position: int | UnsetType = UNSET
    """Which of the `steps` it is, from 1. Absent if that is the step's number."""
    operation: str | UnsetType = UNSET
    """The step's name."""
    instructions: str | UnsetType = UNSET
    """A text or a link."""
    fetch_from: str | UnsetType = UNSET
    """The station at which the piece lies."""
    outside: bool | UnsetType = UNSET
    """True if `station` is a subcontractor. `started` then says that the piece is sent off."""


class PieceJobReply(Piece, kw_only=True):
    """The piece that a worker is given, or already has."""

    why: Why


class NoWhy(Struct):
    """An empty `why`, where nothing was decided."""


class PieceTask(Piece):
    """The piece that a worker has in hand."""

    why: NoWhy = field(default_factory=NoWhy)

    # Not sent. They let a terminal treat this like a sublot's task.
    here: ClassVar[bool] = True
    has_quantity: ClassVar[bool] = False


class PieceWorkReply(Reply):
    """What a worker's terminal shows in a carried plant."""

    flow: Literal["carried"]
    clock: ClockName
    present: bool
    """Whether the worker is clocked in."""
    tasks: list[PieceTask]
    """One piece, or none."""


class PieceStationReply(Reply):
    """The station at which a piece's step is to be done."""

    job: str
    step: int
    station: str
    why: Why
    operation: str | UnsetType = UNSET
    instructions: str | UnsetType = UNSET
    outside: bool | UnsetType = UNSET
    """These three are as in `Piece`."""


class PieceStartedReply(ReportReply):
    """A step of a piece has begun."""

    put_aside: str | UnsetType = UNSET
    """If the piece went to a subcontractor, so that the worker's hands are free: that in words."""
    until: Timestamp | UnsetType = UNSET
    """When it is then expected back."""


class PieceFinishedReply(Reply):
    """A step of a piece was reported as finished."""

    done: bool
    """Whether the piece is through its last step."""
    scrapped: int | UnsetType = UNSET
    """If the piece was reported as scrap: the order's scrapped pieces so far."""
    late: bool | UnsetType = UNSET
    """True if the step was already known or taken to be finished. Otherwise absent."""
    put_aside: str | UnsetType = UNSET
    """If the piece cannot go on now, so that the worker's hands are free: why, in words."""
    until: Timestamp | UnsetType = UNSET
    """When the wait after the step ends, if it has one."""


class PiecePausedReply(Reply):
    """Work on a piece is paused."""

    progress: float
    """The share of the step that is done, from 0 to 1."""


class PieceResumedReply(Reply):
    """A paused piece can go on."""

    job: str
    step: int
    held: bool
    """Whether the worker has it in hand. If not, it comes with `next_job`."""


class PieceScrappedReply(Reply):
    """A piece is scrap."""

    scrapped: int
    """The order's scrapped pieces so far."""


class PieceStepReply(Reply):
    """A piece was put at a step, for rework or by a correction."""

    job: str
    step: int
