"""An integer program, solved by CP-SAT from the rounded optimum of its linear relaxation."""

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

SCALE = 1000
"""CP-SAT takes whole coefficients, so they are counted in thousandths."""

Terms = list[tuple[int, float]]


def new_solver(seconds: float, seed: int, workers: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(seconds, 0.01)
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.num_workers = workers
    solver.parameters.catch_sigint_signal = False  # Or Ctrl-C would later kill the process.
    return solver


def solve_until(
    solver: cp_model.CpSolver, model: cp_model.CpModel, go_on: Callable[[], bool]
) -> object:
    """The status of a solve that also ends once `go_on` says no."""
    with ThreadPoolExecutor(1) as executor:
        solving = executor.submit(solver.solve, model)
        while wait([solving], 0.02).not_done:
            if not go_on():
                solver.stop_search()
    return solving.result()


@dataclass
class IntegerProgram:
    """Maximise the gains of variables from 0 to their limit, under rows `terms <= limit`."""

    limits: list[int] = field(default_factory=list)
    gains: list[float] = field(default_factory=list)
    rows: list[tuple[Terms, float]] = field(default_factory=list)

    def variable(self, limit: int, gain: float) -> int:
        self.limits.append(limit)
        self.gains.append(gain)
        return len(self.gains) - 1

    def at_most(self, terms: Iterable[tuple[int, float]], limit: float) -> None:
        self.rows.append((list(terms), limit))

    def relaxed(self, seconds: float) -> list[float] | None:
        solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetTimeLimit(max(int(seconds * 1000), 1))
        variables = [solver.NumVar(0, limit, "") for limit in self.limits]
        for terms, limit in self.rows:
            row = solver.Constraint(-solver.infinity(), limit)
            for index, factor in terms:
                row.SetCoefficient(variables[index], factor)
        objective = solver.Objective()
        for variable, gain in zip(variables, self.gains, strict=True):
            objective.SetCoefficient(variable, gain)
        objective.SetMaximization()
        solved = solver.Solve() in (solver.OPTIMAL, solver.FEASIBLE)
        return [variable.solution_value() for variable in variables] if solved else None

    def solve(
        self, rounded: Callable[[list[float]], list[int]], seconds: float, effort: float, seed: int
    ) -> list[int] | None:
        """`rounded` makes a feasible solution of a relaxed one. `effort` bounds CP-SAT's search
        in its own deterministic time, so that a run repeats unless `seconds` cuts it short."""
        deadline = time.monotonic() + seconds
        relaxed = self.relaxed(seconds)
        hint = None if relaxed is None else rounded(relaxed)
        if hint is not None and (not effort or time.monotonic() > deadline):
            return hint
        model, variables = self._model(hint)
        solver = new_solver(deadline - time.monotonic(), seed, workers=1)
        solver.parameters.max_deterministic_time = effort
        solver.parameters.relative_gap_limit = 0.001
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return hint
        found = [solver.value(variable) for variable in variables]
        return max(found, hint or found, key=self._objective)

    def _objective(self, values: list[int]) -> float:
        return math.fsum(gain * value for gain, value in zip(self.gains, values, strict=True))

    def _model(self, hint: list[int] | None) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
        model = cp_model.CpModel()
        variables = [model.new_int_var(0, limit, "") for limit in self.limits]
        weighted_sum = cp_model.LinearExpr.weighted_sum
        for terms, limit in self.rows:
            factors = [math.floor(factor * SCALE) for _, factor in terms]
            total = weighted_sum([variables[index] for index, _ in terms], factors)
            model.add(total <= math.ceil(limit * SCALE))
        model.maximize(weighted_sum(variables, [round(gain * SCALE) for gain in self.gains]))
        for variable, value in zip(variables, hint or (), strict=False):
            model.add_hint(variable, value)
        return model, variables
