"""The records of workers and their shifts."""

from msgspec import Struct

from twin.plant.calendar import Shift
from twin.state.plan import Quantities
from twin.state.schedule import TendingMode
from twin.times import Span


class Worker(Struct, omit_defaults=True):
    """What is known of a worker. The fields from `tends` on serve queued plants."""

    present: bool = False
    """They have clocked in, and not out."""
    shift: Shift | None = None
    """The shift for which they last clocked in."""
    arrived: float = 0.0
    """When they last clocked in."""
    since: float = 0.0
    """When they last clocked in or out, took or left a piece, arrived, started or finished."""
    place: str | None = None
    """The station that they last reached."""
    job: str | None = None
    """The piece that they carry."""
    absences: tuple[Span, ...] = ()
    """When they are known to be away."""
    recent: dict[str, str] = {}
    """How their last pieces left their hands: `finished`, `parked` or `scrapped`."""
    steps: int = 0
    """How many steps they have finished in all."""
    attended: float = 0.0
    """Their minutes of attendance in all, up to their last clocking out."""
    worked: float = 0.0
    """Their minutes of work on pieces in all."""
    waited: float = 0.0
    """Their minutes in the queues of stations in all."""
    tends: tuple[str, ...] = ()
    """The stations that they tend."""
    mode: TendingMode = "single"
    """How they tend them."""
    parallel_days: tuple[int, ...] = ()
    """The ordinals of the last few dates on which they tended a pair."""


class ShiftTally(Struct, omit_defaults=True):
    """What one shift has done so far."""

    end: float
    """When the shift was to end. The tally is retired some time after that."""
    released: Quantities = {}
    by_worker: dict[str, Quantities] = {}
    """The released pieces again, by the worker who was given them."""
    finished: Quantities = {}
    last_finish: float | None = None
    """When its last carried piece was finished."""
