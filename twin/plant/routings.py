"""The steps of a routing, made from the rows of the routings table.

A step is known by the `number` that the table gives it, such as 10, 20, 30. Its `position` counts
from 1, and is only used to find the steps before and after it.
"""

import math
from collections.abc import Iterable, KeysView, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from twin.plant.tables import RoutingRow

StepKey = tuple[str, int, str]
"""A product, the number of one of its steps, and the order that it is done for.

The order matters where it has a routing of its own, and for `setup_minutes`. It may be "".
"""

FULL_YIELD = 100.0

_ROUNDING = 1e-9
"""Keeps 90 % of 10 pieces from being 8.999 or 9.001."""

_NONE: Mapping[str, Any] = {}
"""Most steps leave most columns blank, and so they share one empty mapping."""


@dataclass(frozen=True, slots=True)
class Step:
    """One step of a routing. Ask the plant how long it takes.

    Each mapping is by station, and has only the stations for which the table gives a value. Times
    are standard times, before a station's efficiency is applied.
    """

    key: StepKey
    """It names an order only in that order's own routing."""
    position: int
    table_minutes: Mapping[str, float]
    """Minutes a piece. Every able station has them."""
    learned_minutes: Mapping[str, float]
    """The same, with what the floor has shown in place of the table where that is known."""
    table_fixed: Mapping[str, float]
    """Minutes for a job of any size."""
    learned_fixed: Mapping[str, float]
    table_setup: Mapping[str, float]
    """Minutes of setup for each order."""
    learned_setup: Mapping[str, float]
    waits: Mapping[str, float]
    """Calendar minutes after the step. If one station has them, all have."""
    crew_sizes: Mapping[str, int]
    operations: Mapping[str, str]
    instructions: Mapping[str, str]
    sublot: int | None
    """The pieces in a sublot. None makes the whole lot one sublot."""
    yield_percent: float
    """The share of its pieces that is expected to come out good."""

    @classmethod
    def from_rows(cls, rows: Sequence[RoutingRow], position: int) -> Self:
        """Build a step from its rows in the routings table, one for each able station."""
        minutes = {row.station: row.minutes or 0.0 for row in rows}
        fixed = _by_station(rows, "fixed_minutes")
        setup = _by_station(rows, "setup_minutes")
        return cls(
            key=(rows[0].product, rows[0].step, rows[0].order or ""),
            position=position,
            table_minutes=minutes,
            learned_minutes=minutes,
            table_fixed=fixed,
            learned_fixed=fixed,
            table_setup=setup,
            learned_setup=setup,
            waits=_blanks_as(0.0, rows, "wait_minutes"),
            crew_sizes=_by_station(rows, "crew_size"),
            operations=_by_station(rows, "operation"),
            instructions=_by_station(rows, "instructions"),
            sublot=next((row.sublot for row in reversed(rows) if row.sublot), None),
            yield_percent=next(
                (row.yield_percent for row in rows if row.yield_percent), FULL_YIELD
            ),
        )

    @property
    def number(self) -> int:
        return self.key[1]

    @property
    def stations(self) -> KeysView[str]:
        """The stations that can do it, in the order of the table."""
        return self.table_minutes.keys()

    def operation(self, station: str | None = None) -> str | None:
        """Its name for people: that of the station's row, or else the first that the step has."""
        return _text_at(self.operations, station)

    def instruction(self, station: str | None = None) -> str | None:
        """Its text or link for people, chosen as `operation` is."""
        return _text_at(self.instructions, station)

    def expected_scrap(self, pieces: int) -> int:
        """How many of the first so many pieces are expected to be scrapped, rounded up."""
        return pieces - math.floor(pieces * self.yield_percent / FULL_YIELD + _ROUNDING)

    def pieces_for(self, good: int) -> int:
        """The fewest pieces of which so many are expected to come out good."""
        return math.ceil(good * FULL_YIELD / self.yield_percent - _ROUNDING)


Routing = tuple[Step, ...]


def pieces_to_start(steps: Sequence[Step], good: int) -> int:
    """The fewest pieces that must enter `steps`, for so many to be expected out of the last."""
    for step in reversed(steps):
        good = step.pieces_for(good)
    return good


def own_routing_name(product: str, order: str) -> str:
    """What an order's own routing is called, where routings are listed by product.

    No product can have this name, since a no-break space in a table is read as a space.
    """
    return f"{product}\N{NO-BREAK SPACE}({order})"


def routings_from(rows: Iterable[RoutingRow]) -> dict[str, Routing]:
    """The routing of each product, and under its `own_routing_name` that of an order."""
    by_name: dict[str, dict[int, list[RoutingRow]]] = {}
    for row in rows:
        name = own_routing_name(row.product, row.order) if row.order else row.product
        by_name.setdefault(name, {}).setdefault(row.step, []).append(row)
    return {
        name: tuple(
            Step.from_rows(by_number[number], position)
            for position, number in enumerate(sorted(by_number), 1)
        )
        for name, by_number in by_name.items()
    }


def _by_station(rows: Sequence[RoutingRow], column: str) -> Mapping[str, Any]:
    given = {row.station: value for row in rows if (value := getattr(row, column)) is not None}
    return given or _NONE


def _blanks_as(default: float, rows: Sequence[RoutingRow], column: str) -> Mapping[str, Any]:
    """A value for every station, unless none has one."""
    given = _by_station(rows, column)
    return {row.station: given.get(row.station, default) for row in rows} if given else _NONE


def _text_at(texts: Mapping[str, str], station: str | None) -> str | None:
    return texts.get(station or "") or next(iter(texts.values()), None)
