"""What the dispatcher of a queued plant is asked, and the form of its answers."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from twin.flows.queued.tending import Post
from twin.plant.model import Plant
from twin.protocol.explanations import Why
from twin.simulation.decisions import nothing_to_explain
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import NEVER


class SublotChoice(NamedTuple):
    """What an idle station does next."""

    job: SublotJob | None
    """A sublot whose pieces are at the station, or None if the station has to wait."""
    why: Callable[[], Why] = nothing_to_explain
    """Explains the choice of `job`. It is worked out only when it is called."""
    reason: str = ""
    """Why there is no job."""
    coming: SublotJob | None = None
    """With no job: a sublot that is on its way, which the station can set up for."""
    retry: float = NEVER
    """With no job: when to ask again, unless something happens before."""


class StationDispatcher(Protocol):
    """Chooses the next sublot of a station, and the stations of each worker."""

    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        """What an idle station does next."""

    def posts(self, plant: Plant, state: State) -> tuple[Mapping[str, Post], float]:
        """Who tends what now, and when that should be asked again at the latest."""
