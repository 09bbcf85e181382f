"""An integer program, solved by CP-SAT from the rounded optimum of its linear relaxation."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from planners.compute import stopwatch

LARGEST_SUM = 1e15
"""What a scaled sum may come to. CP-SAT refuses a model in which one could overflow."""

SECONDS_PER_UNIT = 8.0
"""What a unit of OR-Tools' deterministic time takes on our models: from 3 to 25 seconds."""

Terms = list[tuple[int, float]]


def new_solver(seconds: float, seed: int, workers: int) -> cp_model.CpSolver:
    """A solver that stops after `seconds` by the stopwatch. Run it with `solve_until`."""
    solver = cp_model.CpSolver()
    seconds = max(seconds, 0.01)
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
    """Solve, count the work, and give the status. In real time `go_on` can end it early."""
    if go_on is None or stopwatch.is_repeatable():
        status: object = solver.solve(model)
    else:
        status = _solve_watched(solver, model, go_on)
    # Deterministic time leaves out building and loading the model.
    stopwatch.count((2000 + 40 * len(model.proto.constraints)) * stopwatch.MICROSECOND)
    stopwatch.count(solver.deterministic_time * SECONDS_PER_UNIT)
    return status


def _solve_watched(
    solver: cp_model.CpSolver, model: cp_model.CpModel, go_on: Callable[[], bool]
) -> object:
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
        if stopwatch.is_repeatable():
            units = max(seconds, 0.001) / SECONDS_PER_UNIT
            solver.SetSolverSpecificParametersAsString(f"max_deterministic_time: {units:f}")
        else:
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
        coefficients = sum(len(terms) for terms, _ in self.rows)
        stopwatch.count((400 + 6 * coefficients) * stopwatch.MICROSECOND)
        return [variable.solution_value() for variable in variables] if solved else None

    def solve(
        self, rounded: Callable[[list[float]], list[int]], seconds: float, effort: float, seed: int
    ) -> list[int] | None:
        """`rounded` makes a feasible solution of a relaxed one. `effort` bounds CP-SAT's search
        in its own deterministic time, so that a run repeats unless `seconds` cuts it short."""
        deadline = stopwatch.now() + seconds
        relaxed = self.relaxed(seconds)
        hint = None if relaxed is None else rounded(relaxed)
        if hint is not None and (not effort or stopwatch.now() > deadline):
            return hint
        model, variables = self._model(hint)
        solver = new_solver(deadline - stopwatch.now(), seed, workers=1)
        solver.parameters.max_deterministic_time = min(
            effort, solver.parameters.max_deterministic_time
        )
        solver.parameters.relative_gap_limit = 0.001
        if solve_until(solver, model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return hint
        found = [solver.value(variable) for variable in variables]
        return max(found, hint or found, key=self._objective)

    def _objective(self, values: list[int]) -> float:
        return math.fsum(gain * value for gain, value in zip(self.gains, values, strict=True))

    def _scale(self, terms: Terms) -> float:
        """The power of ten by which factors are multiplied, since CP-SAT takes only whole ones.

        They keep three decimals and the smallest keeps three digits, as far as the sum allows.
        """
        smallest = min((abs(factor) for _, factor in terms if factor), default=1.0)
        largest_sum = sum(abs(factor) * max(self.limits[index], 1) for index, factor in terms)
        wanted = max(3, 2 - math.floor(math.log10(smallest)))
        allowed = math.floor(math.log10(LARGEST_SUM / max(largest_sum, 1e-100)))
        return 10.0 ** min(wanted, allowed)

    def _model(self, hint: list[int] | None) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
        model = cp_model.CpModel()
        variables = [model.new_int_var(0, limit, "") for limit in self.limits]
        weighted_sum = cp_model.LinearExpr.weighted_sum
        for terms, limit in self.rows:
            scale = self._scale(terms)
            factors = [math.floor(factor * scale) for _, factor in terms]
            total = weighted_sum([variables[index] for index, _ in terms], factors)
            model.add(total <= min(math.ceil(limit * scale), int(LARGEST_SUM)))
        scale = self._scale(list(enumerate(self.gains)))
        model.maximize(weighted_sum(variables, [round(gain * scale) for gain in self.gains]))
        for variable, value in zip(variables, hint or (), strict=False):
            model.add_hint(variable, value)
        return model, variables
