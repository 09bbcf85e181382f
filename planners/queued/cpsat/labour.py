"""The workers of a CP-SAT model, and the pieces of work that need them.

Time is cut into periods in which nobody comes or goes, and no resource opens or closes. A setup, or
the processing of a task, is done in pieces, at most one in each period. So work can rest overnight
and pass from one shift to the next.

Workers are not named. For each set of workers that some pieces are confined to, a cumulative
constraint keeps those pieces from needing more than the set has. By Hall's theorem, workers can
then be found at every moment, as long as the sets are closed under union.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planners.queued.cpsat.variables import Expression, Variable
from planners.queued.problem.model import Problem
from twin.times import gaps

MOST_SETS = 40
"""Of the unions of sets of workers, only so many get a constraint in each period."""

Workers = frozenset[int]


class Period(NamedTuple):
    """A span, with who is at work in it and which resources are open."""

    start: float
    end: float
    workers: Workers
    open_resources: frozenset[int]


class Need(NamedTuple):
    """Work on a resource takes so many of the `able` workers. That may be none."""

    resource: int
    size: int
    able: Workers

    def is_met_in(self, period: Period) -> bool:
        is_open = self.resource in period.open_resources
        return is_open and len(self.able & period.workers) >= self.size


class _Piece(NamedTuple):
    interval: cp_model.IntervalVar
    size: int
    workers: Workers
    """Those at work who are able."""


def periods_until(problem: Problem, until: float) -> Iterator[Period]:
    """The periods from now on, in order."""
    assert problem.workforce is not None
    at_work = [
        (worker, span)
        for duty in problem.workforce.duties
        if duty.start < until
        for worker, presence in duty.presence.items()
        for arrival, departure in presence
        for span in gaps(duty.breaks, arrival, departure)
    ]
    pause_edges = np.concatenate([problem.pauses["start"], problem.pauses["end"]])
    edges = {edge for _, span in at_work for edge in span} | {0.0, until}
    edges.update(pause_edges[pause_edges < until].tolist())
    for start, end in pairwise(sorted(edge for edge in edges if 0 <= edge <= until)):
        middle = (start + end) / 2
        workers = frozenset(name for name, (comes, goes) in at_work if comes <= middle < goes)
        calendars = enumerate(problem.calendars)
        are_open = frozenset(number for number, own in calendars if own.next_open(middle) == middle)
        yield Period(start, end, workers, are_open)


class Labour:
    """Collects the pieces of a model. `scaled` turns minutes into the model's unit."""

    def __init__(
        self, model: cp_model.CpModel, periods: list[Period], scaled: Callable[[float], int]
    ) -> None:
        self._model = model
        self._periods = periods
        self._scaled = scaled
        self._pieces: list[list[_Piece]] = [[] for _ in periods]

    def times_for(self, need: Need) -> cp_model.Domain:
        """The moments at which the need can be met."""
        spans = (
            [self._scaled(period.start), self._scaled(period.end) - 1]
            for period in self._periods
            if need.is_met_in(period)
        )
        return cp_model.Domain.from_intervals([span for span in spans if span[0] <= span[1]])

    def worked(self, need: Need, start: Variable, end: Variable, chosen: Variable) -> Expression:
        """The time that new pieces add up to, which lie from `start` to `end` if `chosen`."""
        model = self._model
        total: Expression = 0
        for period, pieces in zip(self._periods, self._pieces, strict=True):
            if not need.is_met_in(period):
                continue
            opens = self._scaled(period.start)
            closes = self._scaled(period.end)
            is_used = model.new_bool_var("")
            since = model.new_int_var(opens, closes, "")
            until = model.new_int_var(opens, closes, "")
            length = model.new_int_var(0, closes - opens, "")
            interval = model.new_optional_interval_var(since, length, until, is_used, "")
            model.add(length == 0).only_enforce_if(~is_used)
            model.add(length > 0).only_enforce_if(is_used)
            model.add(since >= start).only_enforce_if(is_used)
            model.add(until <= end).only_enforce_if(is_used)
            model.add_implication(is_used, chosen)
            if need.size:
                pieces.append(_Piece(interval, need.size, need.able & period.workers))
            total += length
        return total

    def add_limits(self) -> None:
        """Keep the pieces within the workers that there are. Call this last."""
        for pieces in self._pieces:
            for workers in _with_unions({piece.workers for piece in pieces}):
                within = [piece for piece in pieces if piece.workers <= workers]
                intervals = [piece.interval for piece in within]
                sizes = [piece.size for piece in within]
                self._model.add_cumulative(intervals, sizes, len(workers))


def _with_unions(sets: set[Workers]) -> list[Workers]:
    """The sets, the union of them all, and as many unions of overlapping ones as are allowed."""
    if not sets:
        return []
    found = dict.fromkeys([*sorted(sets, key=sorted), frozenset().union(*sets)])
    unchecked = list(found)
    while unchecked and len(found) < MOST_SETS:
        workers = unchecked.pop()
        for other in list(found):
            if workers & other and workers | other not in found:
                found[workers | other] = None
                unchecked.append(workers | other)
    return list(found)
