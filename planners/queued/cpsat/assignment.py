"""Modes for the tasks, with no thought of their order.

This relaxation is small. Where the resources are the limit, its optimum is a good bound on the
makespan, and its modes are a good start for the search.
"""

from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planners.compute.integer import new_solver, solve_until
from planners.compute.records import Array
from planners.queued.problem.bounds import scale_of
from planners.queued.problem.model import Problem
from planners.queued.problem.precedence import least_heads, least_tails

MAX_MODES = 6000
"""Above so many modes the model is not worth its time."""


class Assignment(NamedTuple):
    """A mode for each task, and CP-SAT's bound on the objective."""

    modes: Array
    bound: float


class AssignmentModel:
    """One flag for each mode. Durations are rounded down, so that a bound stays one."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.scale = scale_of(problem).factor
        self._model = cp_model.CpModel()
        self._chosen = self._new_flags()
        for task in problem.task_rows:
            self._model.add_exactly_one(self._chosen[task.first_mode : task.end_mode])

        durations = np.floor(problem.modes["duration"] * self.scale + 1e-4).astype(int)
        self._loads = []
        for resource in range(len(problem.resources)):
            modes = np.flatnonzero(problem.modes["resource"] == resource)
            flags = [self._chosen[mode] for mode in modes]
            self._loads.append(cp_model.LinearExpr.weighted_sum(flags, durations[modes].tolist()))
        self._makespan = self._model.new_int_var(0, int(durations.sum()) * 2 + 10**7, "")

    def _new_flags(self) -> list[cp_model.IntVar]:
        """Unless sublots are free, a task that has a choice shares the flags of its leader."""
        problem = self.problem
        flags: list[cp_model.IntVar] = []
        for task, leader in zip(problem.task_rows, problem.leaders.tolist(), strict=True):
            follows = problem.sublot_rule != "free" and task.end_mode - task.first_mode > 1
            offset = task.first_mode - problem.task_rows[leader].first_mode
            for index in range(task.first_mode, task.end_mode):
                leaders_mode = problem.mode_rows[index - offset]
                is_alike = leaders_mode.resource == problem.mode_rows[index].resource
                if follows and offset > 0 and is_alike:
                    flags.append(flags[index - offset])
                else:
                    flags.append(self._model.new_bool_var(""))
        return flags

    def _scaled(self, minutes: float) -> int:
        return int(minutes * self.scale + 1e-4)

    def _solve(self, seconds: float, seed: int) -> Assignment | None:
        solver = new_solver(seconds, seed, workers=1)
        if solve_until(solver, self._model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        modes = np.flatnonzero([solver.value(flag) for flag in self._chosen])
        return Assignment(modes, solver.best_objective_bound / self.scale)

    def balanced(self, seconds: float, seed: int) -> Assignment | None:
        """The least load on the fullest resource, with the time that must pass before and after."""
        problem = self.problem
        heads = least_heads(problem)
        tails = least_tails(problem)
        surely_passes = (heads + tails).max()
        for resource, load in enumerate(self._loads):
            tasks = problem.tasks_for(resource)
            idle = heads[tasks].min() + tails[tasks].min() if len(tasks) else 0.0
            if not (problem.mode_counts[tasks] == 1).any():
                # The resource may get no task at all, and then its head and tail bound nothing.
                idle = min(idle, surely_passes)
            self._model.add(load + self._scaled(idle) <= self._makespan)
        self._model.minimize(self._makespan)
        return self._solve(seconds, seed)

    def leanest(self, cap: float, seconds: float, seed: int) -> Assignment | None:
        """The least work in all, with no load above `cap`. Later calls may only lower the cap."""
        for load in self._loads:
            self._model.add(load <= self._scaled(cap))
        self._model.minimize(sum(self._loads))
        return self._solve(seconds, seed)
