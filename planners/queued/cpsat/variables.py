"""The variables of a CP-SAT model of a window of a solution.

The solution's tasks stand in order of time. Those from one rank to another are free, and get
variables. The window may be the whole problem.

What lies before the window keeps its times. What lies behind it keeps its sequences, so all that
counts of it are its tails: the latest starts at which the present makespan holds. One variable, the
overrun, says by how much those latest starts are missed. It is the change of the makespan, and
below 0 where the window finds a gain.

Resources are sequenced on their local clocks, and arcs hold on the real one. Times are scaled to
whole numbers. Every variable has its value in the given solution as a hint.
"""

import math
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planners.queued.problem.bounds import scale_of
from planners.queued.problem.model import Solution
from planners.queued.tabu.layout import Node
from planners.queued.tabu.searcher import Searcher

Variable = cp_model.IntVar
Expression = cp_model.LinearExpr | int

HORIZON_WITH_DUE_DATES = 3
"""Less tardiness may need a longer schedule: up to so many times the present makespan."""


class Times(NamedTuple):
    """A free task's times. Where no resource pauses, the local ones are the real ones."""

    local_start: Variable
    local_end: Variable
    start: Variable
    end: Variable


class Window:
    """The tasks of `solution` from rank `low` to `high`, and the model that is built for them.

    `room` is the longest makespan to allow for, as a multiple of the present one.
    """

    def __init__(
        self, searcher: Searcher, solution: Solution, low: int, high: int, room: float
    ) -> None:
        problem = searcher.problem
        self.problem = problem
        self.solution = solution
        fixed_count = int(problem.tasks["fixed"].sum())
        self.low = max(low, fixed_count)
        self.high = high
        self.free: list[int] = sorted(solution.order[self.low : high].tolist())
        self.is_whole = len(self.free) == len(problem) - fixed_count

        searcher.set_deadlines(solution)
        self._nodes: Any = searcher.graph.nodes.copy().view(np.recarray)
        self.makespan = searcher.makespan

        self.scale = scale_of(problem)
        if problem.has_due_dates:
            room = HORIZON_WITH_DUE_DATES
        self.horizon = self.scaled(self.makespan * room)
        if not self.scale.is_exact:
            self.horizon += len(problem)  # Each duration may have been rounded up.

        self.model = cp_model.CpModel()
        self.overrun = self.new_integer(-self.scaled(self.makespan), self.horizon, hint=0)
        self.chosen: dict[int, Variable] = {}
        """For each mode of a free task: whether the task runs in it."""
        self.times: dict[int, Times] = {}
        """For each free task."""

    def node(self, index: int) -> Node:
        """A node as it is in the given solution."""
        node: Node = self._nodes[index]
        return node

    def scaled(self, minutes: float) -> int:
        """Minutes in the model's unit, rounded up."""
        return math.ceil(minutes * self.scale.factor - 1e-3)

    def new_integer(self, low: int, high: int, hint: int) -> Variable:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, min(max(hint, low), high))
        return variable

    def new_time(self, hint: float) -> Variable:
        return self.new_integer(0, self.horizon, self.scaled(hint))

    def new_flag(self, hint: bool) -> Variable:
        return self.new_integer(0, 1, int(hint))

    def modes_of(self, task: int) -> range:
        row = self.problem.task_rows[task]
        return range(row.first_mode, row.end_mode)

    def resource_of(self, mode: int) -> int:
        return self.problem.mode_rows[mode].resource

    def duration_of(self, mode: int) -> int:
        return self.scaled(self.problem.mode_rows[mode].duration)

    def end_of(self, task: int) -> Expression:
        """The real end of a task that is free, or lies before the window."""
        if task in self.times:
            return self.times[task].end
        return self.scaled(self.node(task).end)

    def finish_of(self, task: int) -> Expression:
        """When such a task counts as finished."""
        if task not in self.times:
            return self.end_of(task) + self.scaled(self.node(task).lag)
        lags = {mode: self.scaled(self.problem.mode_rows[mode].lag) for mode in self.modes_of(task)}
        if not any(lags.values()):
            return self.end_of(task)
        return self.end_of(task) + sum(lag * self.chosen[mode] for mode, lag in lags.items())

    def units(self) -> list[list[int]]:
        """The free tasks in what a resource sequences as one: steps run together, or else tasks."""
        if self.problem.sublot_rule != "together":
            return [[task] for task in self.free]
        tasks = self.problem.task_rows
        return [list(unit) for _, unit in groupby(self.free, lambda task: tasks[task].group)]
