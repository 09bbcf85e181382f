"""Many short runs of the tabu search, which share a pool of elite solutions.

At first, runs start from greedy solutions, and each one that stalls puts its best into the pool.
Later runs start between two members, as in the tabu search with path relinking of Peng, Lü and
Cheng. A member must differ enough from the others. As time runs out, members may come closer.

A run that time cuts short is taken up again with other parameters. On a large problem no run ever
stalls, and so that is all that happens. Several threads can search from one pool.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planners.compute import stopwatch
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.greedy import greedy
from planners.queued.tabu.relinking import between, distance
from planners.queued.tabu.searcher import Searcher, TabuParams

SIZE = 8
FILLING_SHARE = 0.2
"""The share of the time in which runs start from greedy solutions until the pool is full."""
FRESH_START_CHANCE = 0.03
"""How often a run starts from a greedy solution after that."""
LONGEST_RUN = 1 / 25
"""The share of the time that one run may take."""
LEAST_DISTANCE = 0.15
"""The share of the tasks in which two members must differ at the beginning."""
INHERITANCE_CHANCE = 0.6
"""How often a run takes the parameters that found its first parent."""
COST_TOLERANCE = 1e-6
SECONDS_AROUND_A_RUN = 200 * stopwatch.MICROSECOND
"""What it takes to choose a start, and to file the result."""


class Start(NamedTuple):
    """A solution, with the parameters that found it or that a run from it is to use."""

    solution: Solution
    params: TabuParams


def draw_params(problem: Problem, rng: np.random.Generator) -> TabuParams:
    """Parameters for one run. No single set suits all problems, so each run draws its own."""
    tenure = int(rng.choice([5, 8, 14]))
    resource_tenure = int(rng.choice([6, 12, 24]))
    work_bias = float(rng.choice([0.0, 0.2, 1.0, 2.0, 5.0]))
    if not problem.has_alternatives and not problem.setups.exist:
        work_bias = 0.0  # No move changes the amount of work.
    # The estimate does not see tardiness, and on a small problem trying a move costs little.
    exact = problem.has_due_dates and rng.random() < 0.8
    if not exact and len(problem) < 40:
        exact = rng.random() < 0.5
    return TabuParams(tenure, resource_tenure, work_bias, exact=exact)


class Pool:
    """The elite solutions, and the best of all. The search has `seconds`, or ends on `stop`."""

    def __init__(
        self, problem: Problem, first: Solution, seconds: float, stop: Callable[[], bool]
    ) -> None:
        self.problem = problem
        self.best = first
        self.seconds = seconds
        self.good_enough = -1.0
        """A cost at which the search ends."""
        self.fresh_starts = True
        """Whether runs may start from greedy solutions."""
        self.fruitless_runs = 0
        """The runs since the last one that found a new best."""
        self._stop = stop
        self._began = stopwatch.now()
        self._lock = threading.Lock()
        self._members: list[Start] = []
        self._unfinished = [first]
        """Solutions that the next runs go on from."""

    @property
    def elapsed(self) -> float:
        """The share of the time that has passed."""
        return (stopwatch.now() - self._began) / self.seconds

    def goes_on(self) -> bool:
        can_improve = self.best.cost > self.good_enough + COST_TOLERANCE
        return self.elapsed < 1 and can_improve and not self._stop()

    def propose(self, solution: Solution) -> None:
        """Have the search go on from a solution that was found in another way."""
        with self._lock:
            if solution.cost < self.best.cost:
                self.best = solution
            self._unfinished.append(solution)

    def search_once(self, searcher: Searcher, rng: np.random.Generator) -> None:
        """Make one run, and file its result."""
        start, params = self._next_start(searcher, rng)
        until = self.elapsed + LONGEST_RUN

        def go_on() -> bool:
            can_improve = searcher.search["best_cost"] > self.good_enough + COST_TOLERANCE
            return self.elapsed < until and can_improve and self.goes_on()

        stopwatch.count(SECONDS_AROUND_A_RUN)
        found = searcher.improve(start, params, self._patience(params), go_on)
        with self._lock:
            if found.cost < self.best.cost - COST_TOLERANCE:
                self.fruitless_runs = 0
            else:
                self.fruitless_runs += 1
            if found.cost <= self.best.cost:
                self.best = found
            if searcher.stalled:
                self._admit(Start(found, params))
            else:
                self._unfinished.append(found if self._members else self.best)

    def _patience(self, params: TabuParams) -> int:
        iterations = min(30 * len(self.problem), 15_000)
        if params.exact:
            iterations //= 4
        return iterations + 50

    def _next_start(self, searcher: Searcher, rng: np.random.Generator) -> Start:
        params = draw_params(self.problem, rng)
        with self._lock:
            members = list(self._members)
            if self._unfinished:
                return Start(self._unfinished.pop(), params)

        is_filling = len(members) < SIZE and self.elapsed < FILLING_SHARE
        wants_fresh = is_filling or rng.random() < FRESH_START_CHANCE
        if members and wants_fresh and self.fresh_starts:
            return Start(greedy(searcher, rng, self.problem.fixed_part(), rng.random()), params)
        if len(members) < 2:
            return Start(self.best, params)

        first, second = (members[index] for index in rng.choice(len(members), 2, replace=False))
        child = between(searcher, rng, first.solution, second.solution, rng.uniform(0.2, 0.5))
        return Start(child, first.params if rng.random() < INHERITANCE_CHANCE else params)

    def _admit(self, new: Start) -> None:
        """A newcomer competes with a member that is too near, or else with the worst one."""
        members = self._members
        too_near = 1 + LEAST_DISTANCE * len(self.problem) * max(1 - self.elapsed, 0)
        distances = [distance(self.problem, new.solution, member.solution) for member in members]
        if distances and min(distances) < too_near:
            rival = int(np.argmin(distances))
        elif len(members) < SIZE:
            members.append(new)
            return
        else:
            rival = int(np.argmax([member.solution.cost for member in members]))
        if new.solution.cost <= members[rival].solution.cost:
            members[rival] = new
