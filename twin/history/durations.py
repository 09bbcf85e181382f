"""Minutes per piece, from reports that are few for any one product and often wrong."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from twin.history.reports import Report

PRIOR_REPORTS = 1.0
"""A broader estimate counts as so many reports in a narrower one."""
LAST_REPORTS = 10


def _keys(product: str, operation: str, station: str) -> list[tuple[str, ...]]:
    """From the broadest to the narrowest."""
    return [(), (operation,), (operation, product), (operation, product, station)]


def weighted_median(pairs: Sequence[tuple[float, float]]) -> float:
    left = math.fsum(weight for _, weight in pairs) / 2
    for value, weight in sorted(pairs):
        if (left := left - weight) <= 0:
            return value
    return max(pairs)[0]


class PieceTimes:
    """The median over pieces, which a forgotten clock-off cannot drag, shrunk toward that of the
    product on any station, of the operation, and of the shop."""

    def __init__(self, runs: Sequence[Report]) -> None:
        samples = defaultdict(list)
        for run in (each for each in runs if each.pieces):
            for key in _keys(run.product, run.operation, run.station):
                samples[key].append((math.log(run.minutes / run.pieces), float(run.pieces)))
        self._found = {key: (weighted_median(pairs), len(pairs)) for key, pairs in samples.items()}

    def minutes(self, product: str, operation: str, station: str) -> float:
        estimate = self._found.get((), (0.0, 0))[0]
        for key in _keys(product, operation, station):
            value, count = self._found.get(key, (0.0, 0))
            estimate += (value - estimate) * count / (count + PRIOR_REPORTS)
        return math.exp(estimate)


def prediction_errors(runs: Sequence[Report], split: float) -> dict[str, float] | None:
    """Mean absolute errors in the minutes of the counted reports from `split` on.

    Ours is by the piece times of the reports before it. Beside it stand the mean of the last ten
    like reports before it, per piece and per report.
    """
    past = [run for run in runs if run.end <= split and run.pieces]
    later, times, alike = (
        [run for run in runs if run.start >= split and run.pieces],
        PieceTimes(past),
        defaultdict(list),
    )
    if not past or not later:
        return None
    for run in past:
        for key in _keys(run.product, run.operation, run.station):
            alike[key].append(run)

    def last_ten(run: Report) -> list[Report]:
        return next(
            alike[key]
            for key in reversed(_keys(run.product, run.operation, run.station))
            if alike[key]
        )[-LAST_REPORTS:]

    guesses = {
        "ours": [
            run.pieces * times.minutes(run.product, run.operation, run.station) for run in later
        ],
        "last_ten_per_piece": [
            run.pieces * fmean(r.minutes / r.pieces for r in last_ten(run)) for run in later
        ],
        "last_ten_per_report": [fmean(r.minutes for r in last_ten(run)) for run in later],
    }
    errors = {
        name: fmean(abs(g - run.minutes) for g, run in zip(each, later, strict=True))
        for name, each in guesses.items()
    }
    return {"reports": len(later)} | {name: round(error, 1) for name, error in errors.items()}
