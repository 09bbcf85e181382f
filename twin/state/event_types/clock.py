"""Events of time itself."""

from twin.state.event_types.base import Event


class Ticked(Event, frozen=True):
    """Time has passed."""


class ClockSetBack(Event, frozen=True):
    """The system's clock had been ahead, and the time is `at` again."""


class PeriodBegan(Event, frozen=True):
    """A new period for the stations' figures began: a shift, or without shifts a day."""


class Retired(Event, frozen=True):
    """What ended long ago leaves the live state. The journal keeps it."""

    before: float
    """What ended before this leaves."""
    forget_before: float | None = None
    """The names of orders that left before this, and have no row, may be used again.

    It is None in journals of format 1.
    """
