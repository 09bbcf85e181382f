"""Replies in a queued plant, where a job is a sublot at a station."""

from typing import ClassVar, Literal, Self

from msgspec import UNSET, Struct, UnsetType, field
from msgspec.structs import asdict

from twin.floor.waits import WaitState
from twin.protocol.explanations import Why
from twin.protocol.replies.base import ClockName, Reply, Timestamp
from twin.state.events import Outcome
from twin.state.records.lots import SublotPhase
from twin.state.schedule import TendingMode

TaskName = Literal["setup", "tend", "start", "unload", "send", "receive"]
"""An unattended machine is to `start` or to `unload`. The last two are a subcontractor's."""


class SublotAtStation(Reply, kw_only=True):
    """A sublot, and the station that has it or would take it."""

    job: str
    order: str
    product: str
    step: int
    sublot: int
    """Its number within the step, counted from 1."""
    quantity: int
    """Its pieces that are not yet reported."""
    station: str
    phase: SublotPhase
    """Not given out, given to the station, running, or finished."""
    paused: bool
    """Whether the station is paused."""
    setup_minutes: float
    """The setup that the station needs before it can run the sublot."""
    operation: str | UnsetType = UNSET
    """The step's name, if the routing gives one."""
    instructions: str | UnsetType = UNSET
    """The routing's text or link for the step, if it has one."""
    until: Timestamp | UnsetType = UNSET
    """When it is expected back, while it is away at a subcontractor."""


class SublotJobReply(SublotAtStation, kw_only=True):
    """The sublot that a station is given, or already has."""

    why: Why


class NoSublotReply(Reply):
    """There is no sublot for the station just now."""

    job: None
    reason: str
    retry_at: Timestamp | None
    """When to ask again at the latest, if that is known."""
    coming: SublotAtStation | UnsetType | None = UNSET
    """The sublot that the station can already set up for. Absent while the station is down."""


class SublotTask(SublotAtStation, kw_only=True):
    """What a worker has to do at one station."""

    here: bool
    """Whether the sublot's pieces are at the station."""
    setting_up: bool
    """Whether a setup is running there."""
    task: TaskName

    has_quantity: ClassVar[bool] = True
    """Whether a report of scrap says how many. It is not sent."""


class Post(Reply, kw_only=True):
    """The stations that a worker tends, and the task at each.

    If there is something to do, the first task's fields are repeated at the top, with a `why`, so
    that a simple terminal reads this as it reads a station's job. If not, there is a `reason`.
    """

    job: str | None
    reason: str | UnsetType = UNSET
    order: str | UnsetType = UNSET
    product: str | UnsetType = UNSET
    step: int | UnsetType = UNSET
    sublot: int | UnsetType = UNSET
    quantity: int | UnsetType = UNSET
    station: str | UnsetType = UNSET
    phase: SublotPhase | UnsetType = UNSET
    paused: bool | UnsetType = UNSET
    setup_minutes: float | UnsetType = UNSET
    operation: str | UnsetType = UNSET
    instructions: str | UnsetType = UNSET
    until: Timestamp | UnsetType = UNSET
    here: bool | UnsetType = UNSET
    setting_up: bool | UnsetType = UNSET
    task: TaskName | UnsetType = UNSET
    stations: list[str]
    """The worker's stations; without a roster, all that have work."""
    mode: TendingMode
    """Whether the worker tends one station, a pair, or a cell as part of a team."""
    mates: list[str] = field(name="with")
    """The other workers at these stations."""
    tasks: list[SublotTask]
    why: Why | UnsetType = UNSET

    @classmethod
    def at_work(
        cls,
        *,
        stations: list[str],
        mode: TendingMode,
        mates: list[str],
        tasks: list[SublotTask],
        why: Why,
    ) -> Self:
        """A post with something to do. `tasks` must not be empty."""
        first_task = asdict(tasks[0])
        return cls(**first_task, stations=stations, mode=mode, mates=mates, tasks=tasks, why=why)


class PostWorkReply(Post):
    """What a worker's terminal shows in a queued plant."""

    # The fields of `Post` are keyword-only, so msgspec sends these before them.
    flow: Literal["queued"]
    clock: ClockName
    present: bool
    """Whether the worker is clocked in. Always true without a roster."""

    @classmethod
    def of(cls, post: Post, *, clock: ClockName, present: bool) -> Self:
        """The reply that shows `post`."""
        return cls(flow="queued", clock=clock, present=present, **asdict(post))


class StationWorkReply(Reply):
    """What a terminal that stands at one station shows."""

    flow: Literal["queued"]
    clock: ClockName
    present: bool
    """Always true: nobody has to clock in at such a terminal."""
    tasks: list[SublotTask]
    """One task or none, for each machine. A subcontractor has one more for each sublot away."""
    mates: list[str] = field(name="with")
    """Always empty."""
    reason: str | UnsetType = UNSET
    """Why there is no task."""


class Destination(Struct):
    """A sublot of the next step, and the station on which it is expected to run."""

    job: str
    station: str


class SublotStationReply(Reply):
    """Where a sublot's pieces go next."""

    job: str
    step: int | None
    """The next step; null after the last."""
    station: str | None
    """The station of the first destination. After the last step, the plant's output, if any."""
    done: bool
    """Whether the pieces have no further step."""
    to: list[Destination]
    """Each sublot of the next step that takes some of the pieces."""
    why: Why
    operation: str | UnsetType = UNSET
    """The name of the next step, if the routing gives one."""
    instructions: str | UnsetType = UNSET
    state: WaitState | UnsetType = UNSET
    """Given while the pieces dry or are away, and so cannot go on yet."""
    until: Timestamp | UnsetType = UNSET
    """When that is expected to end."""


class SublotFinishedReply(Reply):
    """Good or scrapped pieces of a sublot were counted."""

    done: bool
    """Whether all its pieces are reported."""
    remaining: int
    late: bool | UnsetType = UNSET
    """True if the sublot was finished before the report. Otherwise absent."""


class ReworkReply(Reply):
    """Pieces have left the sublot, and go back to `step` as a lot of their own."""

    job: str
    step: int
    rework_job: str
    """The first job of that lot."""
    remaining: int
    """The pieces that `job` still has to report."""


class QuarantineReply(Reply):
    """Pieces have left the sublot, and wait for a disposition."""

    job: str
    quarantined: int
    """All the job's pieces that do so."""
    remaining: int
    """The pieces that `job` still has to report."""


class DispositionReply(Reply):
    """So many pieces have left quarantine."""

    job: str
    """For an order, the job of its oldest pieces."""
    outcome: Outcome | Literal["mixed"]
    quantity: int
    quarantined: int
    """The job's or the order's pieces that are still there."""
    new_jobs: list[str]
    """The first job of each lot that the pieces go on in. Empty if they are back in their own."""
