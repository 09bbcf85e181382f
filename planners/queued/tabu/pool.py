"""An elite pool that several threads search from and add to."""

import threading
from collections.abc import Callable

import numpy as np

from planners.compute import stopwatch
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.searcher import Searcher, TabuParams
from planners.queued.tabu.starts import between, distance, fixed_part, greedy

SIZE = 8
FOUNDING_SHARE = 0.2
LONGEST_RUN = 1 / 25
"""Shares of the time: for fresh starts, and for one run in one style."""


def some_style(problem: Problem, rng: np.random.Generator) -> TabuParams:
    flexible = len(problem.options) > len(problem) or problem.setups.any()
    return TabuParams(
        tenure=int(rng.choice([5, 8, 14])),
        station_tenure=int(rng.choice([6, 12, 24])),
        work_bias=float(rng.choice([0.0, 0.2, 1.0, 2.0, 5.0])) * flexible,
        exact=problem.has_goals and rng.random() < 0.8 or len(problem) < 40 and rng.random() < 0.5,
    )


class Pool:
    """Good solutions that differ; as time runs out they may come closer.

    A run that time cut short is taken up again in another style, which is all that a large problem
    gets to. Runs that stall are crossed by path relinking.
    """

    def __init__(
        self, problem: Problem, first: Solution, seconds: float, stop: Callable[[], bool]
    ) -> None:
        self.problem, self.best, self.seconds, self._stop = problem, first, seconds, stop
        self.good_enough, self.fresh_starts, self.fruitless = -1.0, True, 0
        self._began, self._lock = stopwatch.now(), threading.Lock()
        self._members: list[tuple[Solution, TabuParams]] = []
        self._unfinished: list[Solution] = [first]

    @property
    def elapsed(self) -> float:
        return (stopwatch.now() - self._began) / self.seconds

    def goes_on(self) -> bool:
        return self.elapsed < 1 and self.best.cost > self.good_enough + 1e-6 and not self._stop()

    def propose(self, solution: Solution) -> None:
        """Have the search go on from a solution that was found in another way."""
        with self._lock:
            self.best = min(self.best, solution, key=lambda each: each.cost)
            self._unfinished.append(solution)

    def _add(self, solution: Solution, style: TabuParams) -> None:
        members, near = self._members, 1 + 0.15 * len(self.problem) * max(1 - self.elapsed, 0)
        gaps = [distance(solution, each, self.problem) for each, _ in members]
        rival = int(np.argmin(gaps)) if gaps and min(gaps) < near else None
        if rival is None and len(members) < SIZE:
            members.append((solution, style))
            return
        rival = (
            max(range(len(members)), key=lambda index: members[index][0].cost)
            if rival is None
            else rival
        )
        if solution.cost <= members[rival][0].cost:
            members[rival] = solution, style

    def _next_start(
        self, searcher: Searcher, rng: np.random.Generator
    ) -> tuple[Solution, TabuParams]:
        style = some_style(self.problem, rng)
        with self._lock:
            members = list(self._members)
            if self._unfinished:
                return self._unfinished.pop(), style
        founding = len(members) < SIZE and self.elapsed < FOUNDING_SHARE or rng.random() < 0.03
        if not members or len(members) < 2 and not (founding and self.fresh_starts):
            return self.best, style
        if founding and self.fresh_starts:
            return greedy(searcher, rng, fixed_part(self.problem), rng.random()), style
        (a, inherited), (b, _) = (
            members[index] for index in rng.choice(len(members), 2, replace=len(members) < 2)
        )
        return between(
            searcher, rng, a, b, rng.uniform(0.2, 0.5)
        ), inherited if rng.random() < 0.6 else style

    def search_once(self, searcher: Searcher, rng: np.random.Generator) -> None:
        start, style = self._next_start(searcher, rng)
        until, patience = (
            self.elapsed + LONGEST_RUN,
            min(30 * len(self.problem), 15_000) // (4 if style.exact else 1) + 50,
        )

        def go_on() -> bool:
            return (
                self.elapsed < until
                and searcher.facts["best"] > self.good_enough + 1e-6
                and self.goes_on()
            )

        stopwatch.count(200 * stopwatch.MICROSECOND)  # Choosing the start, and filing the result.
        found = searcher.improve(start, style, patience, go_on)
        with self._lock:
            self.fruitless = 0 if found.cost < self.best.cost - 1e-6 else self.fruitless + 1
            self.best = min(found, self.best, key=lambda each: each.cost)
            if searcher.stalled:
                self._add(found, style)
            elif self._members or found.cost < start.cost:
                self._unfinished.append(found if self._members else self.best)
            else:
                self._unfinished.append(self.best)
