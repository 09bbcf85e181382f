"""What a feed hands to the daemon."""

from typing import NamedTuple, Protocol

from twin.plant.signals import Counter, StationState


class StateReading(NamedTuple):
    """`state` is None from a healthy feed that only counts. `trouble` says why it is unknown."""

    station: str
    state: StationState | None
    trouble: str = ""


class CountReading(NamedTuple):
    """A counter that has `span` values. An `old` value can only be the first to count from."""

    station: str
    counter: Counter
    value: int
    span: int | None = None
    old: bool = False


Reading = StateReading | CountReading


class Sink(Protocol):
    def read(self, reading: Reading) -> None: ...

    def at_work(self, station: str) -> tuple[str, str]:
        """The job and product at a station, or two empty texts."""


class Feed(Protocol):
    async def run(self) -> None:
        """Read until cancelled, through whatever trouble."""
