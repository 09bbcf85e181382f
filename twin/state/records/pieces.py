"""The record of a carried piece."""

from typing import Literal

from msgspec import Struct

from twin.plant.routings import StepKey

PiecePhase = Literal["held", "walking", "waiting", "working", "parked", "away"]
"""Where a carried piece is. `twin.state.transitions` describes the phases."""


class PieceJob(Struct, omit_defaults=True):
    """One piece on its way through the steps of its routing."""

    id: str
    """The order and a serial number, such as `O1.7`."""
    order: str
    product: str
    since: float
    """When it entered its phase, or when its work was last booked or resumed."""
    worker: str | None = None
    """Who carries it. None while it is parked or away."""
    step: int = 1
    """The number of the step that it is at, or comes to next."""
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
    """While it is parked, the instant from which it is offered again. Away, when it is due back."""
    reserved: str | None = None
    """While it is parked, the worker for whom it is kept."""
    last_station: str | None = None
    """Where the step before was done."""
    stamp: float | None = None
    """When the step before was reported finished, by the terminal's own clock."""
    by_machine: bool = False
    """The step before was ended by the machine's counter, so the worker may still report it."""
    first_step: int = 1
    """The number of the step that it was released for."""
    rests: bool = False
    """It is parked for the wait after a step, or has come back from a subcontractor."""
    lies_at: str | None = None
    """The station at which it was put down, until a worker has fetched it from there."""

    @property
    def step_key(self) -> StepKey:
        return self.product, self.step, self.order

    @property
    def has_begun(self) -> bool:
        """Whether any work has gone into the piece."""
        return self.step > self.first_step or self.phase in ("working", "away") or self.progress > 0

    @property
    def serial(self) -> int:
        """Which of its order's pieces it is, from 1."""
        return int(self.id.rpartition(".")[2])

    def is_resting(self, now: float) -> bool:
        """Whether the wait after its last step still lasts."""
        return self.rests and self.ready > now
