"""The records of lots and their sublots."""

from typing import Literal

from msgspec import Struct

from twin.times import Span

SublotPhase = Literal["open", "assigned", "working", "done"]
"""How far a sublot is. `twin.state.transitions` describes the phases."""


class Away(Struct, frozen=True, gc=False):
    """A sublot's stay at a subcontractor."""

    since: float
    until: float
    """When it is expected back."""
    timed: bool = False
    """Its sending was reported, so the length of the stay can be learned from."""


class HeadStart(Struct, frozen=True, gc=False):
    """The progress table says that a sublot's step has been running on a station for a while."""

    station: str
    minutes: float
    """The part of that time which the sublots before it do not account for."""


class Sublot(Struct, omit_defaults=True, gc=False):
    """A part of a lot at one step.

    The pieces that reach it are `left + good + guessed + scrap + withdrawn + moved`.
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
    past_fixed: bool = False
    """Its station has reported pieces of this run, so the step's fixed minutes are over."""
    away: Away | None = None
    """Its stay at a subcontractor, while that lasts."""
    free_at: float | None = None
    """When someone said that the wait after its step ends. None leaves that to the routing."""
    planned_scrap: int = 0
    """In a lot that is `as_expected`: how many of the pieces left should be scrapped here."""
    moved: int = 0
    """Pieces that have left the lot here, for quarantine or for rework."""
    head_start: HeadStart | None = None
    """Until pieces of it are reported."""

    @property
    def is_at_station(self) -> bool:
        """Whether it is the current job of a station, or is away at a subcontractor."""
        return self.phase in ("assigned", "working")

    @property
    def counted_at(self) -> str | None:
        """The station that its counts came from."""
        return self.station or self.left_by


class Lot(Struct, omit_defaults=True):
    """Pieces of an order that travel together through a queued plant."""

    order: str
    serial: int
    """0 for the order's first lot. Later ones are make-up lots, or are split off."""
    product: str
    quantity: int
    """The pieces that it began with, and those of an overrun."""
    sizes: tuple[int, ...]
    """The pieces in a full sublot, for each step."""
    steps: list[list[Sublot]]
    """The sublots of each step."""
    lost: tuple[Span, ...] = ()
    """The ranges of piece numbers that were scrapped. Only journals of format 1 fill this."""
    numbers: tuple[int, ...] = ()
    """The numbers of its steps in the routings table. Empty stands for 1, 2, 3 and so on."""
    as_expected: bool = False
    """Its later steps lack the pieces that earlier ones should scrap. A live lot never does."""
    is_split: bool = False
    """Its pieces come from another lot of the order, by way of rework or quarantine."""
    passed: int = 0
    """How many of its steps the pieces had passed in that lot. They stand here as good."""

    def number_at(self, position: int) -> int:
        """The number of its first, second or later step."""
        return self.numbers[position - 1] if self.numbers else position

    def position_of(self, number: int) -> int:
        """Where the step with this number comes in the lot, from 1; or 0 if it has none such."""
        if self.numbers:
            return self.numbers.index(number) + 1 if number in self.numbers else 0
        return number if number <= len(self.steps) else 0

    @property
    def is_make_up(self) -> bool:
        """Whether it was started to make up for scrap or for a raised quantity."""
        return self.serial > 0 and not self.is_split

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


def new_lot(
    order: str,
    serial: int,
    product: str,
    quantity: int,
    sizes: tuple[int, ...],
    numbers: tuple[int, ...] = (),
) -> Lot:
    """A lot of which nothing is done. The last sublot of each step takes what remains."""
    steps = [
        [Sublot(min(size, quantity - first)) for first in range(0, quantity, size)]
        for size in sizes
    ]
    return Lot(order, serial, product, quantity, sizes, steps, numbers=numbers)


class Pin(Struct, frozen=True):
    """A supervisor's wish that a sublot run on `station`, and not before `start`."""

    station: str
    start: float
