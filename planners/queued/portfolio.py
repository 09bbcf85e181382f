"""Tabu search and CP-SAT, alone or together, on every core."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planners.compute import stopwatch
from planners.compute.batches import cores
from planners.compute.budget import Budget
from planners.queued.problem.bounds import lower_bound
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.pool import Pool
from planners.queued.tabu.searcher import Searcher
from planners.queued.tabu.starts import fixed_part, greedy

MODES = ("together", "one-station", "free")
STRICT_SHARE = {"together": (1.0,), "one-station": (0.6, 0.4), "free": (0.45, 0.1, 0.45)}
"""How the time is shared out among the modes up to the one that is asked for."""
PROOF_SIZE = 400
"""The size of model up to which `auto` tries for a proof."""
WINDOW = 10


class Solved(NamedTuple):
    solution: Solution
    bound: float
    proven: bool


def first_solution(problem: Problem, seed: int) -> Solution:
    """The best of a few greedy ones. It also has the search compiled."""
    searcher, rng = Searcher(problem, seed), np.random.default_rng(seed)
    built = (greedy(searcher, rng, fixed_part(problem), wild) for wild in (0.0, 0.1, 0.3))
    return min(built, key=lambda each: each.cost)


class _Stage:
    """The search in one sublot mode."""

    def __init__(
        self, problem: Problem, first: Solution, bound: float, budget: Budget, method: str
    ) -> None:
        self.problem, self.budget, self.method, self.bound, self.proven = (
            problem,
            budget,
            method,
            bound,
            False,
        )
        self.pool = Pool(problem, first, budget.seconds, lambda: self.proven or budget.stop())
        self.pool.good_enough = bound

    def run(self) -> Solved:
        if self.method == "cp":
            self.budget = replace(self.budget, threads=1)
        self.budget.on_every_core(self.work, lambda: (self.pool.elapsed, self.words()))
        return Solved(
            self.pool.best, self.bound, self.proven or self.pool.best.cost <= self.bound + 1e-6
        )

    def words(self) -> str:
        cost = self.pool.best.cost
        return (
            "some orders are late"
            if cost > 1e4 * self.bound
            else f"makespan {cost:,.1f}, bound {self.bound:,.1f}"
        )

    def left(self, share: float) -> float:
        return self.budget.seconds * min(share, 1 - self.pool.elapsed)

    def work(self, number: int) -> None:
        seed, pool = self.budget.seed * 100 + number, self.pool
        searcher, rng = Searcher(self.problem, seed), np.random.default_rng(seed)
        if self.method == "cp":
            return self.by_cp_alone(searcher, rng)
        helps: list[tuple[float, Callable[[Searcher, np.random.Generator], object]]]
        helps = [(0.05, self.balance), (0.1, self.prove), (0.7, self.repair)]
        helps = helps if self.method == "auto" and not number and self.budget.seconds >= 2 else []
        while pool.goes_on():
            if helps and (pool.elapsed > helps[0][0] or pool.fruitless > 40):
                helps.pop(0)[1](searcher, rng)
            else:
                pool.search_once(searcher, rng)
        return None

    def raise_bound(self, bound: float) -> None:
        self.bound = self.pool.good_enough = max(self.bound, bound)

    def balance(self, searcher: Searcher, _: np.random.Generator) -> None:
        """Where stations are the limit, the best sharing of work is a bound and a good start."""
        from planners.queued.cpsat.assignment import MAX_OPTIONS, AssignmentModel

        problem, best = self.problem, self.pool.best
        simple = not problem.tasks["fixed"].any() and not searcher.facts["has_pauses"]
        if simple and len(problem) < len(problem.options) <= MAX_OPTIONS:
            found = AssignmentModel(problem).balanced(min(self.left(0.06), 2), self.budget.seed)
            if found:
                self.raise_bound(found.bound)
                start = best._replace(options=found.options)
                if not problem.has_sublots:
                    self.pool.propose(searcher.lay_out(start))

    def prove(
        self,
        searcher: Searcher,
        _: np.random.Generator,
        share: float = 0.25,
        limit: int = PROOF_SIZE,
        workers: int = 1,
    ) -> bool:
        from planners.queued.cpsat.model import ScheduleModel, in_time_order, model_size

        best = in_time_order(searcher, self.pool.best)
        if model_size(searcher) > limit:
            return False
        found = ScheduleModel(searcher, best).solve(
            self.left(share), self.budget.seed, workers, self.pool.goes_on
        )
        self.pool.propose(found.solution)
        self.raise_bound(found.bound)
        self.proven = found.proven
        return True

    def repair(self, searcher: Searcher, rng: np.random.Generator) -> None:
        """Windows for CP-SAT, for as long as they pay."""
        from planners.queued.cpsat.model import repair_window

        until, failures = self.pool.elapsed + 0.03, 0
        while self.pool.goes_on() and (
            self.method == "cp" or failures < 3 and self.pool.elapsed < until
        ):
            best, size = self.pool.best, WINDOW * (1 if self.problem.has_sublots else 3)
            found = repair_window(
                searcher,
                best,
                rng,
                size,
                min(self.left(0.02 + (self.method == "cp")), 1),
                self.pool.goes_on,
            )
            failures = 0 if found.cost < best.cost else failures + 1
            if found.cost < best.cost:
                self.pool.propose(found)

    def by_cp_alone(self, searcher: Searcher, rng: np.random.Generator) -> None:
        from planners.queued.cpsat.model import MAX_SIZE

        if self.pool.goes_on() and not self.prove(searcher, rng, 1.0, MAX_SIZE, max(cores(), 4)):
            self.repair(searcher, rng)


def solve_problem(problem: Problem, method: str, budget: Budget) -> Solved:
    """By `auto`, `tabu` or `cp`. A looser mode goes on from the result of the stricter ones."""
    shares = STRICT_SHARE[problem.mode]
    staged = problem.has_sublots and not problem.state.lots and not problem.state.pins
    stages = list(zip(MODES, shares, strict=False)) if staged else [(problem.mode, 1.0)]
    best = first_solution(replace(problem, mode=stages[0][0]), budget.seed)
    began, bound, done = stopwatch.now(), lower_bound(problem), 0.0
    for mode, share in stages:
        used = (stopwatch.now() - began) / budget.seconds
        part = budget.part(max(done + share - used, 1e-3), used)
        solved = _Stage(replace(problem, mode=mode), best, bound, part, method).run()
        best, done = solved.solution, done + share
    return solved
