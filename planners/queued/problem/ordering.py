"""Turning priorities of tasks into an order that a solution may have."""

import numpy as np

from planners.compute.records import Array
from planners.queued.problem.model import Problem, Solution


def ranks_in(solution: Solution) -> Array:
    """Each task's place in the solution's order."""
    return np.argsort(solution.order)


def fixed_tasks_in(problem: Problem, solution: Solution) -> Array:
    """The fixed tasks, in the solution's order."""
    return np.asarray(solution.order[problem.tasks["fixed"][solution.order]])


def rising_within_lots(values: Array, lots: Array, limit: int) -> Array:
    """Each value raised to the largest before it in its lot. All values lie below `limit`."""
    # The offsets lift each lot above the one before, so that one running maximum serves all.
    offsets = lots.astype(int) * limit
    return np.asarray(np.maximum.accumulate(values + offsets) - offsets)


def ordered_by(problem: Problem, keys: Array, first: Array) -> Array:
    """The tasks in `first` as they stand, and then the others by rising `keys`.

    Keys must not fall along an arc. Sublots that run back to back all take their leader's key.
    """
    if problem.sublot_rule == "together":
        places = np.unique(keys, return_inverse=True)[1]
        keys = rising_within_lots(places[problem.leaders], problem.tasks["lot"], len(problem))
    keys = keys.astype(float)
    keys[first] = np.arange(len(first)) + keys.min() - len(first) - 1
    return np.argsort(keys, kind="stable")
