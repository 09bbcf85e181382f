"""What a feed hands to the daemon, and what each of the two asks of the other."""

from typing import NamedTuple, Protocol

from twin.plant.signals import Counter, StationState


class StateReading(NamedTuple):
    """A change in what a machine is doing, or in whether that is known."""

    station: str
    state: StationState | None
    """None from a healthy feed that only counts."""
    trouble: str = ""
    """Why the state is unknown. It is empty while the feed waits for its first values."""


class CountReading(NamedTuple):
    """The value of a machine's running total of pieces."""

    station: str
    counter: Counter
    value: int
    span: int | None = None
    """How many values the counter has before it wraps around to 0, if known."""
    old: bool = False
    """Whether it is of unknown age. Then it can only be the first value to count from."""


Reading = StateReading | CountReading


class Sink(Protocol):
    """The daemon, as a feed sees it."""

    def read(self, reading: Reading) -> None:
        """Take a reading."""

    def at_work(self, station: str) -> tuple[str, str]:
        """Return the station's current job and its product, or two empty texts."""


class Feed(Protocol):
    """The connection to one source of machine data."""

    async def run(self) -> None:
        """Read until cancelled, through whatever trouble."""
