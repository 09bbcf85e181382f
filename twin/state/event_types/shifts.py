"""Events of shifts and attendance."""

from twin.plant.calendar import Shift
from twin.state.event_types.base import Event
from twin.state.schedule import TendingMode


class ShiftStarted(Event, frozen=True):
    """A shift began, or overtime brought one back that had ended."""

    shift: Shift


class ShiftEnded(Event, frozen=True):
    """The shift with this id ended."""

    shift: str


class OvertimeSet(Event, frozen=True):
    """The shift with this id has a new end."""

    shift: str
    end: float


class ClockedIn(Event, frozen=True):
    """A worker came to work."""

    worker: str
    shift: Shift | None
    """None outside any shift."""
    place: str | None
    """The station at which they begin, unless they still carry a piece."""


class ClockedOut(Event, frozen=True):
    """A worker left."""

    worker: str
    minutes: float
    """How long they were there, without breaks."""


class AbsenceMarked(Event, frozen=True):
    """A worker is away from `start` to `end`."""

    worker: str
    start: float
    end: float
    absent: bool = True
    """False takes back any absence in that span."""


class Tends(Event, frozen=True):
    """From now on a worker tends these stations, and no others."""

    worker: str
    stations: tuple[str, ...]
    mode: TendingMode
    day: int
    """The ordinal of the date on which the worker's shift started."""
