"""The live state of a floor. Only `twin.apply` changes it. Snapshots store it as it stands here."""

import zlib
from collections.abc import Callable
from typing import Literal, NamedTuple

import msgspec
from msgspec import Struct, field

from twin.plant.calendar import Shift
from twin.plant.setups import StepKey
from twin.plant.signals import StationState
from twin.state.events import OrderStatus, Terms
from twin.state.plan import Plan, Quantities
from twin.state.schedule import TendingMode
from twin.times import NEVER, Span

PiecePhase = Literal["held", "walking", "waiting", "working", "parked"]


class Output(NamedTuple):
    """Good and scrapped pieces, and the minutes worked and their standard."""

    good: int
    scrap: int
    worked: float
    standard: float


NO_OUTPUT = Output(0, 0, 0.0, 0.0)


class Timing(NamedTuple):
    """Undisturbed minutes, and the pieces made in them."""

    minutes: float
    pieces: int


class Guess(Struct, frozen=True):
    """A carried piece's step that nobody reported finished, though a later one was reported."""

    job: str
    step: int
    station: str
    worker: str


class Order(Struct, omit_defaults=True):
    """`running` pieces are released and neither finished, scrapped nor written off.

    What has left the floor is kept with its order, for a correction or a late report to find:
    `closed_lots` in a queued plant, `scrapped_pieces` and `written_off_pieces` in a carried one.
    `before_removal` is the status that it had when its row left the table and so cancelled it.
    """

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
    written_off: int = 0
    closed_lots: list["Lot"] = []
    scrapped_pieces: dict[str, "PieceJob"] = {}
    written_off_pieces: dict[str, "PieceJob"] = {}
    guesses: list[Guess] = []
    before_removal: OrderStatus | None = None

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


class ClosedOrder(Struct, array_like=True, gc=False):
    """What is kept of an order that has left the state, so that it is not made a second time.

    `terms` and `row` are checksums of its terms and of its row in the orders table. `row` is 0 if
    it has no row, and None until the table has been looked at.
    """

    at: float
    terms: int = 0
    row: int | None = None


def terms_checksum(terms: Terms) -> int:
    """Never 0."""
    return zlib.crc32(msgspec.msgpack.encode(terms)) or 1


class PieceJob(Struct, omit_defaults=True):
    """One piece on its way. `progress` is the share of its step that was done at `since`."""

    id: str
    order: str
    product: str
    since: float
    worker: str | None = None
    step: int = 1
    phase: PiecePhase = "held"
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

    @property
    def step_key(self) -> StepKey:
        return self.product, self.step

    @property
    def has_begun(self) -> bool:
        return self.step > 1 or self.phase == "working" or self.progress > 0


class Sublot(Struct, omit_defaults=True, gc=False):
    """`left` pieces are still to go through the step; scrap in earlier steps makes them fewer.

    - `aside`: it was paused and given back, and is offered to nobody until it is resumed.
    - `guessed` pieces were not reported here, but a later step has counted them.
    - `presumed`: all that was not reported is guessed, because a later step has begun.
    - `withdrawn` pieces are no longer needed, after a correction.
    - `left_by` is the station that began it and gave it back.
    - `cut_short`: its last report gave only scrap, and did not call the rest good.
    """

    left: int
    phase: Literal["open", "assigned", "working", "done"] = "open"
    station: str | None = None
    good: int = 0
    scrap: int = 0
    ended: float = 0.0
    aside: bool = False
    guessed: int = 0
    presumed: bool = False
    withdrawn: int = 0
    left_by: str | None = None
    cut_short: bool = False

    @property
    def is_at_station(self) -> bool:
        return self.phase in ("assigned", "working")

    @property
    def counted_at(self) -> str | None:
        """The station that its counts came from."""
        return self.station or self.left_by


class Lot(Struct, omit_defaults=True):
    """Pieces of an order that travel through a queued plant.

    `lost` are the scrapped ranges, and serve only to replay journals of format 1.
    """

    order: str
    serial: int
    product: str
    quantity: int
    sizes: tuple[int, ...]
    steps: list[list[Sublot]]
    lost: tuple[Span, ...] = ()

    @property
    def running(self) -> int:
        return sum(sublot.left for sublot in self.steps[-1])

    @property
    def is_done(self) -> bool:
        return all(sublot.phase == "done" for step in reversed(self.steps) for sublot in step)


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
    mode: TendingMode = "single"
    parallel_days: tuple[int, ...] = ()


class Outage(Struct, frozen=True):
    since: float
    reason: str
    until: float | None


class Station(Struct, omit_defaults=True):
    """`working` holds one job, or more if reports from the floor say so.

    The fields from `kind` on serve queued plants. `setup` is the length of a changeover under way,
    and `spent` the minutes that had gone into it, or into the sublot, at `since`. `timed`
    holds the minutes and pieces of the sublot so far that its time will be learned from.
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
    set_up_for: StepKey | None = field(default=None, name="kind")
    last_job: str | None = None
    setup: float = 0.0
    since: float = 0.0
    spent: float = 0.0
    paused: bool = False
    disturbed: bool = False
    tenders: list[str] = []
    set_up: float = 0.0
    at_period: Output = NO_OUTPUT
    timed: Timing = Timing(0.0, 0)

    @property
    def output(self) -> Output:
        return Output(self.good, self.scrap, self.worked, self.standard)


class ShiftTally(Struct, omit_defaults=True):
    """What one shift has done so far."""

    end: float
    released: Quantities = {}
    by_worker: dict[str, Quantities] = {}
    finished: Quantities = {}
    last_finish: float | None = None


class Estimate(Struct, omit_defaults=True):
    """What has been learned about a value that the tables give as `table`.

    `strays` are the outliers since the last sample that fitted.
    """

    table: float
    value: float
    samples: int = 0
    outliers: int = 0
    strays: tuple[float, ...] = ()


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
    `closed` has the orders that have left the state; format 1 kept only their names, in `retired`.
    `routings` has each ordered product's steps as they were last read: minutes by station.
    """

    now: float = 0.0
    orders: dict[str, Order] = {}
    retired: set[str] = set()
    jobs: dict[str, PieceJob] = {}
    lots: dict[str, Lot] = {}
    master: list[tuple[str, str]] = []
    pins: dict[str, Pin] = {}
    workers: dict[str, Worker] = {}
    stations: dict[str, Station] = {}
    shifts: dict[str, Shift] = {}
    overtime: dict[str, float] = {}
    tallies: dict[str, ShiftTally] = {}
    plan: Plan = field(default_factory=Plan)
    alerts: dict[str, Alert] = {}
    paces: dict[str, dict[str, Estimate]] = {}
    times: dict[str, dict[str, Estimate]] = {}
    finished: int = 0
    earned: float = 0.0
    hourly: dict[int, int] = {}
    period: float = 0.0
    last_finish: float | None = None
    closed: dict[str, ClosedOrder] = {}
    routings: dict[str, list[dict[str, float]]] = {}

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
