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


class Sampled(Event, frozen=True):
    """A step ran undisturbed, so its time can be learned from."""

    product: str
    step: int
    station: str
    minutes: float
    """What one piece took."""
    standard: float
    """What one piece takes by the tables."""
    worker: str | None = None
    """The worker whose pace counts. None where the machine sets the pace."""
    pace: float = 1.0
    """That worker's pace by the tables."""
    credible: bool = False
    """It was long enough to be real work, and not two scans in a row."""
