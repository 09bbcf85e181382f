"""Events of plans, pins and alerts."""

from twin.state.event_types.base import Event
from twin.state.plan import Plan


class PlanAdopted(Event, frozen=True):
    """A new plan is in force."""

    plan: Plan


class Pinned(Event, frozen=True):
    """A supervisor fixed where a sublot runs, and from when."""

    job: str
    station: str | None
    """None takes the pin out."""
    start: float = 0.0


class MasterSet(Event, frozen=True):
    """A schedule was handed in, for the next replan to follow."""

    operations: list[tuple[str, str]]
    """Each job with its station, in order of their starts."""


class Flagged(Event, frozen=True):
    """An alert was raised. If one with this code and subject stands, it is counted again."""

    code: str
    subject: str
    """What the alert is about: a worker, station, order or job."""
    message: str


class Cleared(Event, frozen=True):
    """The alert with this code and subject is over."""

    code: str
    subject: str
