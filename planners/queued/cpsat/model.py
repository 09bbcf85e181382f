"""Solving the problem with CP-SAT: all of it, or a window of a solution."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planners.compute.integer import new_solver, solve_until
from planners.queued.cpsat.sequencing import add_sequences
from planners.queued.cpsat.tasks import add_arcs, add_sublot_rule, add_tasks
from planners.queued.cpsat.variables import Expression, Window
from planners.queued.problem.model import NO_DUE_DATE, Problem, Solution
from planners.queued.tabu.searcher import Searcher

MAX_SIZE = 60_000
"""The `model_size` above which a whole problem is not modelled."""
WEIGHT_SCALE = 10
"""The weights of due dates keep one decimal."""


class Result(NamedTuple):
    """What CP-SAT found."""

    solution: Solution
    """The better of the given solution and `last`."""
    bound: float
    """On the makespan; 0 where nothing is known."""
    proven: bool
    last: Solution


def model_size(searcher: Searcher) -> int:
    """About how many constraints the whole problem takes, up to the current makespan."""
    problem = searcher.problem
    circuit_arcs = 0
    if problem.setups.exist:
        resources = problem.modes["resource"]
        if problem.sublot_rule == "together":
            resources = resources[np.isin(problem.task_of_mode, problem.leaders)]
        circuit_arcs = (np.bincount(resources) ** 2).sum()
    pauses_each = (problem.pauses["start"] < searcher.makespan).sum() / len(problem.resources)
    return int(circuit_arcs + len(problem.modes) * (1 + 2 * pauses_each))


def scaled_weight(weight: float) -> int:
    """A due date's weight as a whole number. Only a weight of 0 becomes 0."""
    return max(round(weight * WEIGHT_SCALE), 1) if weight else 0


def _is_modelled_exactly(problem: Problem) -> bool:
    """The model lets an unattended resource start at any time, and rounds the weights."""
    weights = problem.due_dates["weight"] * WEIGHT_SCALE
    has_round_weights = np.allclose(weights, weights.round(), rtol=0, atol=1e-6)
    return has_round_weights and not problem.resources["is_unattended"].any()


class ScheduleModel:
    """The model of a `Window` of a solution, which must be in time order. By default: all of it."""

    def __init__(
        self,
        searcher: Searcher,
        solution: Solution,
        low: int = 0,
        high: int | None = None,
        room: float = 1.0,
    ) -> None:
        self.searcher = searcher
        high = len(searcher.problem) if high is None else high
        self.window = Window(searcher, solution, low, high, room)
        add_tasks(self.window)
        add_arcs(self.window)
        add_sublot_rule(self.window)
        add_sequences(self.window)

    def limit_loads(
        self, total: float, largest: float, less_total: bool, less_largest: bool
    ) -> None:
        """Keep the processing time within `total`, and within `largest` on each resource.

        With `less_...`, it must stay below that limit.
        """
        window = self.window
        loads: list[Expression] = [0] * len(window.problem.resources)
        for mode, chosen in window.chosen.items():
            loads[window.resource_of(mode)] += window.duration_of(mode) * chosen
        window.model.add(sum(loads) <= window.scaled(total) - int(less_total))
        for load in loads:
            if not isinstance(load, int):
                window.model.add(load <= window.scaled(largest) - int(less_largest))

    def solve(self, seconds: float, seed: int, workers: int, go_on: Callable[[], bool]) -> Result:
        """Find the least tardiness, where there are due dates, and then the least makespan."""
        window = self.window
        best = last = self.searcher.lay_out(window.solution)
        gives_bound = window.is_whole and window.scale.is_exact
        proven = gives_bound and _is_modelled_exactly(window.problem)
        bound = 0.0
        tardiness = self._weighted_tardiness()
        objectives = [window.overrun] if isinstance(tardiness, int) else [tardiness, window.overrun]
        for objective in objectives:
            window.model.minimize(objective)
            solver = new_solver(seconds / len(objectives), seed, workers)
            status = solve_until(solver, window.model, go_on)
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                return Result(best, bound, False, last)
            proven = proven and status == cp_model.OPTIMAL
            last = self._solution_of(solver)
            if last.cost <= best.cost:
                best = last
            window.model.add(objective <= solver.value(objective))
            if gives_bound and len(objectives) == 1:
                bound = window.makespan + solver.best_objective_bound / window.scale.factor
        return Result(best, bound, proven, last)

    def _weighted_tardiness(self) -> Expression:
        """Of the free tasks, and in a whole model of the fixed ones too."""
        window = self.window
        tasks_by_due_date: dict[int, list[int]] = {}
        for task in range(len(window.problem)) if window.is_whole else window.free:
            tasks_by_due_date.setdefault(window.problem.task_rows[task].due_date, []).append(task)

        total: Expression = 0
        rows = self.searcher.graph.due_dates[["time", "weight", "finish"]].tolist()
        for number, (time, weight, finish) in enumerate(rows):
            if number == NO_DUE_DATE or window.scaled(time) >= window.horizon:
                continue
            due = window.scaled(time)
            most = window.horizon - min(due, 0)
            lateness = window.new_integer(0, most, hint=window.scaled(finish) - due)
            for task in tasks_by_due_date.get(number, ()):
                window.model.add(lateness >= window.finish_of(task) - due)
            total += scaled_weight(weight) * lateness
        return total

    def _solution_of(self, solver: cp_model.CpSolver) -> Solution:
        """CP-SAT's modes and sequences, with exact times in place of its rounded ones."""
        window = self.window
        modes = window.solution.modes.copy()
        starts = {}
        for task in window.free:
            mode = next(mode for mode in window.modes_of(task) if solver.value(window.chosen[mode]))
            modes[task] = mode
            local_start = solver.value(window.times[task].local_start)
            calendar = window.problem.calendars[window.resource_of(mode)]
            starts[task] = calendar.real_start(local_start / window.scale.factor)
            if solver.value(window.times[task].local_end) > local_start:
                starts[task] += 1e-5  # A task of no length that starts with it goes first.

        units = sorted(window.units(), key=lambda unit: starts[unit[0]])
        order = window.solution.order.copy()
        order[window.low : window.high] = [task for unit in units for task in unit]
        return self.searcher.lay_out(Solution(modes, order))


def repair_window(
    searcher: Searcher,
    solution: Solution,
    rng: np.random.Generator,
    size: int,
    seconds: float,
    go_on: Callable[[], bool],
) -> Solution:
    """One step of a large-neighbourhood search (Shaw): place `size` neighbouring steps anew."""
    solution = searcher.in_time_order(solution)
    groups = searcher.problem.tasks["group"][solution.order].astype(int)
    cuts = np.flatnonzero(np.diff(groups, prepend=-1, append=-1))  # Where the group changes.
    first = int(rng.integers(max(len(cuts) - size, 1)))
    last = min(first + size, len(cuts) - 1)
    model = ScheduleModel(searcher, solution, int(cuts[first]), int(cuts[last]))
    if not model.window.free:
        return solution
    return model.solve(seconds, int(rng.integers(2**30)), 1, go_on).solution
