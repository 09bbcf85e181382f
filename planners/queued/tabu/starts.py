"""Solutions to search from: built greedily, or lying between two others."""

import numpy as np

from planners.compute import stopwatch
from planners.compute.compiled import draw, inlined, kernel, signed
from planners.compute.records import Array
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.graph import (
    TOGETHER,
    Graph,
    arrival,
    choose,
    clear,
    setup_between,
    to_local,
    to_real,
)
from planners.queued.tabu.searcher import Searcher
from twin.times import NEVER

RIVALS = 40
"""At most so many lots compete for each turn."""


@inlined
def _append(g: Graph, first: int, end: int, choice: int, really: bool) -> tuple[float, float]:
    """When the tasks would end behind all that a station has, and the work that they take."""
    station = g.options[g.nodes[first].first_option + choice].station
    opening, work, at = g.nodes[len(g.order) + station], 0.0, 0.0
    done, slot, hint = opening.ready, opening.late_pause, signed(opening.pause)
    for index in range(first, end):
        node = g.nodes[index]
        option = g.options[node.first_option + choice]
        ready, hint = to_local(g, station, hint, arrival(g, node, station, option.release))
        setup = setup_between(g, station, slot, option.slot)
        done, slot = max(ready, done + setup) + option.minutes, option.slot
        at, hint = to_real(g, station, hint, done, 0.0)
        work += setup + option.minutes
        if really:
            choose(g, node, node.first_option + choice)
            node.end, opening.ready, opening.late_pause, opening.pause = at, done, slot, hint
    return at, work


@inlined
def _unit_end(g: Graph, first: int) -> int:
    """Sublots of a step are placed as one, as far as they have the same stations to choose from."""
    own, end = g.nodes[first], first + 1
    while end < len(g.order) and g.nodes[end].group == own.group:
        node = g.nodes[end]
        if node.end_option - node.first_option != own.end_option - own.first_option:
            break
        # A pin parts a step, unless its sublots must run back to back.
        if node.parted or node.pinned != own.pinned and g.facts[0].mode != TOGETHER:
            break
        if (
            node.fixed
            or own.end_option - own.first_option == 1
            and g.options[node.first_option].station != g.options[own.first_option].station
        ):
            break
        end += 1
    return end


@kernel
def _build(
    g: Graph, given: Array, placed: int, lots: Array, urgency: Array, thrift: float, noise: float
) -> None:
    """After the first `placed` tasks of `given`, append step by step whatever ends soonest,
    leaning to urgent lots and to `thrift` with work. `lots` holds each one's next and end task."""
    clear(g)
    for station in range(len(g.stations)):
        opening = g.nodes[len(g.order) + station]
        opening.ready, opening.late_pause = opening.done, opening.slot
        opening.pause = g.stations[station].first_pause
    for rank in range(placed):
        index = signed(given[1, rank])
        _append(g, index, index + 1, given[0, index] - g.nodes[index].first_option, True)
        g.nodes[index].mark = 1
    left = len(lots)
    while left:
        lowest, best, turn = NEVER, (0, 0, 0), 0
        while turn < min(left, RIVALS):
            number = turn if left <= RIVALS else signed(draw(g.facts[0]) * left)
            while lots[number, 0] < lots[number, 1] and g.nodes[lots[number, 0]].mark:
                lots[number, 0] += 1
            first, turn = lots[number, 0], turn + 1
            if first == lots[number, 1]:
                left, lowest = left - 1, NEVER
                lots[number, 0], lots[number, 1] = lots[left, 0], lots[left, 1]
                break
            end, node, least, cheapest, chosen = _unit_end(g, first), g.nodes[first], NEVER, 0.0, 0
            for choice in range(node.end_option - node.first_option):
                at, work = _append(g, first, end, choice, False)
                score = at + (thrift + noise * draw(g.facts[0])) * work
                least, cheapest, chosen = (
                    (score, at - work, choice) if score < least else (least, cheapest, chosen)
                )
            score = cheapest - urgency[first]
            lowest, best = (score, (first, end, chosen)) if score < lowest else (lowest, best)
        if lowest < NEVER:
            _append(g, best[0], best[1], best[2], True)
            for index in range(best[0], best[1]):
                g.nodes[index].mark, given[1, placed], placed = 1, index, placed + 1
    for index in range(len(g.order)):
        given[0, index], g.nodes[index].mark = g.nodes[index].option, 0


def shortest_minutes(problem: Problem) -> Array:
    return np.minimum.reduceat(problem.options["minutes"], problem.tasks["first_option"])


def fixed_part(problem: Problem) -> Solution:
    """The fixed tasks alone, with those that stations hold before the others."""
    fixed = np.flatnonzero(problem.tasks["fixed"]).tolist()
    fixed.sort(key=lambda index: (problem.works[index].sublot.phase == "open", index))
    return Solution(problem.tasks["first_option"].copy(), np.array(fixed, int))


def greedy(
    searcher: Searcher, rng: np.random.Generator, begun: Solution, wild: float = 0.0
) -> Solution:
    """Complete a solution whose order lists only some tasks. `wild`, up to 1, adds chance."""
    problem, given = searcher.problem, np.zeros((2, len(searcher.problem)), np.uint32)
    given[0], given[1, : len(begun.order)] = begun[:2]
    lot, minutes = problem.tasks["lot"], shortest_minutes(problem)
    edges = np.searchsorted(lot, np.arange(lot[-1] + 2))
    remaining = minutes.cumsum()[edges[lot + 1] - 1] - minutes.cumsum() + minutes
    urgency = remaining * (0.3 + wild * rng.uniform(-0.3, 0.7, lot[-1] + 1)[lot])
    if problem.has_goals:
        dues = np.minimum.reduceat(problem.goals["due"][problem.tasks["goal"]], edges[:-1])
        urgency -= np.minimum(dues, minutes.sum())[lot] * rng.uniform(0.5 - wild / 2, 0.5 + wild)
    lots, thrift = np.column_stack([edges[:-1], edges[1:]]), 1.5 * 4 ** (wild * rng.uniform(-1, 1))
    _build(searcher.graph, given, len(begun.order), lots, urgency, thrift, wild)
    stopwatch.count((100 + 2 * len(problem)) * stopwatch.MICROSECOND)
    return searcher.lay_out(Solution(*given))


def ranks(solution: Solution) -> Array:
    return np.argsort(solution.order)


def ordered(problem: Problem, keys: Array, first: Array) -> Array:
    """The tasks by `keys`, which must grow along each lot; those in `first` lead, as they stand."""
    if problem.mode == "together":
        apart = problem.tasks["lot"].astype(int) * len(problem)
        keys = np.unique(keys, return_inverse=True)[1][problem.leaders]
        keys = np.maximum.accumulate(keys + apart) - apart
    keys = keys.astype(float)
    keys[first] = np.arange(len(first)) + keys.min() - len(first) - 1
    return np.argsort(keys, kind="stable")


def between(
    searcher: Searcher, rng: np.random.Generator, a: Solution, b: Solution, share: float
) -> Solution:
    """A point on a path from `a` to `b`: about `share` of the lots take after `b`."""
    problem = searcher.problem
    lot, places = problem.tasks["lot"], []
    for parent in (a, b):
        searcher.lay_out(parent)
        places.append(
            searcher.nodes["start"] / max(searcher.facts["makespan"], 1e-9) + 1e-9 * ranks(parent)
        )
    lean = np.clip(rng.normal(share, 0.4, lot[-1] + 1), 0, 1)[lot]
    options = np.where(rng.random(len(problem))[problem.leaders] < lean, b.options, a.options)
    fixed = a.order[problem.tasks["fixed"][a.order] > 0]
    return Solution(options, ordered(problem, (1 - lean) * places[0] + lean * places[1], fixed))


def distance(a: Solution, b: Solution, problem: Problem) -> int:
    """The tasks that have another station, or another task before them."""

    def before(solution: Solution) -> Array:
        stations = problem.options["station"][solution.options]
        chain = solution.order[np.argsort(stations[solution.order], kind="stable")]
        return np.roll(chain, 1)[np.argsort(chain)]

    return int(((a.options != b.options) | (before(a) != before(b))).sum())
