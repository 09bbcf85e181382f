"""Replies to a supervisor's changes of orders, people, stations and counts."""

from msgspec import UNSET, Struct, UnsetType

from twin.protocol.replies.base import Reply, Timestamp


class AddOrderReply(Reply):
    """The order exists."""

    order: str
    added: bool
    """False if it was there already, with the same terms."""


class ImportOrdersReply(Reply):
    """What became of a list of orders."""

    added: list[str]
    differing: list[str]
    """Orders that are known with other terms. They stay as they are."""
    closed: list[str] = []
    """Numbers that belong to closed orders. Nothing is made for them."""


class ChangeOrderReply(Reply):
    """The order has its new terms."""

    order: str


class OrderStatusReply(Reply):
    """The order was put on hold, resumed or cancelled."""

    order: str
    status: str
    """`open`, `held` or `cancelled`."""
    running: int
    """Its pieces that are still under way."""


class AbsenceReply(Reply):
    """The time for which an absence was marked or taken back."""

    worker: str
    start: Timestamp | None
    end: Timestamp | None


class DowntimeReply(Reply):
    """The time for which downtime was marked or taken back. Absent: until further notice."""

    station: str
    start: Timestamp | UnsetType | None = UNSET
    end: Timestamp | UnsetType | None = UNSET


class OvertimeReply(Reply):
    """The shift and its new end."""

    shift: str
    end: Timestamp | None


class ReassignReply(Reply):
    """The piece is this worker's next job."""

    job: str
    worker: str


class OrderCountsReply(Reply):
    """An order's counts after a correction."""

    order: str
    finished: int
    scrapped: int


class SublotCountsReply(Reply):
    """A sublot's counts after a correction."""

    job: str
    finished: int
    scrapped: int


class ReadyReply(Reply):
    """When the job's pieces can go on, or are expected back."""

    job: str
    until: Timestamp | None


class PlanVersion(Struct):
    """Names a plan. Each replan raises the version by one."""

    version: int


class ReplanReply(Reply):
    """A replan will begin."""

    plan: PlanVersion
    """The plan that stays in force until it ends."""
