"""The methods for any workforce. Both look for sequences and ranks, by which workers are placed.

Sequences that are best with workers to spare often lose most when they have to wait for one, since
they have used up all slack. So they are only one start among several, and each is judged staffed.
"""

import numpy as np

from planners.compute import stopwatch
from planners.compute.batches import cores
from planners.compute.budget import Budget
from planners.queued.crews.annealing import Annealer, AnnealingParams, annealed, best_ranked
from planners.queued.crews.solving import ANNEALING_SECONDS_PER_TASK, Staffed, staffed_bound
from planners.queued.portfolio import LEAST_SECONDS_FOR_CP, Solved, solve_problem
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.greedy import first_solution, greedy
from planners.queued.tabu.pool import COST_TOLERANCE
from planners.queued.tabu.searcher import Searcher

UNSTAFFED_SHARE = 0.1
"""The share of the time that goes to sequencing without workers, where more follows."""

GREEDY_SHARE = 0.1
MOST_GREEDY_STARTS = 60

CP_SHARE = 0.3
"""The share of the search's time that CP-SAT may have for a small problem with its workers."""

LONGER_WITH_DUE_DATES = 1.5
"""Less tardiness may need a longer schedule: up to so many times the makespan of the start."""

HEAT_OF_A_TASK = 0.3
"""The first temperature, as a share of the staffed time for each task."""

COOLING = 30


def by_search(problem: Problem, budget: Budget) -> Staffed:
    """The default: the best of many starts is improved by annealing."""
    best = _first(problem, budget)  # The kernels are compiled, if need be, before the time counts.
    began = stopwatch.now()
    unstaffed = solve_problem(problem, "auto", budget.part(UNSTAFFED_SHARE))
    best = _better(problem, best, [unstaffed.solution])

    searcher = Searcher(problem, budget.seed)
    rng = np.random.default_rng(budget.seed)
    until = stopwatch.now() + GREEDY_SHARE * budget.seconds
    for _ in range(MOST_GREEDY_STARTS):
        if stopwatch.now() > until or budget.stop():
            break
        best = _better(problem, best, [greedy(searcher, rng, problem.fixed_part(), rng.random())])
    if budget.seconds >= LEAST_SECONDS_FOR_CP and not _is_optimal(unstaffed, best.cost):
        best = _better(problem, best, _with_workers(problem, best, budget.part(CP_SHARE)))
    if _is_optimal(unstaffed, best.cost):
        return _staffed(problem, Annealer(problem, best, budget.seed, by_rank=True), unstaffed)

    used = min((stopwatch.now() - began) / budget.seconds, 0.9)
    needed = min(len(problem) * ANNEALING_SECONDS_PER_TASK / budget.seconds, 1.0)
    hot = HEAT_OF_A_TASK / len(problem)
    params = AnnealingParams(hot=hot, cold=hot / COOLING)
    searched = annealed(problem, best, budget.part((1 - used) * needed, used), params)
    return _staffed(problem, searched, unstaffed)


def by_cp(problem: Problem, budget: Budget) -> Staffed:
    """CP-SAT sequences as if there were workers to spare, and a small problem with them too."""
    best = _first(problem, budget)
    began = stopwatch.now()
    is_small = _horizon_if_small(problem, best) is not None
    unstaffed = solve_problem(
        problem, "cp", budget.part(2 * UNSTAFFED_SHARE) if is_small else budget
    )
    best = _better(problem, best, [unstaffed.solution])
    if not _is_optimal(unstaffed, best.cost):
        used = min((stopwatch.now() - began) / budget.seconds, 0.9)
        best = _better(problem, best, _with_workers(problem, best, budget.part(1 - used, used)))
    return _staffed(problem, Annealer(problem, best, budget.seed, by_rank=True), unstaffed)


def _first(problem: Problem, budget: Budget) -> Solution:
    return best_ranked(problem, [first_solution(problem, budget.seed)])


def _better(problem: Problem, best: Solution, others: list[Solution]) -> Solution:
    if not others:
        return best
    return min(best, best_ranked(problem, others), key=lambda solution: solution.cost)


def _horizon_if_small(problem: Problem, start: Solution) -> float | None:
    """The time within which to look for a better solution, if CP-SAT can model the workers."""
    from planners.queued.cpsat.staffing import is_small_enough

    staffed = Annealer(problem, start, seed=0, by_rank=True)
    until = (staffed.makespan + 1) * (LONGER_WITH_DUE_DATES if problem.has_due_dates else 1)
    return until if staffed.is_whole and is_small_enough(problem, until) else None


def _with_workers(problem: Problem, start: Solution, budget: Budget) -> list[Solution]:
    """What CP-SAT finds with the workers in its model. Nothing, if that would be too large."""
    until = _horizon_if_small(problem, start)
    if until is None:
        return []
    from planners.queued.cpsat.staffing import StaffedModel

    model = StaffedModel(problem, start, until)
    return model.solve(budget.seconds, budget.seed, max(cores(), 4), lambda: not budget.stop())


def _is_optimal(unstaffed: Solved, staffed_cost: float) -> bool:
    """Workers can only delay a schedule. So a best one that they do not delay is still the best."""
    return unstaffed.proven and staffed_cost <= unstaffed.solution.cost + COST_TOLERANCE


def _staffed(problem: Problem, annealer: Annealer, unstaffed: Solved) -> Staffed:
    is_proven = _is_optimal(unstaffed, annealer.cost)
    return Staffed([annealer.timetable()], None, staffed_bound(problem), is_proven)
