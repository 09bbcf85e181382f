"""The randomness of a run: scatter of processing times, and breakdowns.

Every draw is a function of the seed and of what it is for, not of the draws before it. A run
that is resumed therefore gets the same draws as the whole run, and two runs that are compared
share theirs (common random numbers).
"""

import math
import random
from dataclasses import dataclass, replace
from functools import cache
from statistics import NormalDist, fmean
from typing import NamedTuple

from twin.plant.model import Plant
from twin.times import DAY, Span, merged

_QUANTILE_BITS = 10
QUANTILES = 2**_QUANTILE_BITS
"""A scatter factor is one of so many equally likely values."""
LONGEST_REPAIR = DAY
LOOK_BACK_DAYS = 2
"""How far back to draw breakdowns, to find those that may still last."""

_64_BITS = 2**64 - 1


class Breakdown(NamedTuple):
    """A station is down from `start` to `end`."""

    start: float
    end: float
    station: str


@cache
def factor_table(scatter: float) -> tuple[float, ...]:
    """The quantiles of a log-normal distribution whose coefficient of variation is `scatter`.

    They are scaled to a mean of exactly 1, so that scatter neither adds work nor removes any.
    """
    sigma = math.sqrt(math.log1p(scatter**2))
    normal_quantiles = (NormalDist().inv_cdf((i + 0.5) / QUANTILES) for i in range(QUANTILES))
    values = [math.exp(sigma * z) for z in normal_quantiles]
    mean = fmean(values)
    return tuple(value / mean for value in values)


def quantile_index(seed: int, key: int, count: int) -> int:
    """A place in `factor_table` that looks random, and depends only on the three numbers.

    They are mixed by the finaliser of SplitMix64 (Steele, Lea and Flood).
    """
    x = seed * 0x9E3779B97F4A7C15 + key * 0xD1B54A32D192ED03 + count * 0x8CB92BA72F3D8DD7
    x &= _64_BITS
    x = ((x ^ (x >> 30)) * 0xBF58476D1CE4E5B9) & _64_BITS
    x = ((x ^ (x >> 27)) * 0x94D049BB133111EB) & _64_BITS
    return x >> (64 - _QUANTILE_BITS)


@dataclass(frozen=True)
class Randomness:
    """What is random in one run. The default has nothing: expected times and no breakdowns."""

    seed: int = 0
    scatter: float = 0.0
    """The coefficient of variation of processing times."""
    breakdown_every_hours: float | None = None
    """The mean time from one breakdown of a station to its next. None draws no breakdowns."""
    repair_minutes: float = 60.0
    """The mean length of a drawn breakdown."""
    scripted: tuple[Breakdown, ...] = ()
    """Breakdowns that happen whatever the seed."""

    def with_seed(self, seed: int) -> "Randomness":
        """The same distributions, with other draws."""
        return replace(self, seed=seed)

    def factor(self, key: int, count: int) -> float:
        """What the expected time of one job is multiplied by.

        In a carried plant `key` is the worker's number and `count` the steps that they have done.
        In a queued plant `key` stands for the sublot, and `count` is 0.
        """
        if not self.scatter:
            return 1.0
        return factor_table(self.scatter)[quantile_index(self.seed, key, count)]

    def breakdowns(self, plant: Plant, start: float, end: float) -> list[Breakdown]:
        """The breakdowns that begin from `start` to `end`, in order.

        Those of one station that would overlap are made one.
        """
        if not self.breakdown_every_hours and not self.scripted:
            return []
        days = range(int(start // DAY) - LOOK_BACK_DAYS, int(end // DAY) + 1)
        found = []
        for station in plant.work_stations:
            spans = [(stop.start, stop.end) for stop in self.scripted if stop.station == station]
            for day in () if station in plant.outside else days:
                spans += self._drawn_on_day(station, day)
            for down, up in merged(spans):
                if start <= down < end:
                    found.append(Breakdown(down, up, station))
        return sorted(found)

    def _drawn_on_day(self, station: str, day: int) -> list[Span]:
        """One day of a Poisson process of breakdowns, with exponential repair times.

        Such a process has no memory, so each station and day can have a generator of its own.
        """
        if not self.breakdown_every_hours:
            return []
        generator = random.Random(f"{self.seed} {station} {day}")
        breakdown_rate = 1 / (self.breakdown_every_hours * 60)
        spans = []
        at = day * DAY + generator.expovariate(breakdown_rate)
        while at < (day + 1) * DAY:
            repair = min(generator.expovariate(1 / self.repair_minutes), LONGEST_REPAIR)
            spans.append((at, at + repair))
            at += generator.expovariate(breakdown_rate)
        return spans


def assumed_randomness(plant: Plant, seed: int) -> Randomness:
    """The randomness that plant.toml tells forecasts to assume."""
    assumed = plant.settings.twin
    return Randomness(
        seed=seed,
        scatter=assumed.scatter,
        breakdown_every_hours=assumed.breakdown_every_hours,
        repair_minutes=assumed.repair_minutes,
    )
