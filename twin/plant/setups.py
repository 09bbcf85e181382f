"""Setup times: what a station needs to change from one step to another.

A row of the setups table names a station, a product and step to come from, and a product and step
to go to. A blank cell fits anything. Of the rows that fit a change, the one with most cells filled
wins, and among equals the one whose filled cells are further left.

So each pattern of filled cells has a rank. A look-up blanks a change's cells by each pattern that
the table has, from the highest rank down, until it finds a row. The table may have millions of
rows, so all patterns share it and none keeps a copy.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from operator import itemgetter
from typing import Any, NamedTuple

from twin.plant.tables import SetupCells

StepKey = tuple[str, int]
"""A product and the number of one of its steps. This is what a station is set up for."""

Cells = tuple[Any, ...]
"""`SetupCells`, or some of them."""

Filled = tuple[bool, ...]
"""For each of a row's cells, whether it is filled."""

_CELL_COUNT = 5
_ALL_FILLED = (True,) * _CELL_COUNT
_FROM, _TO = slice(1, 3), slice(3, 5)
_NO_STEP = (None, None)


class SetupRule(NamedTuple):
    """The minutes that a row gives. Of two rules that fit, the one of higher rank holds."""

    rank: int
    minutes: float


NO_SETUP = SetupRule(rank=0, minutes=0.0)


class SetupRules(NamedTuple):
    """All the setups among some steps at one station, without a cell for each pair of steps.

    A change from step number `a` in the list to another step `b` takes the minutes of
    `leaving[a]`, `entering[b]` or `pairs[a, b]`, whichever has the highest rank.
    """

    leaving: list[SetupRule]
    entering: list[SetupRule]
    pairs: dict[tuple[int, int], SetupRule]


def _filled(cells: Cells) -> Filled:
    if None not in cells:  # Large tables are made of such rows.
        return _ALL_FILLED
    return tuple(cell is not None for cell in cells)


class _Pattern:
    """The rows of a table that have the same cells filled."""

    def __init__(self, filled: Filled, rank: int, table: Mapping[Any, float]) -> None:
        self._filled = filled
        self._table = table
        self.rank = rank
        self.names_origin = any(filled[_FROM])
        self.names_target = any(filled[_TO])
        places = [place if is_filled else _CELL_COUNT for place, is_filled in enumerate(filled)]
        self.blanked = itemgetter(*places)
        """Given five cells and a None, gives the cells with this pattern's blanks."""

    @cached_property
    def _rows_by_station(self) -> dict[str | None, list[Cells]]:
        rows: dict[str | None, list[Cells]] = {}
        for cells in self._table:
            if _filled(cells) == self._filled:
                rows.setdefault(cells[0], []).append(cells)
        return rows

    def pairs(
        self, station: str, steps: Sequence[StepKey]
    ) -> Iterator[tuple[tuple[int, int], SetupRule]]:
        """The changes among `steps` that a row of this pattern fits, by their places in `steps`."""
        origins: dict[Cells, list[int]] = {}
        targets: dict[Cells, list[int]] = {}
        station_cell = None
        for place, step in enumerate(steps):
            cells = self.blanked((station, *step, *step, None))
            station_cell = cells[0]
            origins.setdefault(cells[_FROM], []).append(place)
            targets.setdefault(cells[_TO], []).append(place)

        # Go through the station's rows or through the possible changes, whichever are fewer.
        rows = self._rows_by_station.get(station_cell, [])
        if len(rows) > len(origins) * len(targets):
            rows = [(station_cell, *origin, *target) for origin in origins for target in targets]
        for cells in rows:
            minutes = self._table.get(cells)
            if minutes is not None:
                rule = SetupRule(self.rank, minutes)
                for pair in product(origins.get(cells[_FROM], ()), targets.get(cells[_TO], ())):
                    yield pair, rule


class Setups:
    """The setups table, ready for look-ups. It is false if it has no rows."""

    def __init__(self, minutes_by_cells: Mapping[SetupCells, float]) -> None:
        self._table = minutes_by_cells
        found = set(map(_filled, self._table))
        rising = sorted(found, key=lambda filled: (sum(filled), filled))
        patterns = [_Pattern(filled, rank, self._table) for rank, filled in enumerate(rising, 1)]
        self._patterns = patterns[::-1]

    def __bool__(self) -> bool:
        return bool(self._patterns)

    def minutes(self, station: str, before: StepKey | None, after: StepKey) -> float:
        """The minutes of one change. A station that has run nothing yet needs no setup."""
        if before is None or before == after:
            return 0.0
        return self._winner(self._patterns, (station, *before, *after, None))[1]

    def rules(self, station: str, steps: Sequence[StepKey]) -> SetupRules:
        """What `minutes` gives for every change among `steps`."""
        to_any = [pattern for pattern in self._patterns if not pattern.names_target]
        from_any = [pattern for pattern in self._patterns if not pattern.names_origin]
        leaving = [self._winner(to_any, (station, *step, *_NO_STEP, None)) for step in steps]
        entering = [self._winner(from_any, (station, *_NO_STEP, *step, None)) for step in steps]
        pairs: dict[tuple[int, int], SetupRule] = {}
        for pattern in reversed(self._patterns):  # A higher rank overwrites a lower one.
            if pattern.names_origin and pattern.names_target:
                pairs.update(pattern.pairs(station, steps))
        return SetupRules(
            leaving=[SetupRule(*rule) for rule in leaving],
            entering=[SetupRule(*rule) for rule in entering],
            pairs=pairs,
        )

    def _winner(self, patterns: Sequence[_Pattern], change: Cells) -> tuple[int, float]:
        """The rank and minutes of the best row among `patterns`, for five cells and a None.

        It is a plain tuple, because the twin asks very often.
        """
        for pattern in patterns:
            minutes = self._table.get(pattern.blanked(change))
            if minutes is not None:
                return pattern.rank, minutes
        return NO_SETUP
