"""Changeover times."""

from collections.abc import Iterable
from operator import itemgetter

from twin.plant.tables import SetupRow

StepKey = tuple[str, int]
"""What a station is set up for: a product and a step."""


class Setups:
    """The row with most cells filled wins; among equals, that with the one further left."""

    def __init__(self, rows: Iterable[SetupRow]) -> None:
        patterns: dict[tuple[bool, ...], dict[object, float]] = {}
        for row in rows:
            key = row[2:]
            pattern = (True,) * 5 if None not in key else tuple(each is not None for each in key)
            patterns.setdefault(pattern, {})[key] = row.minutes
        ranked = sorted(patterns, key=lambda pattern: (sum(pattern), pattern), reverse=True)
        self._tables = [
            (
                itemgetter(*(index if given else 5 for index, given in enumerate(pattern))),
                patterns[pattern],
            )
            for pattern in ranked
        ]

    def __bool__(self) -> bool:
        return bool(self._tables)

    def minutes(self, station: str, before: StepKey | None, after: StepKey) -> float:
        if before is None or before == after:
            return 0.0
        asked = (station, *before, *after, None)
        for blanked, table in self._tables:
            if (minutes := table.get(blanked(asked))) is not None:
                return minutes
        return 0.0
