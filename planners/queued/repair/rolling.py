"""Repairing the schedule in force: shift it right, freeze what is near, and search the rest."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planners.compute.budget import Budget
from planners.compute.records import Array
from planners.queued.portfolio import WINDOW
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.pool import Pool
from planners.queued.tabu.searcher import Searcher
from planners.queued.tabu.starts import fixed_part, greedy, ordered, shortest_minutes
from twin.state.schedule import Schedule
from twin.times import TOLERANCE

FRUITLESS_RUNS = 12
Sequenced = Sequence[tuple[str, str]]
"""Jobs with their stations, in order of their starts."""


def right_shift(problem: Problem, old: Sequenced) -> Solution:
    """Every sublot keeps its station and rank, and starts when it can. New lots come after."""
    places = {job: (rank, station) for rank, (job, station) in enumerate(old)}
    names, stations = problem.plant.work_stations, problem.options["station"].tolist()
    options, keys = problem.tasks["first_option"].copy(), np.zeros(len(problem))
    new = np.zeros(problem.tasks["lot"][-1] + 1, bool)
    for index, (work, task) in enumerate(zip(problem.works, problem.tasks, strict=True)):
        rank, station = places.get(work.id, (0, None))
        able = [names[each] for each in stations[task["first_option"] : task["end_option"]]]
        leader = problem.leaders[index]
        station = (
            names[stations[options[leader]]]
            if problem.mode != "free" and leader < index and station
            else station
        )
        options[index] += able.index(station) if station in able else 0
        new[task["lot"]] |= (
            station is None and not task["fixed"] or station not in able and len(able) > 1
        )
        keys[index] = keys[task["first_pred"] : task["end_pred"]].max(initial=rank)
    order = ordered(problem, keys, fixed_part(problem).order)
    kept = order[~new[problem.tasks["lot"][order]] | (problem.tasks["fixed"][order] > 0)]
    return greedy(Searcher(problem), np.random.default_rng(0), Solution(options, kept))


def _soonest_starts(problem: Problem) -> Array:
    """When each task could start if every station were free for it."""
    releases = np.minimum.reduceat(problem.options["release"], problem.tasks["first_option"])
    starts, minutes = releases.tolist(), shortest_minutes(problem).tolist()
    for task, (first, end) in enumerate(problem.tasks[["first_pred", "end_pred"]].tolist()):
        starts[task] = max([starts[task], *(starts[p] + minutes[p] for p in range(first, end))])
    return np.array(starts)


def frozen(problem: Problem, solution: Solution, minutes: float) -> Problem:
    """`problem` with the tasks fixed that start within `minutes`, and steps run together whole.

    A task stays free if a late order of higher priority could use its station before it ends.
    """
    searcher, tasks = Searcher(problem), problem.tasks.copy()
    searcher.lay_out(solution)
    nodes, fixed, goals = searcher.nodes, tasks["fixed"], searcher.graph.goals
    orders = problem.state.orders
    priorities = np.array([orders[work.lot.order].terms.priority for work in problem.works])
    is_late = (goals["finish"] > goals["due"] + TOLERANCE)[tasks["goal"]]
    pressing = np.isin(tasks["lot"], tasks["lot"][is_late]) & (priorities > priorities.min())
    soonest = _soonest_starts(problem) if pressing.any() else np.zeros(len(problem))

    def is_in_the_way(unit: Array) -> bool:
        rivals = problem.owners[problem.options["station"] == nodes["station"][unit[0]]]
        rivals = rivals[pressing[rivals] & (fixed[rivals] == 0)]
        is_higher = priorities[rivals] > priorities[unit[0]]
        return bool((is_higher & (soonest[rivals] < nodes["end"][unit[-1]])).any())

    for index in solution.order[nodes["start"][solution.order] < minutes].tolist():
        leader, before = problem.leaders[index], nodes["prev"][index]
        unit = np.array([index])
        if problem.mode == "together":
            unit = np.flatnonzero(problem.leaders == index)
        # The search takes a step's station as settled only if its first task is fixed.
        is_settled = problem.mode == "free" or leader == index or fixed[leader]
        is_next = before >= len(problem) or fixed[before]
        if len(unit) and is_settled and is_next and not is_in_the_way(unit):
            preds = tasks[unit][["first_pred", "end_pred"]].tolist()
            fixed[unit] |= all(fixed[first:end].all() for first, end in preds)
    return replace(problem, tasks=tasks)


def _out_of_order(ranks: list[int]) -> set[int]:
    """Those that are not in a longest rising run."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for rank in ranks:
        place = bisect_left(ends, rank)
        before[rank], ends[place : place + 1] = ends[place - 1] if place else None, [rank]
    kept, last = set[int](), ends[-1] if ends else None
    while last is not None:
        kept.add(last)
        last = before[last]
    return set(ranks) - kept


def changes(old: Sequenced, new: Schedule) -> list[str]:
    """The fewest moves that lead from the old order to the new, the soonest first."""
    places, found = {job: (rank, station) for rank, (job, station) in enumerate(old)}, []
    for station, queue in new.by_station().items():
        known = [(each, *places[each.job]) for each in queue if each.job in places]
        jumped = _out_of_order([rank for _, rank, was in known if was == station])
        for each, rank, was in known:
            if was != station or rank in jumped:
                what = (
                    f"from {was} to {station}" if was != station else f"has a new rank on {station}"
                )
                found.append((each.start, f"{each.job} {what}"))
    return [text for _, text in sorted(found)]


def improved(problem: Problem, start: Solution, move_price: float, budget: Budget) -> Solution:
    """Tabu search from `start`, then a window for CP-SAT. A change of station has its price."""
    searchers = {
        number: Searcher(problem, budget.seed + number, start, move_price)
        for number in range(budget.threads)
    }
    pool = Pool(
        problem,
        searchers[0].lay_out(start),
        0.85 * budget.seconds,
        lambda: pool.fruitless >= FRUITLESS_RUNS,
    )
    pool.fresh_starts = False

    def work(number: int) -> None:
        rng = np.random.default_rng(budget.seed + number)
        while pool.goes_on():
            pool.search_once(searchers[number], rng)

    budget.on_every_core(work, lambda: (pool.elapsed, ""))
    if budget.seconds < 1:
        return pool.best
    from planners.queued.cpsat.model import repair_window

    rng = np.random.default_rng(budget.seed)
    return repair_window(searchers[0], pool.best, rng, WINDOW, 0.1 * budget.seconds, lambda: True)
