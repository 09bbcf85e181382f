"""The records of stations."""

from typing import NamedTuple

from msgspec import Struct, field

from twin.plant.routings import StepKey
from twin.plant.setups import ProductStep
from twin.plant.signals import StationState
from twin.times import Span


class Output(NamedTuple):
    """A station's totals at some moment. `Station` describes each of them."""

    good: int
    scrap: int
    worked: float
    standard: float


NO_OUTPUT = Output(0, 0, 0.0, 0.0)


class Timing(NamedTuple):
    """Undisturbed minutes, and the pieces that were made in them."""

    minutes: float
    pieces: int


NO_TIMING = Timing(0.0, 0)


class Covariance(NamedTuple):
    """How unsure the learned fixed minutes and minutes a piece of one step are, in minutes²."""

    of_fixed: float
    of_both: float
    of_each: float


class Outage(Struct, frozen=True):
    """An unplanned stop that has not ended."""

    since: float
    reason: str
    until: float | None
    """When it is expected to end, if anyone said."""


class Station(Struct, omit_defaults=True):
    """What is known of a station. The fields from `set_up_for` to `set_up` serve queued plants."""

    queue: list[str] = []
    """The carried pieces that wait at it, in order of arrival."""
    working: list[str] = []
    """Its current job. There are several only if workers report that they share the station."""
    outage: Outage | None = None
    downtime: tuple[Span, ...] = ()
    """The planned stops that supervisors have marked. Those of the table are in the plant."""
    changed: float = 0.0
    """When it was last said to be down or up. An older report of either comes too late."""
    signal: StationState | None = None
    """What its machine last said that it is doing. None without a feed."""
    counters: dict[str, int] = {}
    """The last value of each of its machine's counters."""
    owed: dict[str, int] = {}
    """For each counter, the pieces that people have reported and it has yet to show."""
    shift_steps: int = 0
    """The steps of carried pieces that it has finished since a shift last started."""
    good: int = 0
    """The good pieces that have come through it in all."""
    scrap: int = 0
    """The pieces that were scrapped at it in all."""
    worked: float = 0.0
    """Its minutes of processing in all."""
    standard: float = 0.0
    """The standard minutes of all that it has processed."""
    set_up_for: ProductStep | None = field(default=None, name="kind")
    """The step that it is set up for, or is being set up for."""
    last_job: str | None = None
    """The sublot that it was given last."""
    setup: float = 0.0
    """The whole length of the setup that is under way, or 0."""
    since: float = 0.0
    """The instant up to which its time is booked."""
    spent: float = 0.0
    """The minutes that had gone into its setup or sublot at `since`."""
    paused: bool = False
    disturbed: bool = False
    """Its sublot was interrupted, so nothing is learned from the time."""
    tenders: list[str] = []
    """The workers who tend it."""
    set_up: float = 0.0
    """Its minutes of finished setups in all."""
    at_period: Output = NO_OUTPUT
    """Its totals when the state's `period` began."""
    timed: Timing = NO_TIMING
    """The part of its sublot so far that the step's time will be learned from."""
    set_up_order: str = ""
    """The order that `set_up_for` is for, if the step has a setup for each order."""
    away: list[str] = []
    """The sublots that a subcontractor has. They are not in `working`."""
    own_setup: bool = False
    """Its last setup was the step's `setup_minutes`, and no row of the setups table."""
    timed_after_fixed: bool = False
    """`timed` lacks the step's fixed minutes."""
    covariances: dict[str, Covariance] = {}
    """By routing and step, for those of its learned times that have fixed minutes."""
    overdue: list[str] = []
    """Its jobs of which supervisors have been told that they are not back in time."""
    is_outside: bool = False
    """Work has been sent out to it. A report has only this to know a subcontractor by."""
    closed: Span | None = None
    """The latest time outside its own shifts that has begun."""

    @property
    def setup_key(self) -> StepKey | None:
        """What it is set up for, as `Plant.setup_key` gives it."""
        return (*self.set_up_for, self.set_up_order) if self.set_up_for else None

    @property
    def output(self) -> Output:
        """Its totals now."""
        return Output(self.good, self.scrap, self.worked, self.standard)
