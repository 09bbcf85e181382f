"""The plan in force: quantities by shift for a carried plant, a schedule for a queued one."""

from msgspec import Struct

from twin.schedule import Schedule

Quantities = dict[str, int]
"""Pieces by product."""


class Plan(Struct, frozen=True, omit_defaults=True):
    """Pieces to release in each shift, those already released in it included.

    `quotas` splits a shift's quantities by worker. `unplanned` gives, by order, the pieces that
    found no place and why. `moved` counts the pieces that changed shift since the plan before,
    or the operations that changed station or rank; `changes` describes the first of them.
    `basis` is a checksum of the orders, crews and stops that the plan was made for.
    A `master` schedule was chosen by a planner, and its stations are kept where they can be.
    """

    version: int = 0
    method: str = "none"
    cause: str = ""
    made: float = 0.0
    shifts: dict[str, Quantities] = {}
    quotas: dict[str, dict[str, Quantities]] = {}
    unplanned: dict[str, tuple[int, str]] = {}
    moved: int = 0
    changes: list[str] = []
    basis: int = 0
    master: bool = False
    schedule: Schedule | None = None
