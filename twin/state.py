"""The live state of a floor. Only `twin.apply` changes it. Snapshots store it as it stands here."""

from collections.abc import Callable
from typing import Literal

import msgspec
from msgspec import Struct, field

from twin.calendar import Shift
from twin.connections import StationState
from twin.events import OrderStatus, Terms
from twin.plan import Plan, Quantities
from twin.schedule import Mode
from twin.setups import Kind
from twin.times import NEVER, Span

Output = tuple[int, int, float, float]
"""Good and scrapped pieces, and the minutes worked and their standard."""
Phase = Literal["held", "walking", "waiting", "working", "parked"]


class Order(Struct, omit_defaults=True):
    """`running` pieces are released and neither finished nor scrapped."""

    id: str
    terms: Terms
    listed: Terms | None = None
    status: OrderStatus = "open"
    serial: int = 0
    running: int = 0
    finished: int = 0
    scrapped: int = 0
    reworked: int = 0
    changed: float = 0.0

    @property
    def to_release(self) -> int:
        """Pieces still to be released, replacements for scrap included."""
        left = self.terms.quantity - self.finished - self.running
        return left if self.status == "open" and left > 0 else 0

    @property
    def complete(self) -> bool:
        return self.finished >= self.terms.quantity

    @property
    def rank(self) -> tuple[int, float]:
        """Sorts the more urgent order first."""
        return -self.terms.priority, NEVER if self.terms.due is None else self.terms.due


class Job(Struct, omit_defaults=True):
    """One piece on its way. `progress` is the share of its step that was done at `since`."""

    id: str
    order: str
    product: str
    since: float
    worker: str | None = None
    step: int = 1
    phase: Phase = "held"
    station: str | None = None
    progress: float = 0.0
    worked: float = 0.0
    paused: bool = False
    disturbed: bool = False
    ready: float = 0.0
    reserved: str | None = None
    last_station: str | None = None
    stamp: float | None = None
    by_machine: bool = False


class Sublot(Struct, omit_defaults=True, gc=False):
    """`left` pieces are still to go through the step; scrap in earlier steps makes them fewer.

    One that is `aside` was paused and given back, and is offered to nobody until it is resumed.
    """

    left: int
    phase: Literal["open", "assigned", "working", "done"] = "open"
    station: str | None = None
    good: int = 0
    scrap: int = 0
    ended: float = 0.0
    aside: bool = False


class Lot(Struct, omit_defaults=True):
    """Pieces of an order that travel through a queued plant. `lost` are the scrapped ranges."""

    order: str
    serial: int
    product: str
    quantity: int
    sizes: tuple[int, ...]
    steps: list[list[Sublot]]
    lost: tuple[Span, ...] = ()


def lot_key(order: str, serial: int) -> str:
    return f"{order}/{serial}"


def new_lot(order: str, serial: int, product: str, quantity: int, sizes: tuple[int, ...]) -> Lot:
    steps = [[Sublot(min(n, quantity - first)) for first in range(0, quantity, n)] for n in sizes]
    return Lot(order, serial, product, quantity, sizes, steps)


class Pin(Struct, frozen=True):
    station: str
    start: float


class Worker(Struct, omit_defaults=True):
    """`place` is the station last reached. `recent` tells how the last jobs left their hands."""

    present: bool = False
    shift: Shift | None = None
    arrived: float = 0.0
    since: float = 0.0
    place: str | None = None
    job: str | None = None
    absences: tuple[Span, ...] = ()
    recent: dict[str, str] = {}
    steps: int = 0
    attended: float = 0.0
    worked: float = 0.0
    waited: float = 0.0
    tends: tuple[str, ...] = ()
    mode: Mode = "single"
    parallel_days: tuple[int, ...] = ()


class Outage(Struct, frozen=True):
    since: float
    reason: str
    until: float | None


class Station(Struct, omit_defaults=True):
    """`working` holds one job, or more if reports from the floor say so.

    The fields from `kind` on serve queued plants. `setup` is the length of a changeover under way,
    and `spent` the minutes that had gone into it, or into the sublot, at `since`.
    """

    queue: list[str] = []
    working: list[str] = []
    outage: Outage | None = None
    downtime: tuple[Span, ...] = ()
    changed: float = 0.0
    signal: StationState | None = None
    counters: dict[str, int] = {}
    owed: dict[str, int] = {}
    shift_steps: int = 0
    good: int = 0
    scrap: int = 0
    worked: float = 0.0
    standard: float = 0.0
    kind: Kind | None = None
    last_job: str | None = None
    setup: float = 0.0
    since: float = 0.0
    spent: float = 0.0
    paused: bool = False
    disturbed: bool = False
    tenders: list[str] = []
    set_up: float = 0.0
    at_period: Output = (0, 0, 0.0, 0.0)

    @property
    def output(self) -> Output:
        return self.good, self.scrap, self.worked, self.standard


class Tally(Struct, omit_defaults=True):
    """What one shift has done so far."""

    end: float
    released: Quantities = {}
    by_worker: dict[str, Quantities] = {}
    finished: Quantities = {}
    last_finish: float | None = None


class Estimate(Struct, omit_defaults=True):
    """What has been learned about a value that the tables give as `table`."""

    table: float
    value: float
    samples: int = 0
    outliers: int = 0


class Alert(Struct):
    code: str
    subject: str
    message: str
    at: float
    count: int = 1


class State(Struct, omit_defaults=True):
    """Everything that is known about the floor at `now`.

    `master` holds the jobs and stations of a schedule that was handed in, until it is laid out.
    `hourly` counts recent hours' pieces. `period` is when the shift, or else the day, began.
    """

    now: float = 0.0
    orders: dict[str, Order] = {}
    retired: set[str] = set()
    jobs: dict[str, Job] = {}
    lots: dict[str, Lot] = {}
    master: list[tuple[str, str]] = []
    pins: dict[str, Pin] = {}
    workers: dict[str, Worker] = {}
    stations: dict[str, Station] = {}
    shifts: dict[str, Shift] = {}
    overtime: dict[str, float] = {}
    tallies: dict[str, Tally] = {}
    plan: Plan = field(default_factory=Plan)
    alerts: dict[str, Alert] = {}
    paces: dict[str, dict[str, Estimate]] = {}
    times: dict[str, dict[str, Estimate]] = {}
    finished: int = 0
    earned: float = 0.0
    hourly: dict[int, int] = {}
    period: float = 0.0
    last_finish: float | None = None

    def worker(self, name: str) -> Worker:
        """The worker's record, or a blank one that is not kept."""
        return self.workers.get(name) or Worker()

    def station(self, name: str) -> Station:
        """The station's record, or a blank one that is not kept."""
        return self.stations.get(name) or Station()

    def copy(self) -> "State":
        return _unpacked(msgspec.msgpack.encode(self))

    def __reduce__(self) -> tuple[Callable[[bytes], "State"], tuple[bytes]]:
        """Many times quicker than pickle, which holds up answers while it works."""
        return _unpacked, (msgspec.msgpack.encode(self),)


_DECODER = msgspec.msgpack.Decoder(State)


def _unpacked(data: bytes) -> State:
    return _DECODER.decode(data)


def alert_key(code: str, subject: str) -> str:
    return f"{code}:{subject}"
