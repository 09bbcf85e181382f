"""How long work takes, learned from reports that are few for any one product and often wrong.

The logarithm of a report's minutes a piece is modelled as the overall mean plus a sum of effects:

- levels for the station, the step, the step of that product, and that step on that station;
- slopes on the logarithm of the report's pieces, one overall and one for the step, since twice the
  pieces seldom take twice the time.

Each effect is shrunk toward none, as in ridge regression. So a product with few reports gets about
the time of like work, and one with many gets its own.

The fit is for least absolute error, so that a forgotten clock-off cannot drag it. It is made by
iteratively reweighted least squares: each sweep weighs a report by the inverse of its residual,
and then refits one family of effects at a time while the others stand.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.analysis.history.reports import Report

SHRINKAGE = 3.0
"""How strongly each effect is drawn toward none, as a weight of reports that say none."""
SWEEPS = 40
USUAL_RESIDUAL = 0.3
"""A report whose logarithm is off by this much has the weight 1."""
LEAST_RESIDUAL = 0.15
"""A smaller residual earns no more weight. Without a limit, an exact fit would weigh infinitely."""
LAST_REPORTS = 10
"""How many like reports the simple predictions take the mean of."""

Key = tuple[str, ...]


class _Term(NamedTuple):
    """An effect that bears on a report, and what it is multiplied by there."""

    effect: Key
    factor: float


def _groups(run: Report) -> list[Key]:
    """The groups of like reports that a report is in, from the broadest to the narrowest."""
    step = run.step_name
    return [(), (step,), (step, run.product), (step, run.product, run.station)]


class DurationModel:
    """Predicts the minutes of a report. It is fitted to the reports that count pieces."""

    def __init__(self, runs: Sequence[Report]) -> None:
        counted = [run for run in runs if run.pieces]
        self._mean_log_pieces = fmean(math.log(run.pieces) for run in counted)
        self._mean_log_pace = fmean(math.log(run.minutes / run.pieces) for run in counted)
        terms = [self._terms(run, run.pieces) for run in counted]
        effects = dict.fromkeys(term.effect for row in terms for term in row)
        self._numbers = {effect: number for number, effect in enumerate(effects)}
        log_minutes = np.array([math.log(run.minutes) for run in counted])
        sizes = np.array([self._size(run.pieces) for run in counted])
        self._effects = _fit(
            numbers=np.array([[self._numbers[term.effect] for term in row] for row in terms]),
            factors=np.array([[term.factor for term in row] for row in terms]),
            targets=log_minutes - self._mean_log_pace - self._mean_log_pieces - sizes,
        )

    def minutes(self, run: Report, pieces: float) -> float:
        """The minutes of a report like `run` with so many pieces. An unknown effect is none."""
        effect = sum(
            self._effects[self._numbers[term.effect]] * term.factor
            for term in self._terms(run, pieces)
            if term.effect in self._numbers
        )
        return pieces * math.exp(self._mean_log_pace + effect)

    def per_piece(self, runs: Sequence[Report]) -> float:
        """The minutes a piece of work like `runs`, in lots of the sizes that they had."""
        sizes = [float(run.pieces) for run in runs if run.pieces]
        if not sizes:
            sizes = [math.exp(self._mean_log_pieces)]
        return sum(self.minutes(runs[0], pieces) for pieces in sizes) / sum(sizes)

    def _size(self, pieces: float) -> float:
        """The logarithm of a report's pieces, relative to the usual."""
        return math.log(pieces) - self._mean_log_pieces

    def _terms(self, run: Report, pieces: float) -> list[_Term]:
        """One term of each family of effects, in the order in which the families are fitted."""
        size = self._size(pieces)
        overall, *narrower = (_Term(("level", *group), 1.0) for group in _groups(run))
        return [
            overall,
            _Term(("size",), size),
            _Term(("size", run.step_name), size),
            _Term(("station", run.station), 1.0),
            *narrower,
        ]


def _fit(
    numbers: NDArray[np.int64], factors: NDArray[np.float64], targets: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The value of each effect, by its number.

    `numbers` and `factors` have a row for each report and a column for each family of effects:
    which effect of the family bears on the report, and what it is multiplied by. `targets` has
    what the terms of each report should add up to.
    """
    count = int(numbers.max()) + 1
    effects = np.zeros(count)
    residuals = targets.copy()
    for _ in range(SWEEPS):
        weights = USUAL_RESIDUAL / np.maximum(np.abs(residuals), LEAST_RESIDUAL)
        for number, factor in zip(numbers.T, factors.T, strict=True):
            # No two effects of a family share a report, so each has a least-squares fit of its own.
            residuals += effects[number] * factor
            evidence = np.bincount(number, weights * factor * residuals, count)
            total_weight = np.bincount(number, weights * factor**2, count) + SHRINKAGE
            effects[number] = (evidence / total_weight)[number]
            residuals -= effects[number] * factor
    return effects


class _Predictions(NamedTuple):
    """The minutes of one report: by the model, and by two simple means of like reports."""

    ours: float
    last_ten_per_piece: float
    last_ten_per_report: float


def prediction_errors(runs: Sequence[Report], split: float) -> dict[str, float] | None:
    """Test the model: learn from the reports before `split`, and predict those after it.

    The result has the number of `reports` predicted, and the mean absolute error in minutes of each
    of the `_Predictions`. It is None if either side has no report that counts pieces.
    """
    past = [run for run in runs if run.end <= split and run.pieces]
    later = [run for run in runs if run.start >= split and run.pieces]
    if not past or not later:
        return None
    model = DurationModel(past)
    past_by_group = defaultdict(list)
    for run in past:
        for group in _groups(run):
            past_by_group[group].append(run)
    misses = [np.subtract(_predict(run, model, past_by_group), run.minutes) for run in later]
    errors = np.abs(misses).mean(axis=0).round(1).tolist()
    return {"reports": len(later)} | dict(zip(_Predictions._fields, errors, strict=True))


def _predict(
    run: Report, model: DurationModel, past_by_group: Mapping[Key, list[Report]]
) -> _Predictions:
    narrowest = next(group for group in reversed(_groups(run)) if group in past_by_group)
    last = past_by_group[narrowest][-LAST_REPORTS:]
    return _Predictions(
        ours=model.minutes(run, run.pieces),
        last_ten_per_piece=run.pieces * fmean(like.minutes / like.pieces for like in last),
        last_ten_per_report=fmean(like.minutes for like in last),
    )
