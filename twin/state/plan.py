"""The plan in force: quantities by shift for a carried plant, a schedule for a queued one."""

import zlib

from msgspec import Struct, json

from twin.state.schedule import Schedule

Quantities = dict[str, int]
"""Pieces by product."""


class Plan(Struct, frozen=True, omit_defaults=True):
    """Pieces to release in each shift, those already released in it included.

    `quotas` splits a shift's quantities by worker. `unplanned` gives, by order, the pieces that
    found no place and why. `moved` counts the pieces that changed shift since the plan before,
    or the operations that changed station or rank; `changes` describes the first of them.
    `basis` is a checksum of the orders, crews and stops that the plan was made for.

    A `master` schedule was chosen by a planner, and its stations are kept where they can be, until
    its `master_orders` are done. The plan that answers a schedule that was handed in has its
    checksum in `handed_in`, and says in `not_kept` how it differs from it.

    `priorities` and `pins` are those that the schedule was made for. `rush` lists the orders that
    came, or were raised, above other work while a schedule was in force.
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
    master_orders: list[str] = []
    handed_in: int | None = None
    not_kept: str = ""
    priorities: dict[str, int] | None = None
    rush: list[str] = []
    pins: dict[str, tuple[str, float]] = {}


def master_checksum(operations: list[tuple[str, str]]) -> int:
    """Tells one schedule that was handed in from another."""
    return zlib.crc32(json.encode(operations))
