"""The default method for a front: tabu search and CP-SAT improve one shared archive.

The first members come from a greedy solution and a short run of MOHKA. After that, each run of the
tabu search starts from a member and has prices of its own for workload and for load above a cap.
So different runs push on different parts of the front. Every solution that a run passes through is
offered to the archive.

CP-SAT helps twice, by the epsilon-constraint method. It finds the least workload under ever lower
caps on the largest load. And on a small problem it finds the least makespan within a member's
workloads.
"""

import threading
from dataclasses import replace

import numpy as np

from planners.compute import stopwatch
from planners.compute.budget import Budget
from planners.compute.records import Array
from planners.queued.cpsat.assignment import MAX_MODES, AssignmentModel
from planners.queued.cpsat.model import ScheduleModel
from planners.queued.pareto.archive import Archive
from planners.queued.pareto.swarms import swarm_front
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.greedy import first_solution
from planners.queued.tabu.iteration import LARGEST_LOAD, MAKESPAN, WORKLOAD
from planners.queued.tabu.pool import SECONDS_AROUND_A_RUN, Pool, draw_params
from planners.queued.tabu.relinking import between
from planners.queued.tabu.searcher import NO_LOAD_CAP, Searcher, TabuParams, solution_in

MOST_POINTS = 400
FIRST_STARTS = 8
"""From so many of the first solutions each thread makes a run."""
EXACT_TASKS = 60
"""Up to so many tasks, CP-SAT gets the whole problem."""
LONGEST_RUN = 0.03
"""The share of the time that one run, or one call of CP-SAT, may take."""


def _least_tardy(problem: Problem, start: Solution, budget: Budget) -> tuple[Solution, float]:
    """The solution with the least tardiness that a search finds, and that tardiness."""
    searcher = Searcher(problem, budget.seed)
    pool = Pool(problem, searcher.lay_out(start), budget.seconds, budget.stop)
    rng = np.random.default_rng(budget.seed)
    while searcher.tardiness > 0 and pool.goes_on():
        pool.search_once(searcher, rng)
        searcher.lay_out(pool.best)
    return pool.best, searcher.tardiness


class _Front:
    """The search. Tardiness is not traded: no member has more than the least that was found."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.archive = Archive(max(min(MOST_POINTS, 100_000 // len(problem)), 20))
        self._lock = threading.Lock()

        first = first_solution(problem, budget.seed)
        self._tardiness = 0.0
        if problem.has_due_dates:
            first, self._tardiness = _least_tardy(problem, first, budget.part(0.2))
            budget = budget.part(0.8, done=0.2)
        self._first_solutions = [first]
        if problem.is_fresh:
            self._first_solutions += swarm_front(problem, "mohka", budget.part(0.01))
        self._budget = budget
        self._began = stopwatch.now()

    def elapsed(self) -> float:
        """The share of the time that has passed. A little is kept back for the schedules."""
        if self._budget.stop():
            return 1.0
        return (stopwatch.now() - self._began) / (0.97 * self._budget.seconds)

    def search(self, thread: int) -> None:
        problem = self.problem
        seed = self._budget.seed * 100 + thread
        searcher = Searcher(problem, seed, archive_size=2 * self.archive.size)
        searcher.search["archive_tardiness"] = self._tardiness * (1 + 1e-9)
        rng = np.random.default_rng(seed)

        for start in self._first_solutions[:FIRST_STARTS]:
            params = draw_params(problem, rng)
            self._run(searcher, start, params, patience=200 if self.elapsed() < 0.1 else 0)
        if thread == 0 and problem.is_fresh and len(problem.modes) <= MAX_MODES:
            self._run_from_lean_assignments(searcher, rng)

        may_use_cp = thread == 0 and len(problem) <= EXACT_TASKS
        while (elapsed := self.elapsed()) < 1:
            if may_use_cp and elapsed > 0.7 and rng.random() < 0.2:
                self._solve_within_a_member(searcher, rng)
            elif rng.random() < 0.08:
                self._run_for_makespan(searcher, rng)
            else:
                self._run_with_prices(searcher, rng)

    def _run(self, searcher: Searcher, start: Solution, params: TabuParams, patience: int) -> None:
        """Make one run. The kernel keeps a copy of the archive, so only news comes back."""
        known = self.archive.points
        until = min(self.elapsed() + LONGEST_RUN, 1)
        searcher.archive_points[: len(known)] = known
        searcher.search["archive_count"] = len(known)
        searcher.improve(start, params, patience, lambda: self.elapsed() < until)
        stopwatch.count(SECONDS_AROUND_A_RUN)

        points = searcher.archive_points[: searcher.search["archive_count"]]
        is_new = np.ones(len(points), bool)
        is_new[: len(known)] = (points[: len(known)] != known).any(axis=1)
        if is_new.any():
            with self._lock:
                self.archive.add(points[is_new], searcher.archive_solutions[: len(points)][is_new])

    def _draw_member(
        self, rng: np.random.Generator, among_shortest: int = MOST_POINTS
    ) -> tuple[Solution, Array]:
        """A member with its point, from so many of those with the least makespan."""
        with self._lock:
            points = self.archive.points
            solutions = self.archive.items
        shortest_first = np.argsort(points[:, MAKESPAN], kind="stable")
        index = shortest_first[rng.integers(min(len(points), among_shortest))]
        return solution_in(solutions[index]), points[index]

    def _run_for_makespan(self, searcher: Searcher, rng: np.random.Generator) -> None:
        params = replace(draw_params(self.problem, rng), work_price=0.01)
        start, _ = self._draw_member(rng, among_shortest=3)
        self._run(searcher, start, params, patience=20 * len(self.problem))

    def _run_with_prices(self, searcher: Searcher, rng: np.random.Generator) -> None:
        """A run that trades makespan against workload, and against load above a cap, at random."""
        start, point = self._draw_member(rng)
        if rng.random() < 0.15:
            other, _ = self._draw_member(rng)
            start = between(searcher, rng, start, other, 0.3)

        # The prices are spread evenly over their orders of magnitude.
        prices = np.exp(rng.uniform(np.log([0.02, 0.3]), np.log([4, 3])))
        load_cap = NO_LOAD_CAP
        if rng.random() < 0.5:
            load_cap = float(point[LARGEST_LOAD]) * rng.uniform(0.93, 1.0)
        params = replace(
            draw_params(self.problem, rng),
            work_bias=0.0,
            side_moves=int(rng.choice([0, 3, 10])),
            work_price=float(prices[0]),
            load_price=float(prices[1]),
            load_cap=load_cap,
        )
        self._run(searcher, start, params, patience=3 * len(self.problem) + 100)

    def _run_from_lean_assignments(self, searcher: Searcher, rng: np.random.Generator) -> None:
        """Sequence the modes with the least workload, under ever lower caps on the largest load."""
        model = AssignmentModel(self.problem)
        cap = 1e9
        until = min(self.elapsed() + 0.4, 1)
        while self.elapsed() < until:
            found = model.leanest(cap, 0.02 * self._budget.seconds, seed=0)
            if found is None:
                return
            member, _ = self._draw_member(rng)
            start = searcher.lay_out(member._replace(modes=found.modes))
            largest = searcher.graph.loads.max()
            least_known = self.archive.points[:, LARGEST_LOAD].min()
            # High prices keep the run to these modes, or to ones that are as good.
            params = TabuParams(work_price=50, load_price=50, load_cap=largest)
            self._run(searcher, start, params, patience=300)
            cap = largest - max((largest - least_known) / 40, 1 / model.scale)

    def _solve_within_a_member(self, searcher: Searcher, rng: np.random.Generator) -> None:
        """The least makespan with a member's workloads, or with one of them lower."""
        start, point = self._draw_member(rng)
        model = ScheduleModel(searcher, searcher.in_time_order(start), room=2.0)
        lowered = int(rng.integers(3))
        model.limit_loads(
            total=point[WORKLOAD],
            largest=point[LARGEST_LOAD],
            less_total=lowered == WORKLOAD,
            less_largest=lowered == LARGEST_LOAD,
        )
        seconds = LONGEST_RUN * self._budget.seconds
        found = model.solve(seconds, seed=0, workers=1, go_on=lambda: self.elapsed() < 1)
        self._run(searcher, found.last, TabuParams(), patience=1)


def combined_front(problem: Problem, budget: Budget) -> list[Solution]:
    """The members of the archive when the time is up."""
    front = _Front(problem, budget)

    def progress() -> tuple[float, str]:
        return front.elapsed(), f"{len(front.archive.points)} points"

    budget.on_every_core(front.search, progress)
    return [solution_in(member) for member in front.archive.items]
