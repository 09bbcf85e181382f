"""The shift plan of a carried plant."""

from msgspec import Struct

Quantities = dict[str, int]
"""Pieces by product."""


class Plan(Struct, frozen=True, omit_defaults=True):
    """Pieces to release in each shift, those already released in it included.

    `quotas` splits a shift's quantities by worker. `unplanned` gives, by order, the pieces that
    found no place and why. `moved` counts the pieces that changed shift since the plan before.
    """

    version: int = 0
    method: str = "none"
    cause: str = ""
    made: float = 0.0
    shifts: dict[str, Quantities] = {}
    quotas: dict[str, dict[str, Quantities]] = {}
    unplanned: dict[str, tuple[int, str]] = {}
    moved: int = 0
