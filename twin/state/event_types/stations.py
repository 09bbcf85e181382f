"""Events of stations: their stops, their machines' feeds, and the times measured at them."""

from twin.plant.signals import Counter, StationState
from twin.state.event_types.base import Event


class StationDown(Event, frozen=True):
    """An outage began, or one that goes on has a new reason or end."""

    station: str
    reason: str = ""
    until: float | None = None
    """When it is expected to end, if anyone said."""


class StationUp(Event, frozen=True):
    """A station can work. Its outage, if it had one, has ended."""

    station: str


class DowntimeMarked(Event, frozen=True):
    """A supervisor planned a stop of a station from `start` to `end`."""

    station: str
    start: float
    end: float
    down: bool = True
    """False takes back any marked downtime in that span."""
    reason: str = ""


class StationClosed(Event, frozen=True):
    """A time outside the station's own shifts has begun. A report leaves it out of the OEE."""

    station: str
    start: float
    end: float


class OverdueNoted(Event, frozen=True):
    """These are the jobs that a subcontractor should have sent back by now."""

    station: str
    jobs: list[str]


class Signalled(Event, frozen=True):
    """A machine told what it is doing."""

    station: str
    state: StationState | None
    """None when the station no longer has a feed."""


class CounterRead(Event, frozen=True):
    """A machine's counter stands at `value`."""

    station: str
    counter: Counter
    value: int
    loose: int = 0
    """How many of its new pieces belong to no job."""


class Owed(Event, frozen=True):
    """People reported pieces that the station's counter has yet to show."""

    station: str
    counter: Counter
    pieces: int
    """Negative when the counter catches up, or a report is taken back."""


class Timed(Event, frozen=True):
    """So many more undisturbed minutes and pieces of a station's sublot are known."""

    station: str
    minutes: float
    pieces: int
    misses_fixed: bool = False
    """The step's fixed minutes fell into a part of the run that was disturbed."""


class Sampled(Event, frozen=True):
    """A step ran undisturbed, so its time can be learned from."""

    product: str
    """The name of the routing, which is mostly that of its product."""
    step: int
    station: str
    minutes: float
    """What the run took, divided by its pieces."""
    standard: float
    """The tables' minutes a piece, at the station's efficiency."""
    worker: str | None = None
    """The worker whose pace counts. None where the machine sets the pace."""
    pace: float = 1.0
    """That worker's pace by the tables."""
    credible: bool = False
    """It was long enough to be real work, and not two scans in a row."""
    fixed: float | None = None
    """The tables' fixed minutes, at the station's efficiency, if the step has any."""
    pieces: int = 1
    """How many pieces shared the fixed minutes. 0 if the run was timed only after those."""


class SetupSampled(Event, frozen=True):
    """The setup that a step has for each order ran undisturbed. `Sampled` has the other fields."""

    product: str
    step: int
    station: str
    minutes: float
    standard: float
    """The step's `setup_minutes`."""
    credible: bool = False
