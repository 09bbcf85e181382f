"""When a task may start, as far as the tasks before it go. Every solver asks here.

A solver keeps its own record of where and when it has placed each task. All that is read of such a
record is its `resource`, its `end` and its `lag`.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from planners.compute.compiled import shared
from planners.compute.records import Array, Table
from planners.queued.problem.model import Arc, Problem
from twin.times import NEVER

NO_TRAVEL = np.zeros((0, 0))


class Placed(Protocol):
    """Where a task runs, when it ends, and the lag of its mode."""

    resource: int
    end: float
    lag: float


class Successor(Protocol):
    """A task, or a solver's copy of it, with the range of its arcs."""

    first_predecessor: int
    end_predecessor: int


@dataclass(slots=True)
class Placement:
    """The plainest `Placed`. An end of NEVER holds up what follows; one of -NEVER is ignored."""

    resource: int
    end: float
    lag: float = 0.0


@shared
def lag_between(travel: Array, lag: float, origin: int, destination: int) -> float:
    """The lag of a task on `origin`, with the travel to `destination`."""
    if len(travel):
        return lag + float(travel[origin, destination])
    return lag


@shared
def earliest_start(
    arcs: Table[Arc],
    travel: Array,
    placed: Table[Placed],
    task: Successor,
    resource: int,
    release: float,
) -> float:
    """When the task's release has come and all its pieces have reached the resource."""
    start = release
    for index in range(task.first_predecessor, task.end_predecessor):
        predecessor = placed[arcs[index].task]
        lag = lag_between(travel, predecessor.lag, predecessor.resource, resource)
        start = max(start, predecessor.end + lag)
    return start


class Placements:
    """Where and when tasks have been placed, for solvers that are written in Python.

    A task that has not been placed counts as ending at `unplaced_end`.
    """

    def __init__(self, problem: Problem, unplaced_end: float) -> None:
        self._problem = problem
        self._placed: list[Placed] = [Placement(0, unplaced_end)] * len(problem)

    def place(self, task: int, mode_index: int, end: float) -> None:
        mode = self._problem.mode_rows[mode_index]
        self._placed[task] = Placement(mode.resource, end, mode.lag)

    def earliest_start(self, task: int, mode_index: int) -> float:
        """When the task could start in one of its modes."""
        problem = self._problem
        mode = problem.mode_rows[mode_index]
        return earliest_start(
            problem.arc_rows,
            problem.travel,
            self._placed,
            problem.task_rows[task],
            mode.resource,
            mode.release,
        )


def least_heads(problem: Problem) -> Array:
    """When each task could start if every resource were free for it and nothing had to travel."""
    releases = np.minimum.reduceat(problem.modes["release"], problem.tasks["first_mode"]).tolist()
    spans = problem.shortest_spans.tolist()
    placed: list[Placed] = [Placement(0, -NEVER)] * len(problem)
    heads = []
    for index, task in enumerate(problem.task_rows):
        head = earliest_start(problem.arc_rows, NO_TRAVEL, placed, task, 0, releases[index])
        placed[index] = Placement(0, head + spans[index])
        heads.append(head)
    return np.array(heads)


def least_tails(problem: Problem) -> Array:
    """As `least_heads`: the time that must pass from each task's end until its lot is finished."""
    spans = problem.shortest_spans.tolist()
    after_lag = [0.0] * len(problem)
    for index in reversed(range(len(problem))):
        task = problem.task_rows[index]
        for arc in problem.arc_rows[task.first_successor : task.end_successor]:
            after_lag[index] = max(after_lag[index], spans[arc.task] + after_lag[arc.task])
    lags = np.minimum.reduceat(problem.modes["lag"], problem.tasks["first_mode"])
    return np.asarray(lags + after_lag)
