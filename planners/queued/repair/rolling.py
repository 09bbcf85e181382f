"""Repair on a rolling horizon: shift the old solution, freeze what is near, and search the rest."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planners.compute.budget import Budget
from planners.compute.records import Array
from planners.queued.portfolio import WINDOW
from planners.queued.problem.model import Problem, Solution
from planners.queued.problem.ordering import ordered_by
from planners.queued.problem.precedence import least_heads
from planners.queued.tabu.greedy import greedy
from planners.queued.tabu.pool import Pool
from planners.queued.tabu.searcher import Searcher
from twin.times import TOLERANCE

FRUITLESS_RUNS = 12
"""After so many runs of the tabu search without a gain, a repair ends."""
TABU_SHARE = 0.85
CP_SHARE = 0.1


class OldPlace(NamedTuple):
    """Where a task stood in the old schedule."""

    rank: int
    """Among all tasks, by start."""
    resource: int | None
    """None if that resource is gone."""


def right_shift(problem: Problem, places: Sequence[OldPlace | None]) -> Solution:
    """Every task keeps its resource and its rank, and starts when it can.

    A lot is placed anew, behind the others, if one of its tasks had no place or has lost it.
    """
    modes = problem.tasks["first_mode"].tolist()
    leaders = problem.leaders.tolist()
    keys: list[int] = []
    is_new_lot = np.zeros(len(problem.lots), bool)
    for index, (task, place) in enumerate(zip(problem.task_rows, places, strict=True)):
        able = problem.resources_for(index)
        resource = place.resource if place else None
        if place and problem.sublot_rule != "free" and leaders[index] < index:
            resource = problem.mode_rows[modes[leaders[index]]].resource
        if resource is not None and resource in able:
            modes[index] += able.index(resource)
        elif len(able) > 1 or (place is None and not task.fixed):
            is_new_lot[task.lot] = True
        # No task may come before those that it waits for, whatever the old schedule said.
        predecessor_keys = [keys[predecessor] for predecessor in problem.predecessors(index)]
        keys.append(max([place.rank if place else 0, *predecessor_keys]))

    order = ordered_by(problem, np.array(keys), problem.fixed_part().order)
    is_kept = problem.tasks["fixed"] | ~is_new_lot[problem.tasks["lot"]]
    kept = Solution(np.array(modes), order[is_kept[order]])
    return greedy(Searcher(problem), np.random.default_rng(0), kept)


def frozen(problem: Problem, solution: Solution, minutes: float) -> Problem:
    """The problem with the tasks fixed that start within `minutes`, and steps run together whole.

    A task stays free if a late order of higher priority could use its resource before it ends.
    """
    searcher = Searcher(problem)
    searcher.lay_out(solution)
    nodes = searcher.nodes
    tasks = problem.tasks.copy()
    fixed = tasks["fixed"]

    due_dates = searcher.graph.due_dates
    is_late = (due_dates["finish"] > due_dates["time"] + TOLERANCE)[tasks["due_date"]]
    priorities = problem.lots["priority"][tasks["lot"]]
    is_pressing = np.isin(tasks["lot"], tasks["lot"][is_late]) & (priorities > priorities.min())
    soonest = least_heads(problem) if is_pressing.any() else np.zeros(len(problem))

    def is_in_the_way(unit: Array) -> bool:
        rivals = problem.tasks_for(nodes["resource"][unit[0]])
        rivals = rivals[is_pressing[rivals] & ~fixed[rivals]]
        is_higher = priorities[rivals] > priorities[unit[0]]
        return bool((is_higher & (soonest[rivals] < nodes["end"][unit[-1]])).any())

    starts_soon = nodes["start"][solution.order] < minutes
    for task in solution.order[starts_soon].tolist():
        leader = problem.leaders[task]
        unit = np.array([task])
        if problem.sublot_rule == "together":
            unit = np.flatnonzero(problem.leaders == task)  # Empty unless the task is a leader.
        # The search takes a step's resource as settled only if its first task is fixed.
        is_settled = problem.sublot_rule == "free" or leader == task or fixed[leader]
        # Fixed tasks come first, so all that they wait for must be fixed too.
        before = nodes["before"][task]
        is_next = before >= len(problem) or fixed[before]
        if not len(unit) or not is_settled or not is_next or is_in_the_way(unit):
            continue
        if all(fixed[problem.predecessors(member)].all() for member in unit):
            fixed[unit] = True
    return replace(problem, tasks=tasks)


def improved(problem: Problem, start: Solution, move_price: float, budget: Budget) -> Solution:
    """Tabu search from `start`, and then one window for CP-SAT.

    Each task that leaves its resource of `start` costs `move_price`.
    """
    searchers = [
        Searcher(problem, budget.seed + thread, home=start, move_price=move_price)
        for thread in range(budget.threads)
    ]

    def has_stalled() -> bool:
        return pool.fruitless_runs >= FRUITLESS_RUNS

    pool = Pool(problem, searchers[0].lay_out(start), TABU_SHARE * budget.seconds, has_stalled)
    pool.fresh_starts = False

    def search(thread: int) -> None:
        rng = np.random.default_rng(budget.seed + thread)
        while pool.goes_on():
            pool.search_once(searchers[thread], rng)

    budget.on_every_core(search, lambda: (pool.elapsed, ""))
    if budget.seconds < 1:  # Too little for CP-SAT to be worth loading.
        return pool.best
    from planners.queued.cpsat.model import repair_window

    rng = np.random.default_rng(budget.seed)
    seconds = CP_SHARE * budget.seconds
    return repair_window(searchers[0], pool.best, rng, WINDOW, seconds, go_on=lambda: True)
