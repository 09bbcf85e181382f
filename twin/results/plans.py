"""The result of `plan`. Its times are minutes from its `start`."""

from msgspec import Struct


class PlannedShift(Struct, kw_only=True):
    """What is to be released in one shift."""

    shift: str
    start: float
    end: float
    quantities: dict[str, int]
    """Pieces by product."""
    quotas: dict[str, dict[str, int]]
    """The same pieces by worker and product, where the method divides them."""


class UnplannedPieces(Struct, kw_only=True):
    """The part of an order that found no place in any shift."""

    quantity: int
    why: str


class PlanResult(Struct, kw_only=True):
    """The shift plan of a carried plant, with what a run on standard times makes of it."""

    method: str
    dispatch: str
    start: str
    """In RFC 3339."""
    finished: int
    unfinished: int
    earned_minutes: float
    remaining_minutes: float
    """The time left in the shifts after their last pieces."""
    shifts: list[PlannedShift]
    unplanned: dict[str, UnplannedPieces]
    """By order."""
