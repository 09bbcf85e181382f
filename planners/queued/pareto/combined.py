"""Our best front: MOHKA founds it, and tabu search and CP-SAT under bounds push it out."""

import threading
from dataclasses import replace

import numpy as np

from planners.compute import stopwatch
from planners.compute.budget import Budget
from planners.queued.cpsat.assignment import MAX_OPTIONS, AssignmentModel
from planners.queued.cpsat.model import ScheduleModel, in_time_order
from planners.queued.pareto.archive import Archive
from planners.queued.pareto.swarms import swarm_front
from planners.queued.portfolio import first_solution
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.pool import Pool, some_style
from planners.queued.tabu.searcher import Searcher, TabuParams
from planners.queued.tabu.starts import between

MOST_POINTS = 400
EXACT_TASKS = 60
Rng = np.random.Generator


def _most_punctual(problem: Problem, start: Solution, budget: Budget) -> tuple[Solution, float]:
    """The solution with the least tardiness that a search finds, and that tardiness."""
    searcher = Searcher(problem, budget.seed)
    start = searcher.lay_out(start)
    pool = Pool(problem, start, budget.seconds, budget.stop)
    rng = np.random.default_rng(budget.seed)
    while searcher.facts["tardiness"] > 0 and pool.goes_on():
        pool.search_once(searcher, rng)
        searcher.lay_out(pool.best)
    return pool.best, float(searcher.facts["tardiness"])


class _Front:
    """No member is later for the problem's goals than the first founder."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget, self._lock = problem, budget, threading.Lock()
        self.archive = Archive(max(min(MOST_POINTS, 100_000 // len(problem)), 20))
        self.is_fresh = not problem.state.lots and not problem.state.pins
        founder = first_solution(problem, budget.seed)
        self.tardiness = 0.0
        if problem.has_goals:
            founder, self.tardiness = _most_punctual(problem, founder, budget.part(0.2))
            self.budget = budget = budget.part(0.8, done=0.2)
        self.founders = [founder]
        self.founders += swarm_front(problem, "mohka", budget.part(0.01)) if self.is_fresh else []
        self._began = stopwatch.now()

    def elapsed(self) -> float:
        return (
            1.0
            if self.budget.stop()
            else (stopwatch.now() - self._began) / (0.97 * self.budget.seconds)
        )

    def search(self, searcher: Searcher, start: Solution, style: TabuParams, patience: int) -> None:
        """Every solution that the run passes through is offered to the archive."""
        known, until = self.archive.points, self.elapsed() + 0.03
        searcher.points[: len(known)], searcher.facts["archived"] = known, len(known)
        searcher.improve(start, style, patience, lambda: self.elapsed() < min(until, 1))
        stopwatch.count(200 * stopwatch.MICROSECOND)  # Choosing the start, and filing the result.
        points = searcher.points[: searcher.facts["archived"]]
        new = np.append(
            (points[: len(known)] != known).any(axis=1), np.ones(len(points) - len(known), bool)
        )
        if new.any():
            with self._lock:
                self.archive.add(points[new], searcher.kept[: len(points)][new])

    def drawn(self, rng: Rng, objective: int | None = None) -> tuple[Solution, list[float]]:
        """Any member, or one that is near the best in an objective."""
        with self._lock:
            points, items = self.archive.points, self.archive.items
        ranked = np.argsort(points[:, objective or 0], kind="stable")
        index = ranked[rng.integers(len(points) if objective is None else min(len(points), 3))]
        return Solution(*items[index]), points[index].tolist()

    def priced(self, rng: Rng, largest: float) -> TabuParams:
        """A random trade of makespan against work, and against load above a cap."""
        prices = np.exp(rng.uniform(np.log([0.02, 0.3]), np.log([4, 3]))).tolist()
        cap = largest * rng.uniform(0.93, 1.0) if rng.random() < 0.5 else TabuParams.load_cap
        style = replace(
            some_style(self.problem, rng), work_bias=0.0, side_moves=int(rng.choice([0, 3, 10]))
        )
        return replace(style, work_price=prices[0], load_price=prices[1], load_cap=cap)

    def lean_assignments(self, searcher: Searcher, rng: Rng) -> None:
        """The least total workload under ever lower caps on the largest, each then sequenced."""
        model, cap, until = AssignmentModel(self.problem), 1e9, self.elapsed() + 0.4
        while self.elapsed() < min(until, 1) and (
            found := model.leanest(cap, 0.02 * self.budget.seconds, 0)
        ):
            start = searcher.lay_out(self.drawn(rng)[0]._replace(options=found.options))
            largest, least = searcher.graph.loads.max(), self.archive.points[:, 2].min()
            self.search(
                searcher, start, TabuParams(work_price=50, load_price=50, load_cap=largest), 300
            )
            cap = largest - max((largest - least) / 40, 1 / model.scale)

    def bounded(self, searcher: Searcher, rng: Rng) -> None:
        """The least makespan with less work, or less load, than some member has."""
        start, (_, work, load) = self.drawn(rng)
        model, less = (
            ScheduleModel(searcher, in_time_order(searcher, start), room=2.0),
            rng.integers(3),
        )
        loads = model.loads()
        model.model.add(sum(loads) <= model.whole(work) - int(less == 1))
        for each in (each for each in loads if not isinstance(each, int)):
            model.model.add(each <= model.whole(load) - int(less == 2))
        self.search(
            searcher,
            model.solve(0.03 * self.budget.seconds, 0, 1, lambda: self.elapsed() < 1).last,
            TabuParams(),
            1,
        )

    def work(self, number: int) -> None:
        problem, seed = self.problem, self.budget.seed * 100 + number
        searcher, rng = (
            Searcher(problem, seed, archive=2 * self.archive.size),
            np.random.default_rng(seed),
        )
        searcher.facts["archived_tardiness"] = self.tardiness * (1 + 1e-9)
        for founder in self.founders[:8]:
            self.search(searcher, founder, some_style(problem, rng), 200 * (self.elapsed() < 0.1))
        if not number and self.is_fresh and len(problem.options) <= MAX_OPTIONS:
            self.lean_assignments(searcher, rng)
        while (elapsed := self.elapsed()) < 1:
            if not number and len(problem) <= EXACT_TASKS and elapsed > 0.7 and rng.random() < 0.2:
                self.bounded(searcher, rng)
            elif rng.random() < 0.08:
                style = replace(some_style(problem, rng), work_price=0.01)
                self.search(searcher, self.drawn(rng, 0)[0], style, 20 * len(problem))
            else:
                start, (_, _, largest) = self.drawn(rng)
                start = (
                    between(searcher, rng, start, self.drawn(rng)[0], 0.3)
                    if rng.random() < 0.15
                    else start
                )
                self.search(searcher, start, self.priced(rng, largest), 3 * len(problem) + 100)


def combined_front(problem: Problem, budget: Budget) -> list[Solution]:
    front = _Front(problem, budget)
    budget.on_every_core(
        front.work, lambda: (front.elapsed(), f"{len(front.archive.points)} points")
    )
    return [Solution(*each) for each in front.archive.items]
