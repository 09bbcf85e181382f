"""Path relinking (Glover): new starts that lie between two good solutions."""

import numpy as np

from planners.compute.records import Array
from planners.queued.problem.model import Problem, Solution
from planners.queued.problem.ordering import fixed_tasks_in, ordered_by, ranks_in
from planners.queued.tabu.searcher import Searcher

LEAN_SPREAD = 0.4
"""The standard deviation of how far the single lots lean toward the second solution."""


def _relative_starts(searcher: Searcher, solution: Solution) -> Array:
    """Each task's start as a share of the makespan. The solution's order breaks ties."""
    searcher.lay_out(solution)
    shares = searcher.nodes["start"] / max(searcher.makespan, 1e-9)
    return np.asarray(shares + 1e-9 * ranks_in(solution))


def between(
    searcher: Searcher, rng: np.random.Generator, first: Solution, second: Solution, share: float
) -> Solution:
    """A solution about `share` of the way from the first to the second.

    Each lot draws how far it leans toward the second. Its starts are the weighted means of those in
    the two. They rise along every arc in both, so they do in the mean, and the order is valid.
    """
    problem = searcher.problem
    first_starts = _relative_starts(searcher, first)
    second_starts = _relative_starts(searcher, second)
    lot_leans = np.clip(rng.normal(share, LEAN_SPREAD, len(problem.lots)), 0, 1)
    lean = lot_leans[problem.tasks["lot"]]
    # The sublots of a step all take after the same solution, which keeps the sublot rule.
    takes_second = rng.random(len(problem))[problem.leaders] < lean
    modes = np.where(takes_second, second.modes, first.modes)
    starts = (1 - lean) * first_starts + lean * second_starts
    return Solution(modes, ordered_by(problem, starts, fixed_tasks_in(problem, first)))


def _tasks_before(problem: Problem, solution: Solution) -> Array:
    """The task before each one, when the resources' sequences are laid end to end."""
    resources = problem.modes["resource"][solution.modes]
    chain = solution.order[np.argsort(resources[solution.order], kind="stable")]
    return np.asarray(np.roll(chain, 1)[np.argsort(chain)])


def distance(problem: Problem, first: Solution, second: Solution) -> int:
    """The number of tasks that have another mode, or another task before them."""
    has_moved = _tasks_before(problem, first) != _tasks_before(problem, second)
    return int(((first.modes != second.modes) | has_moved).sum())
