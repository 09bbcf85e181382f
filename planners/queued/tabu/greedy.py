"""A first solution, built by appending tasks to the resources' sequences.

In each turn the lots compete with their next steps. A step takes the resource on which it would
end soonest, with a lean toward less work. The lot wins whose step could begin soonest, with a lean
toward urgent lots: those with much work left, or an early due date.
"""

from dataclasses import dataclass

import numpy as np

from planners.compute import stopwatch
from planners.compute.compiled import draw, draw_below, inlined, kernel, signed, spliced
from planners.compute.records import Array, zeros_of
from planners.queued.problem.calendars import to_local, to_real
from planners.queued.problem.model import Problem, Solution
from planners.queued.problem.precedence import earliest_start
from planners.queued.tabu.graph import is_outside, setup_between
from planners.queued.tabu.layout import MODES, ORDER, TOGETHER, Graph, Node
from planners.queued.tabu.searcher import Searcher, solution_array, solution_in
from twin.times import NEVER

RIVALS = 40
"""At most so many lots compete in a turn. Of more, so many are drawn."""


@dataclass
class _SequenceEnd:
    """The end of a resource's sequence so far."""

    done: float
    """On its local clock."""
    family: int
    pause_hint: int


@dataclass
class _OpenLot:
    """The range of a lot's tasks in which some are still to be placed."""

    next_task: int
    end_task: int


@inlined
def _append(
    graph: Graph, ends: Array, first: int, end: int, choice: int, commit: bool
) -> tuple[float, float]:
    """When these tasks would end behind all that a resource has, and their work with setups.

    Each takes its mode number `choice`. With `commit` they are placed there, and marked.
    """
    resource = graph.modes[graph.nodes[first].first_mode + choice].resource
    first_pause = graph.resources[resource].first_pause
    sequence: _SequenceEnd = ends[resource]
    done = sequence.done
    family = sequence.family
    hint = sequence.pause_hint
    work = 0.0
    real_end = 0.0
    for task in range(first, end):
        node: Node = graph.nodes[task]
        mode = graph.modes[node.first_mode + choice]
        ready = earliest_start(graph.arcs, graph.travel, graph.nodes, node, resource, mode.release)
        ready, hint = to_local(graph.pauses, first_pause, hint, ready)
        setup = setup_between(graph, resource, family, mode.family)
        if is_outside(graph, resource):
            done = 0.0
        done = max(ready, done + setup) + mode.duration
        family = mode.family
        real_end, hint = to_real(graph.pauses, first_pause, hint, done, 0.0)
        work += setup + mode.duration
        if commit:
            node.mode = node.first_mode + choice
            node.resource = resource
            node.end = real_end
            node.lag = mode.lag
            node.is_marked = True
    if commit:
        sequence.done = done
        sequence.family = family
        sequence.pause_hint = hint
    return real_end, work


@inlined
def _unit_end(graph: Graph, first: int) -> int:
    """Where the tasks end that are placed as one: sublots of a step with the same resources."""
    own: Node = graph.nodes[first]
    mode_count = own.end_mode - own.first_mode
    end = first + 1
    while end < len(graph.order) and graph.nodes[end].group == own.group:
        node: Node = graph.nodes[end]
        if node.fixed or node.parted or node.end_mode - node.first_mode != mode_count:
            break
        # A pin parts a step, unless its sublots must run back to back.
        if node.pinned != own.pinned and graph.search[0].sublot_rule != TOGETHER:
            break
        own_resource = graph.modes[own.first_mode].resource
        if mode_count == 1 and graph.modes[node.first_mode].resource != own_resource:
            break
        end += 1
    return end


@spliced
def _best_choice(
    graph: Graph, ends: Array, first: int, end: int, thrift: float, noise: float
) -> tuple[int, float]:
    """The mode number that suits these tasks best, and about when they would begin with it."""
    best = 0
    begin = 0.0
    lowest = NEVER
    for choice in range(graph.nodes[first].end_mode - graph.nodes[first].first_mode):
        real_end, work = _append(graph, ends, first, end, choice, False)
        lag = graph.modes[graph.nodes[first].first_mode + choice].lag
        score = real_end + lag + (thrift + noise * draw(graph.search[0])) * work
        if score < lowest:
            best = choice
            begin = real_end - work
            lowest = score
    return best, begin


@kernel
def _complete(
    graph: Graph,
    solution: Array,
    placed: int,
    ends: Array,
    lots: Array,
    urgency: Array,
    thrift: float,
    noise: float,
) -> None:
    """Complete a solution whose order has `placed` tasks.

    `urgency` is the minutes by which each task is favoured. A minute of work counts as `thrift`
    minutes of a later end, and chance adds up to `noise` to that.
    """
    nodes = graph.nodes
    for rank in range(placed):
        task = signed(solution[ORDER, rank])
        _append(graph, ends, task, task + 1, solution[MODES, task] - nodes[task].first_mode, True)

    open_count = len(lots)
    while open_count > 0:
        lowest = NEVER
        best_first = best_end = best_choice = 0
        for turn in range(min(open_count, RIVALS)):
            number = turn if open_count <= RIVALS else draw_below(graph.search[0], open_count)
            lot: _OpenLot = lots[number]
            while lot.next_task < lot.end_task and nodes[lot.next_task].is_marked:
                lot.next_task += 1
            if lot.next_task == lot.end_task:
                # The last open lot takes this one's place, and the turn begins again.
                open_count -= 1
                lots[number] = lots[open_count]
                lowest = NEVER
                break
            end = _unit_end(graph, lot.next_task)
            choice, begin = _best_choice(graph, ends, lot.next_task, end, thrift, noise)
            score = begin - urgency[lot.next_task]
            if score < lowest:
                lowest = score
                best_first = lot.next_task
                best_end = end
                best_choice = choice
        if lowest < NEVER:
            _append(graph, ends, best_first, best_end, best_choice, True)
            for task in range(best_first, best_end):
                solution[ORDER, placed] = task
                placed += 1

    for task in range(len(graph.order)):
        solution[MODES, task] = nodes[task].mode
        nodes[task].is_marked = False


def _urgency(problem: Problem, rng: np.random.Generator, randomness: float) -> Array:
    """For each task: a share of the work that its lot has left, less a share of its due date."""
    lots = problem.lots
    lot_of = problem.tasks["lot"]
    durations = problem.shortest_spans
    totals = durations.cumsum()
    work_left = totals[lots["end_task"][lot_of] - 1] - totals + durations
    shares = 0.3 + randomness * rng.uniform(-0.3, 0.7, len(lots))
    urgency: Array = work_left * shares[lot_of]
    if problem.has_due_dates:
        due_times = problem.due_dates["time"][problem.tasks["due_date"]]
        lot_dues = np.minimum.reduceat(due_times, lots["first_task"])
        lot_dues = np.minimum(lot_dues, durations.sum())  # Without a due date: after all the work.
        urgency -= lot_dues[lot_of] * rng.uniform(0.5 - randomness / 2, 0.5 + randomness)
    return urgency


def greedy(
    searcher: Searcher, rng: np.random.Generator, begun: Solution, randomness: float = 0.0
) -> Solution:
    """Complete a solution whose order lists only some tasks. `randomness` is from 0 to 1."""
    problem = searcher.problem
    solution = solution_array(len(problem))
    solution[MODES] = begun.modes
    solution[ORDER, : len(begun.order)] = begun.order

    ends = zeros_of(_SequenceEnd, len(problem.resources))
    ends["done"] = problem.resources["busy_for"]
    ends["family"] = problem.resources["family"]
    ends["pause_hint"] = problem.resources["first_pause"]
    lots = zeros_of(_OpenLot, len(problem.lots))
    lots["next_task"] = problem.lots["first_task"]
    lots["end_task"] = problem.lots["end_task"]

    urgency = _urgency(problem, rng, randomness)
    thrift = 1.5 * 4 ** (randomness * rng.uniform(-1, 1))
    _complete(searcher.graph, solution, len(begun.order), ends, lots, urgency, thrift, randomness)
    stopwatch.count((100 + 2 * len(problem)) * stopwatch.MICROSECOND)
    return searcher.lay_out(solution_in(solution))


def first_solution(problem: Problem, seed: int) -> Solution:
    """The best of a few greedy solutions. Making them also compiles the search, if need be."""
    searcher = Searcher(problem, seed)
    rng = np.random.default_rng(seed)
    solutions = [greedy(searcher, rng, problem.fixed_part(), share) for share in (0.0, 0.1, 0.3)]
    return min(solutions, key=lambda solution: solution.cost)
