"""The `why` of a reply: what was chosen, by which rule, and what came next."""

from msgspec import Struct


class Candidate(Struct, frozen=True):
    """An order, job or station that a rule could choose."""

    name: str
    score: float
    """The sum of its criteria."""
    shares: dict[str, float]
    """What each criterion adds to the score, as a share from -1 to 1."""


class Why(Candidate, frozen=True):
    """The candidate that was chosen, and why."""

    rule: str
    summary: str
    """The reason in words."""
    runners_up: list[Candidate]
