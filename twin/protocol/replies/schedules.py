"""Replies about the schedule of a queued plant."""

from msgspec import UNSET, Struct, UnsetType

from twin.protocol.replies.base import Reply, Timestamp


class OperationRow(Struct, array_like=True, gc=False):
    """A sublot's place in the schedule, sent as a list. Times are minutes from the `start`."""

    job: str
    order: str
    quantity: int
    station: str
    setup_start: float | None
    """Null if it needs no setup."""
    start: float
    end: float


OPERATION_COLUMNS: tuple[str, ...] = OperationRow.__struct_fields__


class TendingRow(Struct, array_like=True, gc=False):
    """A worker's time at a station, sent as a list. Times are minutes from the `start`."""

    worker: str
    station: str
    start: float
    end: float
    mode: str
    """`single`, `parallel` or `team`."""


class ScheduleReply(Reply):
    """The schedule in force."""

    version: int
    start: Timestamp | None
    """When the plan was made; null before the first."""
    frozen_minutes: float
    """How far ahead a replan leaves operations where they are."""
    columns: list[str]
    """The names of the values in each row of `operations`."""
    operations: list[OperationRow]
    tending: list[TendingRow]


class FrontPoint(Struct):
    """A schedule that no other on the front beats in all three figures, which are minutes."""

    makespan: float
    total_workload: float
    max_workload: float
    """The work of the busiest station."""
    operations: list[tuple[str, str]]
    """Each job with its station, in order of start, as `set_schedule` takes them."""


class FrontReply(Reply):
    """Trade-offs for the work that is left."""

    front: list[FrontPoint]


class PinReply(Reply):
    """Where and when a sublot is pinned. Both are absent if the pin was cancelled."""

    job: str
    station: str | UnsetType | None = UNSET
    start: Timestamp | UnsetType | None = UNSET


class SetScheduleReply(Reply):
    """A schedule that was handed in will be laid out by the next replan."""

    operations: int
    """How many of its operations are still to be done."""
