"""Pieces that nobody can work on for a time: they dry after a step, or are at a subcontractor."""

from typing import Literal, NamedTuple

from twin.times import TOLERANCE

WaitState = Literal["drying", "away"]
"""`drying` stands for any `wait_minutes`, such as those of cooling or curing."""


class Wait(NamedTuple):
    """A job whose pieces are in the wait after its step, or are away for that step."""

    order: str
    job: str
    step: int
    state: WaitState
    pieces: int
    station: str | None
    """The subcontractor, or the station that the pieces came from if that is known."""
    until: float

    def is_overdue(self, now: float) -> bool:
        """Whether it should be back. Drying simply ends, and so is never overdue."""
        return self.state == "away" and now > self.until + TOLERANCE
