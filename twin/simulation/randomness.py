"""Scatter of times and breakdowns.

Every draw is a function of the seed and of what it is for, not of the draws before it. A run
that is resumed therefore meets the same luck, and two runs that are compared share theirs.
"""

import math
import random
from dataclasses import dataclass, replace
from functools import cache
from statistics import NormalDist, fmean
from typing import NamedTuple

from twin.plant.model import Plant
from twin.times import DAY, merged

QUANTILES = 1024
_MASK = 2**64 - 1


class Breakdown(NamedTuple):
    start: float
    end: float
    station: str


@cache
def factor_table(scatter: float) -> tuple[float, ...]:
    """Quantiles of the log-normal law with mean 1 whose coefficient of variation is `scatter`."""
    sigma = math.sqrt(math.log1p(scatter**2))
    normal = (NormalDist().inv_cdf((index + 0.5) / QUANTILES) for index in range(QUANTILES))
    values = [math.exp(sigma * z) for z in normal]
    mean = fmean(values)
    return tuple(value / mean for value in values)


def quantile_index(seed: int, who: int, count: int) -> int:
    """The SplitMix64 finaliser (Steele, Lea and Flood) over the three keys."""
    x = (seed * 0x9E3779B97F4A7C15 + who * 0xD1B54A32D192ED03 + count * 0x8CB92BA72F3D8DD7) & _MASK
    x = ((x ^ (x >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
    x = ((x ^ (x >> 27)) * 0x94D049BB133111EB) & _MASK
    return x >> 54


@dataclass(frozen=True)
class Randomness:
    """The luck of one run. The default has none: standard times and no breakdowns."""

    seed: int = 0
    scatter: float = 0.0
    breakdown_every_hours: float | None = None
    repair_minutes: float = 60.0
    scripted: tuple[Breakdown, ...] = ()

    def with_seed(self, seed: int) -> "Randomness":
        return replace(self, seed=seed)

    def factor(self, who: int, count: int) -> float:
        """What the `count`th operation of worker or station number `who` is multiplied by."""
        if not self.scatter:
            return 1.0
        return factor_table(self.scatter)[quantile_index(self.seed, who, count)]

    def breakdowns(self, plant: Plant, start: float, end: float) -> list[Breakdown]:
        """Those that begin from `start` to `end`, in order. No two of one station overlap."""
        found: list[Breakdown] = []
        stations = plant.work_stations if self.breakdown_every_hours or self.scripted else ()
        for station in stations:
            spans = [each[:2] for each in self.scripted if each.station == station]
            for day in range(int(start // DAY) - 2, int(end // DAY) + 1):
                spans += self._on_day(station, day)
            found += [Breakdown(*span, station) for span in merged(spans) if start <= span[0] < end]
        return sorted(found)

    def _on_day(self, station: str, day: int) -> list[tuple[float, float]]:
        if not self.breakdown_every_hours:
            return []
        draw = random.Random(f"{self.seed} {station} {day}").expovariate
        spans, at = [], day * DAY
        while (at := at + draw(1 / (self.breakdown_every_hours * 60))) < (day + 1) * DAY:
            spans.append((at, at + min(draw(1 / self.repair_minutes), DAY)))
        return spans


def assumed_randomness(plant: Plant, seed: int) -> Randomness:
    """The luck that plant.toml tells forecasts to expect."""
    twin = plant.settings.twin
    return Randomness(seed, twin.scatter, twin.breakdown_every_hours, twin.repair_minutes)
