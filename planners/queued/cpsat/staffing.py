"""A CP-SAT model of a whole small problem with its workers.

`labour` says how the work is fitted to the shifts and to the workers.

The model uses no pairs and no teams, and does not interrupt work within a period. Its result is an
order of the tasks, which `planners.queued.crews` staffs exactly. So it proves nothing.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice, pairwise, permutations

import numpy as np
from ortools.sat.python import cp_model

from planners.compute.integer import new_solver, solve_until
from planners.queued.cpsat.labour import Labour, Need, periods_until
from planners.queued.cpsat.model import scaled_weight
from planners.queued.cpsat.variables import Expression, Variable
from planners.queued.problem.bounds import scale_of
from planners.queued.problem.model import NO_DUE_DATE, Problem, Solution
from planners.queued.problem.ordering import fixed_tasks_in, ordered_by
from planners.queued.problem.precedence import lag_between

MAX_PIECES = 3000
"""The number of modes times the number of periods, above which a problem is not modelled."""


def is_small_enough(problem: Problem, until: float) -> bool:
    """Whether `StaffedModel` can take the problem up to that time."""
    most_periods = MAX_PIECES // len(problem.modes)
    return not any(islice(periods_until(problem, until), most_periods, None))


class StaffedModel:
    """All the tasks, to be done by `until`. The fixed ones keep their order in `solution`."""

    def __init__(self, problem: Problem, solution: Solution, until: float) -> None:
        assert problem.workforce is not None
        self._problem = problem
        self._workforce = problem.workforce
        self._fixed = fixed_tasks_in(problem, solution)
        self._scale = scale_of(problem).factor
        self._horizon = self._scaled(until)
        self._model = cp_model.CpModel()
        self._labour = Labour(self._model, list(periods_until(problem, until)), self._scaled)
        self._chosen = [self._model.new_bool_var("") for _ in problem.modes]
        self._taken = [self._new_time() for _ in problem.tasks]
        """For each task: from when its resource is free for its setup."""
        self._starts = [self._new_time() for _ in problem.tasks]
        self._ends = [self._new_time() for _ in problem.tasks]

        for task in range(len(problem)):
            self._add_task(task)
        self._add_arcs()
        self._add_sublot_rule()
        for resource in np.flatnonzero(~problem.is_outside).tolist():
            self._add_sequence(resource)
        self._labour.add_limits()

    def _scaled(self, minutes: float) -> int:
        return math.ceil(minutes * self._scale - 1e-3)

    def _new_time(self) -> Variable:
        return self._model.new_int_var(0, self._horizon, "")

    def _modes_of(self, task: int) -> range:
        row = self._problem.task_rows[task]
        return range(row.first_mode, row.end_mode)

    def _need(self, mode: int, setup: bool) -> Need:
        workforce = self._workforce
        by_skill = workforce.may_set_up if setup else workforce.may_run
        able = frozenset(np.flatnonzero(by_skill[workforce.skill_of[mode]]).tolist())
        size = 1 if setup else int(workforce.crew_sizes[mode])
        return Need(self._problem.mode_rows[mode].resource, size, able)

    def _add_task(self, task: int) -> None:
        """It runs in one mode, after its release, and is worked on from its start to its end."""
        model = self._model
        start = self._starts[task]
        end = self._ends[task]
        model.add_exactly_one(self._chosen[mode] for mode in self._modes_of(task))
        model.add(self._taken[task] <= start)
        for index in self._modes_of(task):
            mode = self._problem.mode_rows[index]
            chosen = self._chosen[index]
            need = self._need(index, setup=False)
            minutes = self._scaled(mode.duration)
            model.add(start >= self._scaled(mode.release)).only_enforce_if(chosen)
            model.add(end >= start + minutes).only_enforce_if(chosen)
            if minutes:
                model.add(self._labour.worked(need, start, end, chosen) == minutes * chosen)
            if self._needs_starting(task, index):
                need = need._replace(size=1)
            times = self._labour.times_for(need)
            model.add_linear_expression_in_domain(start, times).only_enforce_if(chosen)

    def _needs_starting(self, task: int, index: int) -> bool:
        """Further sublots on an unattended resource are taken to follow their first."""
        problem = self._problem
        mode = problem.mode_rows[index]
        is_first = problem.leaders[task] == task and not mode.follows_on
        return is_first and problem.resource_rows[mode.resource].is_unattended

    def _add_arcs(self) -> None:
        problem = self._problem
        for task in range(len(problem)):
            for earlier in problem.predecessors(task):
                gap = self._starts[task] - self._ends[earlier]
                self._model.add(gap >= 0)
                for first in self._modes_of(earlier):
                    origin = problem.mode_rows[first]
                    for second in self._modes_of(task):
                        to = problem.mode_rows[second].resource
                        if lag := lag_between(problem.travel, origin.lag, origin.resource, to):
                            both = (self._chosen[first], self._chosen[second])
                            self._model.add(gap >= self._scaled(lag)).only_enforce_if(both)

    def _add_sublot_rule(self) -> None:
        """Unless sublots are free, those that have the same choice as their first share it."""
        problem = self._problem
        for task, leader in enumerate(problem.leaders.tolist()):
            is_bound = problem.sublot_rule != "free" and leader != task
            if is_bound and problem.resources_for(task) == problem.resources_for(leader):
                for own, leaders in zip(self._modes_of(task), self._modes_of(leader), strict=True):
                    self._model.add(self._chosen[own] == self._chosen[leaders])

    def _add_sequence(self, resource: int) -> None:
        """The resource's tasks form a circuit through node 0. Each arc brings its setup."""
        model = self._model
        problem = self._problem
        modes = np.flatnonzero(problem.modes["resource"] == resource).tolist()
        row = problem.resource_rows[resource]
        tasks = problem.task_of_mode[modes].tolist()
        families = [row.family, *problem.modes["family"][modes].tolist()]
        successors = self._bound_successors(resource, tasks)

        arcs: list[cp_model.ArcT] = [(0, 0, model.new_bool_var(""))]
        setups: list[Expression] = [0] * len(families)
        for tail, head in permutations(range(len(families)), 2):
            if successors.get(tail, head) != head:
                continue
            is_used = model.new_bool_var("")
            arcs.append((tail, head, is_used))
            if head == 0:
                continue
            minutes = problem.setup(resource, families[tail], families[head])
            if tail == 0:
                minutes += row.busy_for
            else:
                taken = self._taken[tasks[head - 1]]
                model.add(taken >= self._ends[tasks[tail - 1]]).only_enforce_if(is_used)
            if minutes:
                setups[head] += self._scaled(minutes) * is_used
        for node, (mode, task) in enumerate(zip(modes, tasks, strict=True), 1):
            arcs.append((node, node, ~self._chosen[mode]))
            if not isinstance(setups[node], int):
                need = self._need(mode, setup=True)
                chosen = self._chosen[mode]
                done = self._labour.worked(need, self._taken[task], self._starts[task], chosen)
                model.add(done == setups[node])
        if modes:
            model.add_circuit(arcs)

    def _bound_successors(self, resource: int, tasks: list[int]) -> dict[int, int]:
        """The nodes that a certain other must follow: fixed tasks, and steps run together."""
        problem = self._problem
        nodes = {task: node for node, task in enumerate(tasks, 1)}
        successors = {}
        if problem.sublot_rule == "together":
            for first, second in pairwise(tasks):
                is_same_step = problem.leaders[first] == problem.leaders[second]
                if is_same_step and problem.resources_for(first) == problem.resources_for(second):
                    successors[nodes[first]] = nodes[second]
        fixed = [
            task for task in self._fixed.tolist() if problem.resources_for(task)[0] == resource
        ]
        successors.update(pairwise([0, *(nodes[task] for task in fixed)]))
        return successors

    def _objectives(self) -> list[Expression]:
        """The weighted tardiness, if there are due dates, and then the makespan."""
        problem = self._problem
        most = self._horizon + self._scaled(problem.modes["lag"].max())
        makespan = self._model.new_int_var(0, most, "")
        lateness: dict[int, Variable] = {}
        for task, row in enumerate(problem.task_rows):
            lags = (
                self._scaled(problem.mode_rows[mode].lag) * self._chosen[mode]
                for mode in self._modes_of(task)
            )
            finish = self._ends[task] + sum(lags)
            self._model.add(makespan >= finish)
            if row.due_date != NO_DUE_DATE:
                due = self._scaled(problem.due_dates["time"][row.due_date])
                if row.due_date not in lateness:
                    lateness[row.due_date] = self._model.new_int_var(0, most - min(due, 0), "")
                self._model.add(lateness[row.due_date] >= finish - due)
        weights = problem.due_dates["weight"].tolist()
        tardiness = sum(scaled_weight(weights[due]) * late for due, late in lateness.items())
        return [tardiness, makespan] if lateness else [makespan]

    def solve(
        self, seconds: float, seed: int, workers: int, go_on: Callable[[], bool]
    ) -> list[Solution]:
        """The best sequences, in several orders that could decide who is served first."""
        solutions: list[Solution] = []
        objectives = self._objectives()
        for objective in objectives:
            self._model.minimize(objective)
            solver = new_solver(seconds / len(objectives), seed, workers)
            if solve_until(solver, self._model, go_on) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                break
            self._model.add(objective <= solver.value(objective))
            solutions += self._solutions_of(solver)
        return solutions

    def _solutions_of(self, solver: cp_model.CpSolver) -> Iterator[Solution]:
        modes = np.flatnonzero([solver.value(flag) for flag in self._chosen])
        starts = np.array([solver.value(start) for start in self._starts])
        ends = np.array([solver.value(end) for end in self._ends])
        span = self._horizon + 1
        by_start = starts * span + ends
        by_end = ends * span + starts
        for keys in (by_start, starts + ends, by_end):
            places = np.unique(keys, return_inverse=True)[1]
            yield Solution(modes, ordered_by(self._problem, places, self._fixed))
