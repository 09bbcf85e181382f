"""The plan in force: quantities by shift for a carried plant, a schedule for a queued one."""

import zlib

from msgspec import Struct, json

from twin.state.schedule import Schedule

Quantities = dict[str, int]
"""Pieces by product."""


class Plan(Struct, frozen=True, omit_defaults=True):
    """What a replan puts in force.

    `shifts` and `quotas` serve carried plants, and the fields from `master` on serve queued ones.
    """

    version: int = 0
    """Plans count from 1. 0 stands for none yet."""
    method: str = "none"
    """The planner that made it."""
    cause: str = ""
    """Why it was made."""
    made: float = 0.0
    """When it was made."""
    shifts: dict[str, Quantities] = {}
    """The pieces to release in each shift, by shift id. Those released in it already count too."""
    quotas: dict[str, dict[str, Quantities]] = {}
    """The same pieces, by shift id and worker."""
    unplanned: dict[str, tuple[int, str]] = {}
    """By order, how many pieces found no place, and why."""
    moved: int = 0
    """Since the plan before: the pieces that changed shift, or operations that changed place."""
    changes: list[str] = []
    """The first few of those changes, in words."""
    basis: int = 0
    """A checksum of the orders, crews and stops that it was made for."""
    master: bool = False
    """A person chose the schedule, so replans keep its stations where they can."""
    schedule: Schedule | None = None
    master_orders: list[str] = []
    """The orders of the chosen schedule. It stays the master until they are done."""
    handed_in: int | None = None
    """The `master_checksum` of the handed-in schedule that this plan answers, if any."""
    not_kept: str = ""
    """How the schedule differs from the one that was handed in, in words."""
    priorities: dict[str, int] | None = None
    """The priorities of the orders that the schedule was made for."""
    rush: list[str] = []
    """The orders that came, or were raised, above other work while a schedule was in force."""
    pins: dict[str, tuple[str, float]] = {}
    """The station and time of each pin that the schedule was made for, by job id."""


def master_checksum(operations: list[tuple[str, str]]) -> int:
    """A number that tells one schedule that was handed in from another."""
    return zlib.crc32(json.encode(operations))
