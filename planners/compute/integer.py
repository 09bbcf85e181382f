"""CP-SAT under the stopwatch, and a plain integer program on top of it."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import NamedTuple

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from planners.compute import stopwatch

LARGEST_SUM = 1e15
"""What a scaled sum may come to. CP-SAT refuses a model in which one could overflow."""

SECONDS_PER_UNIT = 8.0
"""What a unit of OR-Tools' deterministic time takes on our models: from 3 to 25 seconds."""

GOOD_ENOUGH_GAP = 0.001
"""The search for an integer program ends within this share of its bound."""

_LEAST_CP_SECONDS = 0.01
_LEAST_LP_SECONDS = 0.001
_SECONDS_BETWEEN_CHECKS = 0.02

# Roughly what building and loading a model takes, in microseconds, for the stopwatch.
_CP_COST = 2000
_CP_COST_PER_CONSTRAINT = 40
_LP_COST = 400
_LP_COST_PER_TERM = 6

Terms = list[tuple[int, float]]
"""A weighted sum: pairs of the number of a variable and its factor."""


def new_solver(seconds: float, seed: int, workers: int) -> cp_model.CpSolver:
    """A solver that stops after `seconds` by the stopwatch. Run it with `solve_until`."""
    solver = cp_model.CpSolver()
    seconds = max(seconds, _LEAST_CP_SECONDS)
    if stopwatch.is_repeatable():
        solver.parameters.max_deterministic_time = seconds / SECONDS_PER_UNIT
        solver.parameters.num_workers = 1
    else:
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False  # Or Ctrl-C would later kill the process.
    return solver


def solve_until(
    solver: cp_model.CpSolver, model: cp_model.CpModel, go_on: Callable[[], bool] | None = None
) -> object:
    """Solve the model, count the work on the stopwatch, and return CP-SAT's status.

    The search ends early once `go_on` returns False, except in repeatable mode.
    """
    if go_on is None or stopwatch.is_repeatable():
        status: object = solver.solve(model)
    else:
        status = _solve_watched(solver, model, go_on)
    # Deterministic time leaves out building and loading the model.
    cost = _CP_COST + _CP_COST_PER_CONSTRAINT * len(model.proto.constraints)
    stopwatch.count(cost * stopwatch.MICROSECOND)
    stopwatch.count(solver.deterministic_time * SECONDS_PER_UNIT)
    return status


def _solve_watched(
    solver: cp_model.CpSolver, model: cp_model.CpModel, go_on: Callable[[], bool]
) -> object:
    """Solve on another thread, while this one keeps asking `go_on`."""
    with ThreadPoolExecutor(1) as executor:
        solving = executor.submit(solver.solve, model)
        while wait([solving], _SECONDS_BETWEEN_CHECKS).not_done:
            if not go_on():
                solver.stop_search()
    return solving.result()


class Constraint(NamedTuple):
    """The sum of `terms` is at most `limit`."""

    terms: Terms
    limit: float


@dataclass
class IntegerProgram:
    """Whole-number variables whose total gain is to be maximised, under linear constraints.

    GLOP solves the linear relaxation first. That optimum, rounded, is often good enough, and it is
    where CP-SAT starts from.
    """

    limits: list[int] = field(default_factory=list)
    """The highest value of each variable. The lowest is 0."""
    gains: list[float] = field(default_factory=list)
    """What one unit of each variable gains."""
    constraints: list[Constraint] = field(default_factory=list)

    def variable(self, limit: int, gain: float) -> int:
        """Add a variable from 0 to `limit`, and return its number."""
        self.limits.append(limit)
        self.gains.append(gain)
        return len(self.gains) - 1

    def at_most(self, terms: Iterable[tuple[int, float]], limit: float) -> None:
        """Add the constraint that a weighted sum of variables is at most `limit`."""
        self.constraints.append(Constraint(list(terms), limit))

    def solve(
        self,
        rounded: Callable[[list[float]], list[int]],
        seconds: float,
        deterministic_time: float,
        seed: int,
    ) -> list[int] | None:
        """The best values found for the variables, or None if none were found in time.

        `rounded` makes a feasible solution of a relaxed one. `deterministic_time` bounds CP-SAT's
        search in its own units, so that a run repeats unless `seconds` cuts it short. If it is 0,
        the rounded solution is the answer.
        """
        deadline = stopwatch.now() + seconds
        relaxed = self._solve_relaxation(seconds)
        hint = None if relaxed is None else rounded(relaxed)
        if hint is not None and (not deterministic_time or stopwatch.now() > deadline):
            return hint

        model, variables = self._cp_model(hint)
        solver = new_solver(deadline - stopwatch.now(), seed, workers=1)
        limits = solver.parameters
        limits.max_deterministic_time = min(deterministic_time, limits.max_deterministic_time)
        limits.relative_gap_limit = GOOD_ENOUGH_GAP
        if solve_until(solver, model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return hint
        found = [solver.value(variable) for variable in variables]
        # CP-SAT sees rounded factors, and need not follow the hint.
        if hint and self._total_gain(hint) > self._total_gain(found):
            return hint
        return found

    def _total_gain(self, values: list[int]) -> float:
        return math.fsum(gain * value for gain, value in zip(self.gains, values, strict=True))

    def _solve_relaxation(self, seconds: float) -> list[float] | None:
        """The best values if they need not be whole, or None if GLOP finds none in time."""
        solver = pywraplp.Solver.CreateSolver("GLOP")
        if stopwatch.is_repeatable():
            units = max(seconds, _LEAST_LP_SECONDS) / SECONDS_PER_UNIT
            solver.SetSolverSpecificParametersAsString(f"max_deterministic_time: {units:f}")
        else:
            milliseconds = int(seconds * 1000)
            solver.SetTimeLimit(max(milliseconds, 1))

        variables = [solver.NumVar(0, limit, "") for limit in self.limits]
        for terms, limit in self.constraints:
            constraint = solver.Constraint(-solver.infinity(), limit)
            for number, factor in terms:
                constraint.SetCoefficient(variables[number], factor)
        objective = solver.Objective()
        for variable, gain in zip(variables, self.gains, strict=True):
            objective.SetCoefficient(variable, gain)
        objective.SetMaximization()

        status = solver.Solve()
        term_count = sum(len(constraint.terms) for constraint in self.constraints)
        stopwatch.count((_LP_COST + _LP_COST_PER_TERM * term_count) * stopwatch.MICROSECOND)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return None
        return [variable.solution_value() for variable in variables]

    def _cp_model(self, hint: list[int] | None) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
        model = cp_model.CpModel()
        variables = [model.new_int_var(0, limit, "") for limit in self.limits]
        weighted_sum = cp_model.LinearExpr.weighted_sum
        for terms, limit in self.constraints:
            # Factors are rounded down and limits up, so that a feasible hint stays feasible.
            scale = self._scale(terms)
            factors = [math.floor(factor * scale) for _, factor in terms]
            total = weighted_sum([variables[number] for number, _ in terms], factors)
            model.add(total <= min(math.ceil(limit * scale), int(LARGEST_SUM)))
        scale = self._scale(list(enumerate(self.gains)))
        model.maximize(weighted_sum(variables, [round(gain * scale) for gain in self.gains]))
        if hint:
            for variable, value in zip(variables, hint, strict=True):
                model.add_hint(variable, value)
        return model, variables

    def _scale(self, terms: Terms) -> float:
        """The power of ten by which factors are multiplied, since CP-SAT takes only whole ones.

        They keep three decimals and the smallest keeps three digits, as far as the sum allows.
        """
        smallest = min((abs(factor) for _, factor in terms if factor), default=1.0)
        wanted = max(3, 2 - math.floor(math.log10(smallest)))
        largest_sum = sum(abs(factor) * max(self.limits[number], 1) for number, factor in terms)
        allowed = math.floor(math.log10(LARGEST_SUM / max(largest_sum, 1e-100)))
        return 10.0 ** min(wanted, allowed)
