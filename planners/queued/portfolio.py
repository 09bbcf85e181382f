"""Tabu search and CP-SAT, alone or together, on every core.

    tabu  every thread searches from one pool
    cp    CP-SAT takes the whole problem, or windows of it if it is too large
    auto  as tabu, but the first thread calls on CP-SAT three times: to share out the work, to try
          for a proof, and to repair windows

A loose sublot rule allows all that a stricter one does, but is much harder to search. So the search
goes through the rules in stages, each from the result of the one before.

OR-Tools is slow to load, and is imported only where it is needed.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planners.compute import stopwatch
from planners.compute.batches import cores
from planners.compute.budget import Budget
from planners.queued.problem.bounds import lower_bound
from planners.queued.problem.model import SUBLOT_RULES, Problem, Solution
from planners.queued.tabu.greedy import first_solution
from planners.queued.tabu.pool import COST_TOLERANCE, Pool
from planners.queued.tabu.searcher import Searcher

STAGE_SHARES = {"together": (1.0,), "one-station": (0.6, 0.4), "free": (0.45, 0.1, 0.45)}
"""How the time is shared out among the sublot rules, up to the one that is asked for."""
PROOF_SIZE = 400
"""The size of model up to which `auto` tries for a proof."""
WINDOW = 10
"""The steps in a window for CP-SAT. Without sublots there are three times as many."""
LEAST_SECONDS_FOR_CP = 2
"""With less time than this, `auto` is tabu search alone."""
FRUITLESS_RUNS = 40
"""After so many runs without a gain, `auto` calls on CP-SAT ahead of time."""


class Solved(NamedTuple):
    """The best solution, a bound on the makespan, and whether the solution is proven optimal."""

    solution: Solution
    bound: float
    proven: bool


class _Call(NamedTuple):
    """Something that `auto` asks of CP-SAT, once this share of the time has passed."""

    after: float
    run: Callable[[Searcher, np.random.Generator], object]


class _Stage:
    """The search under one sublot rule."""

    def __init__(
        self, problem: Problem, first: Solution, bound: float, budget: Budget, method: str
    ) -> None:
        self.problem = problem
        self.method = method
        # CP-SAT starts its own threads.
        self.budget = replace(budget, threads=1) if method == "cp" else budget
        self.bound = bound
        self.proven = False
        self.pool = Pool(problem, first, budget.seconds, lambda: self.proven or budget.stop())
        self.pool.good_enough = bound

    def run(self) -> Solved:
        self.budget.on_every_core(self._search, self._progress)
        best = self.pool.best
        return Solved(best, self.bound, self.proven or best.cost <= self.bound + COST_TOLERANCE)

    def _progress(self) -> tuple[float, str]:
        cost = self.pool.best.cost
        if cost > 1e4 * self.bound:  # Only the price of tardiness makes a cost so large.
            return self.pool.elapsed, "some orders are late"
        return self.pool.elapsed, f"makespan {cost:,.1f}, bound {self.bound:,.1f}"

    def _seconds(self, share: float) -> float:
        """This share of the stage's time, or what is left of it."""
        return self.budget.seconds * min(share, 1 - self.pool.elapsed)

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.pool.good_enough = self.bound

    def _search(self, thread: int) -> None:
        pool = self.pool
        seed = self.budget.seed * 100 + thread
        searcher = Searcher(self.problem, seed)
        rng = np.random.default_rng(seed)
        if self.method == "cp":
            self._search_by_cp(searcher, rng)
            return

        calls: deque[_Call] = deque()
        if self.method == "auto" and thread == 0 and self.budget.seconds >= LEAST_SECONDS_FOR_CP:
            calls.append(_Call(0.05, self._balance))
            calls.append(_Call(0.1, self._try_for_proof))
            calls.append(_Call(0.7, self._repair_while_it_pays))
        while pool.goes_on():
            if calls and (pool.elapsed > calls[0].after or pool.fruitless_runs > FRUITLESS_RUNS):
                calls.popleft().run(searcher, rng)
            else:
                pool.search_once(searcher, rng)

    def _search_by_cp(self, searcher: Searcher, rng: np.random.Generator) -> None:
        from planners.queued.cpsat.model import MAX_SIZE

        if not self.pool.goes_on():
            return
        if not self._solve_whole(searcher, share=1.0, max_size=MAX_SIZE, workers=max(cores(), 4)):
            while self.pool.goes_on():
                self._repair_window(searcher, rng, share=1.0)

    def _balance(self, searcher: Searcher, _: np.random.Generator) -> None:
        """Share out the work evenly, for a bound and a new start."""
        from planners.queued.cpsat.assignment import MAX_MODES, AssignmentModel

        problem = self.problem
        if problem.tasks["fixed"].any() or problem.has_pauses:
            return
        if not problem.has_alternatives or len(problem.modes) > MAX_MODES:
            return
        best = self.pool.best
        found = AssignmentModel(problem).balanced(min(self._seconds(0.06), 2), self.budget.seed)
        if found:
            self._raise_bound(found.bound)
            if not problem.has_sublots:
                self.pool.propose(searcher.lay_out(best._replace(modes=found.modes)))

    def _try_for_proof(self, searcher: Searcher, _: np.random.Generator) -> None:
        self._solve_whole(searcher, share=0.25, max_size=PROOF_SIZE, workers=1)

    def _solve_whole(self, searcher: Searcher, share: float, max_size: int, workers: int) -> bool:
        """Give the whole problem to CP-SAT. Tells whether it was small enough."""
        from planners.queued.cpsat.model import ScheduleModel, model_size

        best = searcher.in_time_order(self.pool.best)
        if model_size(searcher) > max_size:
            return False
        model = ScheduleModel(searcher, best)
        found = model.solve(self._seconds(share), self.budget.seed, workers, self.pool.goes_on)
        self.pool.propose(found.solution)
        self._raise_bound(found.bound)
        self.proven = found.proven
        return True

    def _repair_while_it_pays(self, searcher: Searcher, rng: np.random.Generator) -> None:
        until = self.pool.elapsed + 0.03
        failures = 0
        while self.pool.goes_on() and failures < 3 and self.pool.elapsed < until:
            if self._repair_window(searcher, rng, share=0.02):
                failures = 0
            else:
                failures += 1

    def _repair_window(self, searcher: Searcher, rng: np.random.Generator, share: float) -> bool:
        """Give a window of the best solution to CP-SAT. Tells whether that brought a gain."""
        from planners.queued.cpsat.model import repair_window

        best = self.pool.best
        size = WINDOW if self.problem.has_sublots else 3 * WINDOW
        seconds = min(self._seconds(share), 1)
        found = repair_window(searcher, best, rng, size, seconds, self.pool.goes_on)
        if found.cost < best.cost:
            self.pool.propose(found)
        return found.cost < best.cost


def solve_problem(problem: Problem, method: str, budget: Budget) -> Solved:
    """Sequence the resources by `auto`, `tabu` or `cp`, as if there were workers to spare."""
    stages = [(problem.sublot_rule, 1.0)]
    # Work in progress or a pin may already be what a stricter rule forbids.
    if problem.has_sublots and problem.is_fresh:
        stages = list(zip(SUBLOT_RULES, STAGE_SHARES[problem.sublot_rule], strict=False))

    best = first_solution(replace(problem, sublot_rule=stages[0][0]), budget.seed)
    began = stopwatch.now()
    bound = lower_bound(problem)
    planned = 0.0
    for rule, share in stages:
        planned += share
        used = (stopwatch.now() - began) / budget.seconds
        part = budget.part(max(planned - used, 1e-3), used)
        solved = _Stage(replace(problem, sublot_rule=rule), best, bound, part, method).run()
        best = solved.solution
    return solved
