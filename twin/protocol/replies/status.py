"""The replies to `status` and `plant`: the floor as a supervisor sees it."""

from typing import Any

from msgspec import UNSET, Struct, UnsetType

from twin.floor.waits import WaitState
from twin.protocol.replies.base import FlowName, Reply, Timestamp
from twin.protocol.replies.forecasts import ForecastReply


class ShiftStatus(Struct):
    """The running shift."""

    id: str
    name: str
    elapsed: float
    """The share of its working time that has passed, from 0 to 1."""
    finished: int
    planned: int | None
    """The pieces that the plan gives it; null if the plan does not cover it."""


class WaitingJob(Struct, kw_only=True):
    """Pieces that dry after their step, or are away at a subcontractor for it."""

    job: str
    step: int
    state: WaitState
    pieces: int
    station: str | None
    until: Timestamp | None
    """When they are expected to go on, or to be back."""
    overdue: bool


class QuarantinedPieces(Struct, kw_only=True):
    """Pieces of a job that wait for a disposition."""

    job: str
    pieces: int
    reason: str
    since: Timestamp | None


class OrderSummary(Struct, kw_only=True):
    """An order's terms, and its pieces by what has become of them."""

    product: str
    quantity: int
    finished: int
    scrapped: int
    reworked: int
    running: int
    written_off: int = 0
    """Pieces that were taken off the floor unfinished."""
    guessed: int = 0
    """Pieces that count as through a step at which nobody reported them, summed over the steps."""
    status: str
    """`open`, `held`, `cancelled` or `done`. It is not done before the wait after its last step."""
    priority: int
    release: Timestamp | None
    due: Timestamp | None
    late_weight: float | UnsetType = UNSET
    """What a minute of its lateness weighs, if the order says so."""
    waits: list[WaitingJob] | UnsetType = UNSET
    """Its jobs that dry or are away, if it has any."""
    quarantined: int | UnsetType = UNSET
    """Pieces that wait for a disposition, if any do. They are among those `running`."""
    quarantine: list[QuarantinedPieces] | UnsetType = UNSET
    """The same by job."""


class OeeShares(Struct):
    """Overall equipment effectiveness by ISO 22400-2, from 0 to 1. Null: nothing to measure."""

    availability: float | None
    effectiveness: float | None
    quality: float | None
    oee: float | None


class StationStatus(Struct):
    """What a station does now, and what it has made."""

    state: str
    """`idle`, `busy`, `setup`, `down` or `unknown`."""
    reason: str | None
    """The cause of its outage, or that it is outside its own shifts."""
    jobs: list[str]
    workers: list[str | None]
    """Who tends it, or who works on each of `jobs`."""
    queue: list[str]
    """The workers (carried) or sublots (queued) that wait for it."""
    good: int
    scrap: int
    oee: OeeShares
    """Since the status's `period`."""
    opens: Timestamp | UnsetType | None = UNSET
    """Given while it is outside its own shifts: when the next begins, or null if none does."""
    waits: list[WaitingJob] | UnsetType = UNSET
    """The jobs that are away at it, or dry after it, if there are any."""


class WorkerStatus(Struct):
    """What a worker does now."""

    state: str
    """`absent`, `away`, `free`, `tending`, `paused`, or the phase of the piece in hand."""
    present: bool
    shift: str | None
    job: str | None
    """The carried piece in hand, to which `step` and `station` belong."""
    step: int | None
    station: str | None
    tends: list[str]
    """The worker's stations in a queued plant."""
    worked_minutes: float
    waiting_percent: float
    """The share of the time present that was spent in queues."""


class PlannedShift(Struct):
    """A shift of the plan, with pieces by product."""

    shift: str
    start: Timestamp | None
    end: Timestamp | None
    quantities: dict[str, int]
    finished: dict[str, int]


class Unplanned(Struct):
    """Pieces of an order that found no place in the plan."""

    quantity: int
    why: str


class PlanStatus(Struct):
    """The plan in force. Its version is 0 before the first."""

    version: int
    method: str
    cause: str
    """Why it was made."""
    made: Timestamp | None
    end: Timestamp | None
    """When its schedule ends, if it has one."""
    moved: int
    """Pieces that changed shift, or operations that changed station or rank, in the last replan."""
    changes: list[str]
    """The first of those moves, in words."""
    shifts: list[PlannedShift]
    unplanned: dict[str, Unplanned]
    """By order."""


class OpenAlert(Struct):
    """An alert that is neither cleared nor acknowledged."""

    code: str
    subject: str
    """The order, job, station or worker that it is about; empty for the whole plant."""
    message: str
    at: Timestamp | None
    count: int
    """How often it was raised."""
    id: str
    """What `acknowledge` takes."""


class StatusHead(Reply):
    """The fields that every `status` has, whichever parts were asked for."""

    plant: str
    flow: FlowName
    timezone: str
    now: Timestamp | None
    """Null until the daemon's clock runs."""
    finished: int
    earned_minutes: float
    """The standard time of the finished pieces."""
    hourly: list[int]
    """Finished pieces in each of the last 24 hours, the present one last."""
    readings: int
    """How many values machines have sent since the daemon started."""
    plan_version: int
    period: Timestamp | None
    """When the shift, or else the day, began."""
    shift: ShiftStatus | None
    pins: list[str]
    """The jobs that are pinned."""


class StatusReply(StatusHead):
    """The state of the floor. A part that was not asked for is absent."""

    orders: dict[str, OrderSummary] | UnsetType = UNSET
    stations: dict[str, StationStatus] | UnsetType = UNSET
    workers: dict[str, WorkerStatus] | UnsetType = UNSET
    plan: PlanStatus | UnsetType = UNSET
    forecast: ForecastReply | UnsetType | None = UNSET
    """That of the last replan; null before it."""
    alerts: list[OpenAlert] | UnsetType = UNSET


class StationPlace(Struct):
    """A station's kind and position, as the stations table gives them."""

    kind: str | None
    x: float | None
    y: float | None


class PlantReply(Reply):
    """What changes only when the tables are reloaded."""

    plant: str
    flow: FlowName
    timezone: str
    tables: dict[str, Any]
    """The section `[tables]` of plant.toml, by which a client reads a file as the daemon would."""
    products: list[str]
    stations: dict[str, StationPlace]
    workers: list[str]
    feeds: dict[str, str]
    """For each station whose machine is read: `opcua`, `sparkplug` or `mqtt`."""
    groups: dict[str, list[str]] | UnsetType = UNSET
    """The machines of each group, if the plant has any."""
    own_routings: dict[str, str] | UnsetType = UNSET
    """The product of each order that has a routing of its own, if any has."""
