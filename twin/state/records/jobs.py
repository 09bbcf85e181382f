"""The records of work on the floor: carried pieces, and lots with their sublots."""

from typing import Literal

from msgspec import Struct

from twin.plant.setups import StepKey
from twin.times import Span

PiecePhase = Literal["held", "walking", "waiting", "working", "parked"]
"""Where a carried piece is. `twin.state.transitions` describes the phases."""
SublotPhase = Literal["open", "assigned", "working", "done"]
"""How far a sublot is. `twin.state.transitions` describes the phases."""


class PieceJob(Struct, omit_defaults=True):
    """One piece on its way through the steps of its routing."""

    id: str
    """The order and a serial number, such as `O1.7`."""
    order: str
    product: str
    since: float
    """When it entered its phase, or when its work was last booked or resumed."""
    worker: str | None = None
    """Who carries it. None while it is parked."""
    step: int = 1
    """The step that it is at, or comes to next."""
    phase: PiecePhase = "held"
    station: str | None = None
    """The station of this step, once one is chosen."""
    progress: float = 0.0
    """The share of the step that was done at `since`."""
    worked: float = 0.0
    """The minutes that had gone into the step at `since`."""
    paused: bool = False
    disturbed: bool = False
    """The step was interrupted or repeated, so nothing is learned from its time."""
    ready: float = 0.0
    """While it is parked, the instant from which it is offered again."""
    reserved: str | None = None
    """While it is parked, the worker for whom it is kept."""
    last_station: str | None = None
    """Where the step before was done."""
    stamp: float | None = None
    """When the step before was reported finished, by the terminal's own clock."""
    by_machine: bool = False
    """The step before was ended by the machine's counter, so the worker may still report it."""

    @property
    def step_key(self) -> StepKey:
        return self.product, self.step

    @property
    def has_begun(self) -> bool:
        """Whether any work has gone into the piece."""
        return self.step > 1 or self.phase == "working" or self.progress > 0


class Sublot(Struct, omit_defaults=True, gc=False):
    """A part of a lot at one step.

    The pieces that reach it are `left + good + guessed + scrap + withdrawn`.
    """

    left: int
    """The pieces still to go through the step. Scrap in earlier steps makes them fewer."""
    phase: SublotPhase = "open"
    station: str | None = None
    """The station whose current job it is, or else the one that last reported pieces of it."""
    good: int = 0
    scrap: int = 0
    ended: float = 0.0
    """When its last pieces were counted."""
    aside: bool = False
    """It was paused and given back, and is offered to nobody until it is resumed."""
    guessed: int = 0
    """Pieces that were not reported here, though a later step has counted them."""
    presumed: bool = False
    """All that was not reported is guessed, because a later step has begun."""
    withdrawn: int = 0
    """Pieces that are no longer needed, after a correction."""
    left_by: str | None = None
    """The station that began it and gave it back."""
    cut_short: bool = False
    """Its last report gave only scrap, and did not call the rest good."""

    @property
    def is_at_station(self) -> bool:
        """Whether it is the current job of a station."""
        return self.phase in ("assigned", "working")

    @property
    def counted_at(self) -> str | None:
        """The station that its counts came from."""
        return self.station or self.left_by


class Lot(Struct, omit_defaults=True):
    """Pieces of an order that travel together through a queued plant."""

    order: str
    serial: int
    """0 for the order's first lot. Later ones make up for scrap or a raised quantity."""
    product: str
    quantity: int
    """The pieces that it began with."""
    sizes: tuple[int, ...]
    """The pieces in a full sublot, for each step."""
    steps: list[list[Sublot]]
    """The sublots of each step."""
    lost: tuple[Span, ...] = ()
    """The ranges of piece numbers that were scrapped. Only journals of format 1 fill this."""

    @property
    def running(self) -> int:
        """The pieces that are still to come out of the last step."""
        return sum(sublot.left for sublot in self.steps[-1])

    @property
    def is_at_station(self) -> bool:
        """Whether a station has one of its sublots."""
        return any(sublot.is_at_station for step in self.steps for sublot in step)

    @property
    def is_done(self) -> bool:
        # The last step is the likeliest to be unfinished, so it is asked first.
        return all(sublot.phase == "done" for step in reversed(self.steps) for sublot in step)


def lot_key(order: str, serial: int) -> str:
    """The key of a lot in `State.lots`."""
    return f"{order}/{serial}"


def new_lot(order: str, serial: int, product: str, quantity: int, sizes: tuple[int, ...]) -> Lot:
    """A lot of which nothing is done. The last sublot of each step takes what remains."""
    steps = [
        [Sublot(min(size, quantity - first)) for first in range(0, quantity, size)]
        for size in sizes
    ]
    return Lot(order, serial, product, quantity, sizes, steps)


class Pin(Struct, frozen=True):
    """A supervisor's wish that a sublot run on `station`, and not before `start`."""

    station: str
    start: float
