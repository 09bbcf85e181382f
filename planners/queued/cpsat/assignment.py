"""Stations for the tasks, with no thought of their order: a bound, and a start for the search."""

from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planners.compute.integer import new_solver, solve_until
from planners.compute.records import Array
from planners.queued.problem.bounds import least_times, scale_of
from planners.queued.problem.model import Problem

MAX_OPTIONS = 6000


class Assignment(NamedTuple):
    options: Array
    bound: float


class AssignmentModel:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.model, self.scale = problem, cp_model.CpModel(), scale_of(problem)[0]
        first, firsts = problem.tasks["first_option"], problem.tasks["first_option"][problem.owners]
        shared = first[problem.leaders][problem.owners] + np.arange(len(problem.options)) - firsts
        alike = (problem.mode != "free") & (
            problem.options["station"][shared % len(firsts)] == problem.options["station"]
        )
        alike &= (problem.tasks["end_option"] - first)[problem.owners] > 1
        self._chosen: list[cp_model.IntVar] = []
        for index, (leader, same) in enumerate(zip(shared.tolist(), alike.tolist(), strict=True)):
            self._chosen.append(
                self._chosen[leader] if same and leader < index else self.model.new_bool_var("")
            )
        for span in problem.tasks[["first_option", "end_option"]].tolist():
            self.model.add_exactly_one(self._chosen[slice(*span)])
        minutes = np.floor(problem.options["minutes"] * self.scale + 1e-4).astype(int)
        self._at = [
            np.flatnonzero(problem.options["station"] == k) for k in range(len(problem.stations))
        ]
        total = cp_model.LinearExpr.weighted_sum
        self.loads = [
            total([self._chosen[i] for i in own], minutes[own].tolist()) for own in self._at
        ]
        self.largest = self.model.new_int_var(0, int(minutes.sum()) * 2 + 10**7, "")

    def _solved(self, seconds: float, seed: int) -> Assignment | None:
        solver = new_solver(seconds, seed, workers=1)
        if solve_until(solver, self.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        options = np.flatnonzero([solver.value(each) for each in self._chosen])
        return Assignment(options, solver.best_objective_bound / self.scale)

    def balanced(self, seconds: float, seed: int) -> Assignment | None:
        """The least load on the fullest station, with the time that must pass before and after."""
        problem, (before, after) = self.problem, least_times(self.problem)
        counts = problem.tasks["end_option"] - problem.tasks["first_option"]
        longest = (before + after).max()
        for own, load in zip(self._at, self.loads, strict=True):
            tasks = problem.owners[own]
            idle = before[tasks].min() + after[tasks].min() if len(own) else 0.0
            idle = idle if idle <= longest or (counts[tasks] == 1).any() else longest
            self.model.add(load + int(idle * self.scale + 1e-4) <= self.largest)
        self.model.minimize(self.largest)
        return self._solved(seconds, seed)

    def leanest(self, cap: float, seconds: float, seed: int) -> Assignment | None:
        """The least work in all, with no station above `cap`. Lower caps may follow."""
        for load in self.loads:
            self.model.add(load <= int(cap * self.scale + 1e-4))
        self.model.minimize(sum(self.loads))
        return self._solved(seconds, seed)
