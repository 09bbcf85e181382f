"""Events of pieces that join a lot, leave it for quarantine, or go on as a lot of their own.

Pieces leave a lot by a `Recounted` that makes them `moved`. One of these events then takes them up.
"""

from typing import Literal

from twin.state.event_types.base import Event

Outcome = Literal["good", "rework", "scrap"]


class QuarantineBegan(Event, frozen=True):
    """Pieces wait for a disposition. The record `Quarantined` describes the fields."""

    order: str
    job: str
    pieces: int
    reason: str
    made: bool
    station: str | None


class Disposed(Event, frozen=True):
    """Pieces have left quarantine. A further event puts them into a lot or counts them."""

    order: str
    entry: int
    """Their index in the order's `quarantine`."""
    pieces: int
    outcome: Outcome
    by: str
    """Who decided it."""
    reason: str = ""


class LotSplitOff(Event, frozen=True):
    """Pieces that have left a lot are now the order's next lot. `Lot` describes the fields."""

    order: str
    quantity: int
    sizes: tuple[int, ...]
    numbers: tuple[int, ...]
    passed: int
    station: str | None
    """Where the pieces lie."""
    free_at: float
    """When they can go on."""
    rework: bool = False
    """They go back to a step. If not, they have come out of quarantine as good."""
    made: bool = False
    """They are good pieces of `station`, which it has not counted."""


class LotGrown(Event, frozen=True):
    """A first step made more pieces than the lot had. A `Recounted` gives them to the sublots."""

    order: str
    serial: int
    pieces: int
    sizes: tuple[int, ...]
    """A sublot that was the whole lot grows with it."""
