"""Events that note what the plant's tables say, to tell what a later edit of them means."""

from msgspec import Struct

from twin.state.event_types.base import Event
from twin.state.event_types.orders import OrderStatus


class RoutingsNoted(Event, frozen=True):
    """The routings of some ordered products were read, and are new or have changed."""

    routings: dict[str, list[dict[str, float]]]
    """For each routing by its name, and each of its steps, the minutes by station."""
    numbers: dict[str, list[int]] = {}
    """The numbers of the steps, for those of these routings that do not count 1, 2, 3."""


class NewSublot(Struct, frozen=True, omit_defaults=True, gc=False):
    """A sublot of a step that its lot has not begun."""

    left: int
    moved: int = 0
    """Pieces that were finished before the step was added, and do not go through it."""


class LotRerouted(Event, frozen=True):
    """An order's lot `serial` got other steps after those that it has begun.

    Pieces that need no further step cease to be running. A `CountCorrected` makes them finished.
    """

    order: str
    serial: int
    sizes: tuple[int, ...]
    numbers: tuple[int, ...]
    """These two are for all its steps, as in `LotOpened`."""
    later_steps: list[list[NewSublot]]
    """The sublots of each step after the begun ones."""


class ProgressRead(Event, frozen=True):
    """The progress table's rows for an order were entered, or refused. They are not read again."""

    order: str
    entered: bool


class StationRenamed(Event, frozen=True):
    """A machine goes on under another name, since its row stands for more or fewer machines."""

    station: str
    name: str


class RowRemoved(Event, frozen=True):
    """An order's row left the orders table."""

    order: str
    status: OrderStatus | None
    """The status that the order had then. None: the removal no longer matters."""


class ClosedRowsNoted(Event, frozen=True):
    """The rows of some orders that have left the state were read."""

    rows: dict[str, int]
    """For each order, the checksum of its row, or 0 if it has none."""


class Placed(Event, frozen=True):
    """A worker's station has left the tables, so they count as being at `place`."""

    worker: str
    place: str | None
