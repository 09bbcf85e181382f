"""Setup times: what a station needs to change from one step to another.

A row of the setups table names a station, a product and step to come from, and a product and step
to go to. A blank cell fits anything. Of the rows that fit a change, the one with most cells filled
wins, and among equals the one whose filled cells are further left.

So each pattern of filled cells has a rank. A look-up blanks a change's cells by each pattern that
the table has, from the highest rank down, until it finds a row. The table may have millions of
rows, so all patterns share it and none keeps a copy.

A step may have a setup of its own, from the routings table. That is due for each order, and only a
row that names a product replaces it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from twin.plant.tables import SetupCells

ProductStep = tuple[str, int]
"""A product and the number of one of its steps. The setups table knows no orders."""

Cells = tuple[Any, ...]
"""`SetupCells`, or some of them."""

Filled = tuple[bool, ...]
"""For each of a row's cells, whether it is filled."""

_CELL_COUNT = 5
_ALL_FILLED = (True,) * _CELL_COUNT
_FROM, _TO = slice(1, 3), slice(3, 5)
_PRODUCTS = itemgetter(1, 3)
_NO_STEP = (None, None)
_ABOVE_ALL_ROWS = 2**_CELL_COUNT + 1
"""A rank that no pattern reaches."""


class SetupRule(NamedTuple):
    """The minutes that a row gives. Of two rules that fit, the one of higher rank holds."""

    rank: int
    minutes: float


NO_SETUP = SetupRule(rank=0, minutes=0.0)


class PairRules(NamedTuple):
    """The changes that the rows of one rank fit. There may be millions, so they are columns."""

    rank: int
    before: list[int]
    after: list[int]
    minutes: list[float]


class SetupRules(NamedTuple):
    """All the setups among some steps at one station, without a cell for each pair of steps.

    A change from step number `a` in the list to another step `b` takes the minutes of
    `leaving[a]`, of `entering[b]` or of a pair of `a` and `b`, whichever has the highest rank.
    """

    leaving: list[SetupRule]
    entering: list[SetupRule]
    pairs: list[PairRules]
    """The highest rank comes first."""


def _filled(cells: Cells) -> Filled:
    if None not in cells:  # Large tables are made of such rows.
        return _ALL_FILLED
    return tuple(cell is not None for cell in cells)


class _Pattern:
    """Which of a row's cells are filled, and the rank that this gives it."""

    def __init__(self, filled: Filled, rank: int) -> None:
        self.rank = rank
        self.names_origin = any(filled[_FROM])
        self.names_target = any(filled[_TO])
        self.names_product = any(_PRODUCTS(filled))
        places = [place if is_filled else _CELL_COUNT for place, is_filled in enumerate(filled)]
        self.blanked = itemgetter(*places)
        """Given five cells and a None, gives the cells with this pattern's blanks."""


class Setups:
    """The setups table, ready for look-ups. It is false if it has no rows."""

    def __init__(self, minutes_by_cells: Mapping[SetupCells, float]) -> None:
        self._table = minutes_by_cells
        found = set(map(_filled, self._table))
        rising = sorted(found, key=lambda filled: (sum(filled), filled))
        patterns = [_Pattern(filled, rank) for rank, filled in enumerate(rising, 1)]
        self._patterns = patterns[::-1]
        self._product_patterns = [pattern for pattern in self._patterns if pattern.names_product]

    def __bool__(self) -> bool:
        return bool(self._patterns)

    def minutes(self, station: str, before: ProductStep | None, after: ProductStep) -> float:
        """The minutes of one change. A station that has run nothing yet needs no setup."""
        if before is None or before == after:
            return 0.0
        return self._winner(self._patterns, (station, *before, *after, None))[1]

    def minutes_beside_own(
        self, station: str, before: ProductStep | None, after: ProductStep, own: float
    ) -> float:
        """The minutes of a change to a step that has a setup of its `own`."""
        if before is None:
            return own
        rank, minutes = self._winner(self._product_patterns, (station, *before, *after, None))
        return minutes if rank else own

    def rules(
        self, station: str, steps: Sequence[ProductStep], own: Mapping[int, float]
    ) -> SetupRules:
        """The minutes of every change among `steps`, in which a step may stand more than once.

        `own` has the setup of each that has one of its own, by its place in `steps`.
        """
        plain = self._rules_of(self._patterns, station, steps)
        if not own:
            return plain
        named = self._rules_of(self._product_patterns, station, steps)
        entering = list(plain.entering)
        for place, minutes in own.items():
            rule = named.entering[place]
            entering[place] = SetupRule(_ABOVE_ALL_ROWS, rule.minutes if rule.rank else minutes)
        exceptions = _changes_within_steps(steps, own) | _replacements_of_own(named, own)
        above_own = PairRules(
            rank=_ABOVE_ALL_ROWS + 1,
            before=[before for before, _ in exceptions],
            after=[after for _, after in exceptions],
            minutes=list(exceptions.values()),
        )
        return SetupRules(plain.leaving, entering, [above_own, *plain.pairs])

    def _rules_of(
        self, patterns: Sequence[_Pattern], station: str, steps: Sequence[ProductStep]
    ) -> SetupRules:
        to_any = [pattern for pattern in patterns if not pattern.names_target]
        from_any = [pattern for pattern in patterns if not pattern.names_origin]
        leaving = [self._winner(to_any, (station, *step, *_NO_STEP, None)) for step in steps]
        entering = [self._winner(from_any, (station, *_NO_STEP, *step, None)) for step in steps]
        pairs = [
            self._pairs(pattern, station, steps)
            for pattern in patterns
            if pattern.names_origin and pattern.names_target
        ]
        return SetupRules(
            leaving=[SetupRule(*rule) for rule in leaving],
            entering=[SetupRule(*rule) for rule in entering],
            pairs=pairs,
        )

    @cached_property
    def _rows_by_station(self) -> dict[str | None, list[Cells]]:
        rows: dict[str | None, list[Cells]] = defaultdict(list)
        for cells in self._table:
            rows[cells[0]].append(cells)
        return rows

    def _pairs(self, pattern: _Pattern, station: str, steps: Sequence[ProductStep]) -> PairRules:
        """The changes among `steps` that a row of one pattern fits, by their places in `steps`."""
        origins: dict[Cells, list[int]] = {}
        targets: dict[Cells, list[int]] = {}
        station_cell = None
        for place, step in enumerate(steps):
            cells = pattern.blanked((station, *step, *step, None))
            station_cell = cells[0]
            origins.setdefault(cells[_FROM], []).append(place)
            targets.setdefault(cells[_TO], []).append(place)

        # Go through the station's rows or through the possible changes, whichever are fewer.
        # A row of another pattern has other blanks, so it fits no origin or no target.
        rows = self._rows_by_station.get(station_cell, [])
        if len(rows) > len(origins) * len(targets):
            changes = ((station_cell, *origin, *target) for origin in origins for target in targets)
            rows = [cells for cells in changes if cells in self._table]

        pairs = PairRules(pattern.rank, [], [], [])
        for cells in rows:
            for before in origins.get(cells[_FROM], ()):
                for after in targets.get(cells[_TO], ()):
                    pairs.before.append(before)
                    pairs.after.append(after)
                    pairs.minutes.append(self._table[cells])
        return pairs

    def _winner(self, patterns: Sequence[_Pattern], change: Cells) -> tuple[int, float]:
        """The rank and minutes of the best row among `patterns`, for five cells and a None.

        It is a plain tuple, because the twin asks very often.
        """
        for pattern in patterns:
            minutes = self._table.get(pattern.blanked(change))
            if minutes is not None:
                return pattern.rank, minutes
        return NO_SETUP


def _changes_within_steps(
    steps: Sequence[ProductStep], own: Mapping[int, float]
) -> dict[tuple[int, int], float]:
    """A step without a setup of its own needs none after the same step of another order."""
    places: dict[ProductStep, list[int]] = {}
    for place, step in enumerate(steps):
        places.setdefault(step, []).append(place)
    return {
        (before, after): 0.0
        for after, step in enumerate(steps)
        if after not in own
        for before in places[step]
    }


def _replacements_of_own(
    named: SetupRules, own: Mapping[int, float]
) -> dict[tuple[int, int], float]:
    """The changes into steps with their `own` setup for which it matters what came before."""
    best: dict[tuple[int, int], SetupRule] = {}

    def offer(before: int, after: int, rule: SetupRule) -> None:
        if rule.rank > best.get((before, after), named.entering[after]).rank:
            best[before, after] = rule

    for before, rule in enumerate(named.leaving):
        if rule.rank:
            for after in own:
                offer(before, after, rule)
    for rank, *columns in named.pairs:
        for before, after, minutes in zip(*columns, strict=True):
            if after in own:
                offer(before, after, SetupRule(rank, minutes))
    return {change: rule.minutes for change, rule in best.items()}
