"""Events of lots, and of the sublots and setups that stations work on."""

from msgspec import Struct

from twin.state.event_types.base import Event
from twin.state.event_types.corrections import SublotCounts


class LotOpened(Event, frozen=True):
    """An order's unreleased pieces became a lot."""

    order: str
    quantity: int
    sizes: tuple[int, ...]
    """The pieces in a sublot, for each step."""
    numbers: tuple[int, ...] = ()
    """The numbers of its steps, unless they are 1, 2, 3 and so on."""


class SublotProgress(Struct, frozen=True, omit_defaults=True, gc=False):
    """A sublot as the progress table leaves it. `Sublot` describes the fields."""

    counts: SublotCounts
    ended: float = 0.0
    station: str | None = None
    free_at: float | None = None


class ProgressEntered(Event, frozen=True):
    """Work on an order's lot `serial` was done before the order was known.

    It counts for the order. It is the output of no shift and no station.
    """

    order: str
    serial: int
    sublots: list[SublotProgress]
    ready: float = 0.0
    """When the pieces that are through the last step count as finished."""


class RestRunning(Event, frozen=True):
    """By the progress table, these sublots follow the one that the station is running."""

    station: str
    minutes: dict[str, float]
    """By job, the minutes that it should have been worked on by now."""


class SetupStarted(Event, frozen=True):
    """A station began to set up for a step of a product."""

    station: str
    product: str
    step: int
    minutes: float
    """How long the setup is expected to take."""
    order: str = ""
    """The order that it is for, if the step has a setup for each order."""
    own: bool = False
    """Its minutes are the step's `setup_minutes`, and no row of the setups table."""


class SetupFinished(Event, frozen=True):
    """A station ended its setup."""

    station: str
    worked: float
    """The minutes that it took."""


class Assigned(Event, frozen=True):
    """A sublot became a station's current job."""

    job: str
    station: str
    own_setup: bool = False
    """Its step has a setup for each order there."""


class SentOut(Event, frozen=True):
    """A subcontractor's current job went to it. It can be given the next one at once."""

    job: str
    until: float
    """When the sublot is expected back."""
    timed: bool = False
    """The sending was reported, and does not only follow from a later report or a table."""


class WaitEndSet(Event, frozen=True):
    """Someone said when a sublot is back from its subcontractor, or when its wait is over."""

    job: str
    until: float
    ready: float | None = None
    """When its order's finished pieces are through their wait, if that changes too."""


class SublotStarted(Event, frozen=True):
    """A station began to process its current job."""

    job: str
    disturbed: bool = False
    """The true start is not known, so nothing is learned from this run."""


class Booked(Event, frozen=True):
    """The time that a station has spent on its setup or sublot is booked."""

    station: str
    minutes: float
    """The minutes that were not booked before."""
    paused: bool | None = None
    """True pauses the station and False resumes it. None leaves it as it is."""


class Returned(Event, frozen=True):
    """A station gave its current job back, and the pieces that are left wait again."""

    job: str
    worked: float
    """The minutes that the station has worked on it since it last counted pieces."""
    begun: bool = False
    """The station had started it."""
    aside: bool = False
    """It is offered to nobody until it is resumed."""


class SublotResumed(Event, frozen=True):
    """A sublot that was set aside is offered again."""

    job: str


class Produced(Event, frozen=True):
    """Some or all pieces of a sublot are through their step."""

    job: str
    station: str
    good: int
    scrap: int
    worked: float
    """The minutes that these pieces took."""
    standard: float
    """Their standard minutes on this station."""
    earned: float
    """What the good pieces earn if this is their last step. Otherwise 0."""
    reason: str = ""
    """Why pieces were scrapped."""
    reported: bool = False
    """The daemon was told of it. What follows for the rest of the lot comes as further events.

    It is False in the twin and in journals of format 1, where this event does all of that itself.
    """
    only_scrap: bool = False
    """The report gave only scrap, which says nothing of how far the sublot has come."""
    has_fixed: bool = False
    """The step has fixed minutes there."""
    wait: float | None = None
    """The minutes until the good pieces count as finished, if this is their last step."""
