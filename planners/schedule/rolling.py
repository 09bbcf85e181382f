"""Repairing the schedule in force: shift it right, freeze what is near, and search the rest."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planners.schedule.pool import Pool
from planners.schedule.problem import Problem, Solution
from planners.schedule.searcher import Searcher
from planners.schedule.solver import WINDOW, Effort
from planners.schedule.starts import fixed_part, greedy, ordered
from twin.schedule import Schedule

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


def frozen(problem: Problem, solution: Solution, minutes: float) -> Problem:
    """`problem` with the tasks fixed that start within `minutes`, and steps run together whole."""
    searcher, tasks = Searcher(problem), problem.tasks.copy()
    searcher.lay_out(solution)
    nodes, fixed, together = searcher.nodes, tasks["fixed"], problem.mode == "together"
    for index in solution.order[nodes["start"][solution.order] < minutes].tolist():
        unit = np.flatnonzero(problem.leaders == index) if together else np.array([index])
        if len(unit) and (nodes["prev"][index] >= len(problem) or fixed[nodes["prev"][index]]):
            fed = all(
                fixed[first:end].all()
                for first, end in tasks[unit][["first_pred", "end_pred"]].tolist()
            )
            fixed[unit] |= fed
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


def improved(problem: Problem, start: Solution, move_price: float, effort: Effort) -> Solution:
    """Tabu search from `start`, then a window for CP-SAT. A change of station has its price."""
    searchers = {
        number: Searcher(problem, effort.seed + number, start, move_price)
        for number in range(effort.threads)
    }
    pool = Pool(
        problem,
        searchers[0].lay_out(start),
        0.85 * effort.seconds,
        lambda: pool.fruitless >= FRUITLESS_RUNS,
    )
    pool.fresh_starts = False

    def work(number: int) -> None:
        rng = np.random.default_rng(effort.seed + number)
        while pool.goes_on():
            pool.search_once(searchers[number], rng)

    effort.on_every_core(work, lambda: (pool.elapsed, ""))
    if effort.seconds < 1:
        return pool.best
    from planners.schedule.cpsat import repair_window

    rng = np.random.default_rng(effort.seed)
    return repair_window(searchers[0], pool.best, rng, WINDOW, 0.1 * effort.seconds, lambda: True)
