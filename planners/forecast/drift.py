"""The uncertainty that later replans add to a forecast.

A run of the twin keeps one plan to its end, while the daemon will make many, and each moves orders
about. So finishes in the runs lie closer together than real ones will. To make up for that, each
run's working time until a finish is multiplied by a factor from a log-normal distribution.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.state.model import State
from twin.times import DAY, NEVER, TOLERANCE, Pauses, gaps, merged, work_between, work_end


def widened(plant: Plant, state: State, runs: Sequence[Outcome], spread: float) -> list[Outcome]:
    """The runs, with the working time until each finish stretched or shrunk.

    `spread` is the standard deviation of the logarithm of the factors.
    """
    finishes = [finish for run in runs for finish in run.finish.values() if finish > state.now]
    if not finishes or not spread:
        return list(runs)
    working_time = _working_time(plant, state, max(finishes))
    stretched_runs = []
    for run, factor in zip(runs, _factors(len(runs), spread), strict=True):
        stretched = {
            name: working_time.stretched(_earliest_start(state, name), finish, factor)
            for name, finish in run.finish.items()
        }
        stretched_runs.append(replace(run, finish=stretched))
    return stretched_runs


@dataclass(frozen=True)
class _WorkingTime:
    """The time in which the plant works, from now on."""

    pauses: Pauses
    """The gaps between shifts."""
    end: float
    """No finish can be moved to later than this."""

    def stretched(self, start: float, finish: float, factor: float) -> float:
        """The finish if the working time from `start` to `finish` were `factor` times as long."""
        if finish <= start:
            return finish
        minutes = work_between(start, finish, self.pauses)
        # A wait, a subcontractor or an unattended machine can end an order between two shifts.
        after_hours = finish - work_end(start, minutes, self.pauses)
        stretched = work_end(start, factor * minutes, self.pauses)
        if after_hours > TOLERANCE and factor >= 1:
            stretched = max(stretched, finish)
        elif after_hours > TOLERANCE:
            stretched += after_hours
        return stretched if stretched <= self.end else NEVER


def _working_time(plant: Plant, state: State, last_finish: float) -> _WorkingTime:
    # Twice as far as the last finish, and a week more, leaves room for the largest factors.
    until = 2 * last_finish - state.now + 7 * DAY
    shifts = merged((shift.start, shift.end) for shift in plant.calendar.between(state.now, until))
    if not shifts:
        return _WorkingTime(pauses=(), end=NEVER)
    _, end_of_shifts = shifts[-1]
    pauses = gaps(shifts, state.now, max(end_of_shifts, state.now))
    return _WorkingTime(pauses, end=max(last_finish, end_of_shifts))


def _factors(count: int, spread: float) -> list[float]:
    """Evenly spaced quantiles of the log-normal distribution, which vary less than draws do."""
    normal = NormalDist(0, spread)
    return [math.exp(normal.inv_cdf((number + 0.5) / count)) for number in range(count)]


def _earliest_start(state: State, name: str) -> float:
    """Now, or the order's release if that is later. Replans cannot move the time before it."""
    order = state.orders.get(name)
    if order is None:
        return state.now
    return max(state.now, order.terms.release or 0.0)
