"""The result of `report`. Counts are pieces, within the reported period unless said otherwise."""

from msgspec import Struct


class ShiftOutput(Struct, kw_only=True):
    """A shift's output against its plan."""

    shift: str
    planned: int
    finished: int


class OrderOutput(Struct, kw_only=True):
    """An order's output. Its product and totals are null once the daemon has archived it."""

    order: str
    product: str | None
    finished: int
    scrapped: int
    reworked: int
    finished_in_all: int | None
    """Since the order began, until the end of the period."""
    quantity: int | None
    quarantined: int = 0
    """At the end of the period."""
    late_minutes: float | None = None
    """Past its due time, when it finished or else at the period's end. Null without a due time."""
    weighted_lateness: float | None = None
    """The same, times what a minute of its lateness weighs."""
    batches: list[str] = []
    """The heat or serial numbers that its reports gave."""


class ScrapTotal(Struct, kw_only=True):
    """The pieces of one order that were scrapped at one station for one reason."""

    order: str
    station: str
    reason: str
    pieces: int


class QuarantineTotal(Struct, kw_only=True):
    """The pieces of one job that went into quarantine, and what became of such pieces."""

    order: str
    job: str
    reason: str
    pieces: int
    good: int
    rework: int
    scrap: int
    waiting: int
    """Those without a disposition at the end of the period."""


class StopTotal(Struct, kw_only=True):
    """How long one station was down for one reason."""

    station: str
    reason: str
    minutes: float


class StationOee(Struct, kw_only=True):
    """A station's OEE and its factors, as shares from 0 to 1; null with nothing to measure."""

    station: str
    availability: float | None
    effectiveness: float | None
    quality: float | None
    oee: float | None


class OpenJob(Struct, kw_only=True):
    """A job that the next shift takes over."""

    job: str
    product: str
    step: int
    pieces: int
    state: str
    where: str | None
    """The worker or the station that has it."""
    until: str | None = None
    """When it is expected back if it is away, or can go on if it is a carried piece that dries."""


class OpenAlert(Struct, kw_only=True):
    """An alert that is in force at the end of the period."""

    alert: str


class ReportResult(Struct, kw_only=True):
    """What happened in a shift or a range of dates. `start` and `end` are in RFC 3339."""

    plant: str
    start: str
    end: str
    finished: int
    scrapped: int
    shifts: list[ShiftOutput]
    orders: list[OrderOutput]
    scrap: list[ScrapTotal]
    downtime: list[StopTotal]
    stations: list[StationOee]
    handover: list[OpenJob]
    alerts: list[OpenAlert]
    reworked: int = 0
    weighted_lateness: float = 0.0
    quarantine: list[QuarantineTotal] = []
    batch: str | None = None
    """If a batch was asked for, all rows about orders are only those of its orders."""
