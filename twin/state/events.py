"""What can happen on a floor.

An event carries every fact that `apply` needs, such as the minutes worked net of breaks, so that
a journal replays the same after the plant's tables have changed. Names and fields are a stored
format: add to them, with defaults, and never rename.
"""

from typing import Literal

from msgspec import Struct

from twin.plant.calendar import Shift
from twin.plant.signals import Counter, StationState
from twin.state.plan import Plan
from twin.state.schedule import TendingMode

OrderStatus = Literal["open", "held", "cancelled"]


class Terms(Struct, frozen=True, omit_defaults=True):
    """What an order asks for."""

    product: str
    quantity: int
    release: float | None = None
    due: float | None = None
    priority: int = 0


class Event(Struct, frozen=True, tag=True, omit_defaults=True, gc=False):
    at: float


class Ticked(Event, frozen=True):
    """Time has passed."""


class ClockSetBack(Event, frozen=True):
    """The system's clock had been ahead, and the time is `at` again."""


class ShiftStarted(Event, frozen=True):
    shift: Shift


class PeriodBegan(Event, frozen=True):
    """A shift has begun, or in a plant without shifts a day."""


class ShiftEnded(Event, frozen=True):
    shift: str


class OvertimeSet(Event, frozen=True):
    shift: str
    end: float


class ClockedIn(Event, frozen=True):
    worker: str
    shift: Shift | None
    place: str | None


class ClockedOut(Event, frozen=True):
    worker: str
    minutes: float


class Placed(Event, frozen=True):
    """A worker's station has left the tables, so they count as being at `place`."""

    worker: str
    place: str | None


class AbsenceMarked(Event, frozen=True):
    worker: str
    start: float
    end: float
    absent: bool = True


class Released(Event, frozen=True):
    """A worker was given a new piece at `place`."""

    job: str
    order: str
    worker: str
    place: str | None


class Taken(Event, frozen=True):
    """A worker was given a piece that had been put aside."""

    job: str
    worker: str
    place: str | None


class Directed(Event, frozen=True):
    job: str
    station: str
    waited: float = 0.0


class Arrived(Event, frozen=True):
    job: str
    station: str


class Started(Event, frozen=True):
    job: str
    station: str
    waited: float = 0.0


class Finished(Event, frozen=True):
    """A step has ended. `earned` is set after the last one; `stamp` is the terminal's own time.

    A `guessed` step was not reported; the next one was.
    """

    job: str
    station: str
    worked: float
    standard: float
    earned: float | None = None
    stamp: float | None = None
    by_machine: bool = False
    guessed: bool = False


class GuessReplaced(Event, frozen=True):
    """A report has come for a guessed step, and has or has not found the piece `good` there."""

    order: str
    job: str
    step: int
    good: bool


class Sampled(Event, frozen=True):
    """A step went undisturbed and took `minutes` a piece. `standard` and `pace` are the tables'.

    A `credible` sample was long enough to be real work, and not two scans in a row.
    """

    product: str
    step: int
    station: str
    minutes: float
    standard: float
    worker: str | None = None
    pace: float = 1.0
    credible: bool = False


class Progressed(Event, frozen=True):
    """Work done so far is booked, before something stops it."""

    job: str
    worked: float
    progress: float


class Paused(Event, frozen=True):
    job: str
    reason: str = ""


class Resumed(Event, frozen=True):
    job: str


class Parked(Event, frozen=True):
    """A piece is put aside with its progress, and offered again from `ready`."""

    job: str
    ready: float = 0.0
    reserved: str | None = None
    waited: float = 0.0


class Scrapped(Event, frozen=True):
    """A piece that is `kept` can be brought back by a correction."""

    job: str
    order: str
    station: str | None
    reason: str = ""
    kept: bool = False


class PieceWrittenOff(Event, frozen=True):
    """A piece that was put aside is no longer wanted."""

    job: str


class PieceRestored(Event, frozen=True):
    """A piece that was written off, scrapped or finished waits for a worker again.

    `earned` is what a finished one had earned.
    """

    job: str
    order: str
    earned: float = 0.0


class Reworked(Event, frozen=True):
    job: str
    step: int
    reason: str = ""


class LotOpened(Event, frozen=True):
    """An order's unreleased pieces become a lot, in sublots of `sizes` at each step."""

    order: str
    quantity: int
    sizes: tuple[int, ...]


class SetupStarted(Event, frozen=True):
    station: str
    product: str
    step: int
    minutes: float


class SetupFinished(Event, frozen=True):
    station: str
    worked: float


class Assigned(Event, frozen=True):
    job: str
    station: str


class SublotStarted(Event, frozen=True):
    """Nothing is learned from a `disturbed` run."""

    job: str
    disturbed: bool = False


class Booked(Event, frozen=True):
    """A station has spent `minutes` more on its setup or sublot, and may be paused or resumed."""

    station: str
    minutes: float
    paused: bool | None = None


class Returned(Event, frozen=True):
    """A station gives back a sublot, which it may have `begun`, and which may be set `aside`."""

    job: str
    worked: float
    begun: bool = False
    aside: bool = False


class SublotResumed(Event, frozen=True):
    """A sublot that was set aside is offered again."""

    job: str


class Timed(Event, frozen=True):
    """So many more undisturbed `minutes` and `pieces` of a station's sublot are known."""

    station: str
    minutes: float
    pieces: int


class Produced(Event, frozen=True):
    """Some or all pieces of a sublot are through their step.

    If they were `reported` to the daemon, what follows for the rest of the lot comes as events of
    its own. A report of `only_scrap` says nothing of how far the sublot has come.
    """

    job: str
    station: str
    good: int
    scrap: int
    worked: float
    standard: float
    earned: float
    reason: str = ""
    reported: bool = False
    only_scrap: bool = False


class SublotCounts(Struct, frozen=True, omit_defaults=True, gc=False):
    step: int
    number: int
    left: int
    good: int = 0
    scrap: int = 0
    guessed: int = 0
    withdrawn: int = 0
    presumed: bool = False


class Recounted(Event, frozen=True):
    """Some sublots of a lot have new counts. `earned` is the change in earned minutes."""

    order: str
    serial: int
    sublots: list[SublotCounts]
    earned: float = 0.0


class LotClosed(Event, frozen=True):
    """A lot leaves the floor. The pieces that it still has are written off."""

    order: str
    serial: int


class LotReopened(Event, frozen=True):
    order: str
    serial: int


class Forgotten(Event, frozen=True):
    """These closed lots and pieces no longer fit their routing, and cannot come back."""

    order: str
    lots: list[int]
    jobs: list[str]


class Pinned(Event, frozen=True):
    """With no station, the pin is taken out."""

    job: str
    station: str | None
    start: float = 0.0


class MasterSet(Event, frozen=True):
    operations: list[tuple[str, str]]


class Tends(Event, frozen=True):
    """`day` is the ordinal of the date on which the worker's shift started."""

    worker: str
    stations: tuple[str, ...]
    mode: TendingMode
    day: int


class StationDown(Event, frozen=True):
    station: str
    reason: str = ""
    until: float | None = None


class StationUp(Event, frozen=True):
    station: str


class DowntimeMarked(Event, frozen=True):
    station: str
    start: float
    end: float
    down: bool = True
    reason: str = ""


class Signalled(Event, frozen=True):
    """A machine's own word on its state; None when it no longer has a feed."""

    station: str
    state: StationState | None


class CounterRead(Event, frozen=True):
    """A machine's counter stands at `value`. `loose` of its new pieces belong to no job."""

    station: str
    counter: Counter
    value: int
    loose: int = 0


class Owed(Event, frozen=True):
    """People have reported `pieces` more (or fewer) than the station's counter has shown."""

    station: str
    counter: Counter
    pieces: int


class OrderSet(Event, frozen=True):
    """An order is new or has new terms. `listed` marks terms that come from the orders table."""

    order: str
    terms: Terms
    listed: bool = False


class OrderStatusSet(Event, frozen=True):
    order: str
    status: OrderStatus


class RowRemoved(Event, frozen=True):
    """An order had this `status` when its row left the table. None: the row no longer matters."""

    order: str
    status: OrderStatus | None


class RoutingsNoted(Event, frozen=True):
    """For each of these products, the minutes by station of each step."""

    routings: dict[str, list[dict[str, float]]]


class ClosedRowsNoted(Event, frozen=True):
    """For each of these closed orders, the checksum of its row in the table, or 0."""

    rows: dict[str, int]


class CountCorrected(Event, frozen=True):
    """`finished` and `scrapped` are differences to the order's counts."""

    order: str
    finished: int
    scrapped: int
    earned: float
    by: str
    reason: str


class StepCorrected(Event, frozen=True):
    job: str
    step: int
    by: str
    reason: str


class PlanAdopted(Event, frozen=True):
    plan: Plan


class Flagged(Event, frozen=True):
    """Raises the alert on `subject` with this code, or counts it again."""

    code: str
    subject: str
    message: str


class Cleared(Event, frozen=True):
    code: str
    subject: str


class Retired(Event, frozen=True):
    """What ended before `before` leaves the live state; the journal keeps it.

    The numbers of orders that left before `forget_before`, and have no row, may be used again.
    """

    before: float
    forget_before: float | None = None
