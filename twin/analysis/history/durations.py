"""How long work takes, from reports that are few for any one product and often wrong."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from twin.analysis.history.reports import Report

SHRINKAGE = 3.0
"""How strongly each effect is drawn toward none."""
SWEEPS = 40
LAST_REPORTS = 10

Key = tuple[str, ...]


def _keys(run: Report) -> list[Key]:
    """From the broadest to the narrowest."""
    operation, product = run.operation, run.product
    return [(), (operation,), (operation, product), (operation, product, run.station)]


class DurationModel:
    """The logarithm of a report's minutes, as a sum of shrunk effects of its operation, product
    and station, and of its pieces: twice the pieces seldom take twice the time.

    It is fitted for least absolute error, so that a forgotten clock-off cannot drag it.
    """

    def __init__(self, runs: Sequence[Report]) -> None:
        counted = [run for run in runs if run.pieces]
        self._usual = fmean(math.log(run.pieces) for run in counted)
        self._pace = fmean(math.log(run.minutes / run.pieces) for run in counted)
        rest = np.array([math.log(run.minutes) for run in counted]) - self._pace - self._usual
        terms = [self._terms(run, run.pieces) for run in counted]
        self._numbers: dict[Key, int] = {}
        numbers = np.array(
            [[self._numbers.setdefault(k, len(self._numbers)) for k, _ in each] for each in terms]
        )
        factors = np.array([[factor for _, factor in each] for each in terms])
        rest -= factors[:, 1]
        self._effects, size = np.zeros(len(self._numbers)), len(self._numbers)
        for _ in range(SWEEPS):
            weights = 0.3 / np.maximum(np.abs(rest), 0.15)
            for own, factor in zip(numbers.T, factors.T, strict=True):
                rest += self._effects[own] * factor
                pull = np.bincount(own, weights * factor * rest, size)
                fitted = pull / (np.bincount(own, weights * factor**2, size) + SHRINKAGE)
                self._effects[own] = fitted[own]
                rest -= self._effects[own] * factor

    def _terms(self, run: Report, pieces: float) -> list[tuple[Key, float]]:
        size = math.log(pieces) - self._usual
        slopes: list[tuple[Key, float]] = [(("size",), size), (("size", run.operation), size)]
        levels = [(("level", *key), 1.0) for key in _keys(run)]
        return [levels[0], *slopes, (("station", run.station), 1.0), *levels[1:]]

    def minutes(self, run: Report, pieces: float) -> float:
        """Of a report like `run` with so many pieces."""
        known = ((self._numbers.get(key), factor) for key, factor in self._terms(run, pieces))
        effect = sum(
            self._effects[number] * factor for number, factor in known if number is not None
        )
        return pieces * math.exp(self._pace + effect)

    def per_piece(self, runs: Sequence[Report]) -> float:
        """For work like `runs`, in lots of the sizes that they had."""
        sizes = [float(run.pieces) for run in runs if run.pieces] or [math.exp(self._usual)]
        return sum(self.minutes(runs[0], pieces) for pieces in sizes) / sum(sizes)


def prediction_errors(runs: Sequence[Report], split: float) -> dict[str, float] | None:
    """Mean absolute errors in the minutes of the counted reports from `split` on.

    Ours is learned from the reports before it. Beside it stand the means of the last ten like
    reports before it, per piece and per report.
    """
    past = [run for run in runs if run.end <= split and run.pieces]
    later = [run for run in runs if run.start >= split and run.pieces]
    if not past or not later:
        return None
    durations, alike = DurationModel(past), defaultdict(list)
    for run in past:
        for key in _keys(run):
            alike[key].append(run)

    def guesses(run: Report) -> tuple[float, ...]:
        last = next(alike[key] for key in reversed(_keys(run)) if alike[key])[-LAST_REPORTS:]
        per_piece = fmean(each.minutes / each.pieces for each in last)
        return (
            durations.minutes(run, run.pieces),
            run.pieces * per_piece,
            fmean(each.minutes for each in last),
        )

    errors = np.abs([np.subtract(guesses(run), run.minutes) for run in later]).mean(axis=0)
    names = "ours", "last_ten_per_piece", "last_ten_per_report"
    return {"reports": len(later)} | dict(zip(names, errors.round(1).tolist(), strict=True))
