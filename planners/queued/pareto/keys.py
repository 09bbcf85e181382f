"""Random keys (Bean): any row of numbers from 0 to 1 stands for a valid solution.

A row has two keys for each step of each lot. The first half gives the order. Each of its keys
belongs to a lot, and going through them from the smallest up, each lets its lot place the next
step. The second half gives each step its mode. All sublots of a step go together.
"""

import numpy as np

from planners.compute import stopwatch
from planners.compute.compiled import kernel, signed
from planners.compute.records import Array
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.graph import largest_load, load_solution
from planners.queued.tabu.iteration import LARGEST_LOAD, MAKESPAN, WORKLOAD
from planners.queued.tabu.layout import MODES, ORDER, Graph, Node
from planners.queued.tabu.searcher import Searcher, solution_array, solution_in


@kernel
def _decode(
    graph: Graph,
    keys: Array,
    turns: Array,
    step_edges: Array,
    first_steps: Array,
    fixed_count: int,
    solution: Array,
    points: Array,
) -> None:
    """Write the objectives of each row of `keys` into `points`. `solution` keeps the last row's.

    turns        for each row, the lots in the order of the first half of its keys
    step_edges   the first task of each step, and then the number of tasks
    first_steps  the first step of each lot
    fixed_count  the tasks that stand at the head of `solution` already
    """
    step_count = len(step_edges) - 1
    next_step = graph.scratch
    for row in range(len(keys)):
        placed = fixed_count
        for lot in range(len(first_steps)):
            next_step[lot] = first_steps[lot]
        for turn in range(step_count):
            lot = turns[row, turn]
            step = signed(next_step[lot])
            next_step[lot] += 1
            for task in range(step_edges[step], step_edges[step + 1]):
                node: Node = graph.nodes[task]
                if node.fixed:
                    continue
                mode_count = node.end_mode - node.first_mode
                choice = min(signed(keys[row, step_count + step] * mode_count), mode_count - 1)
                solution[MODES, task] = node.first_mode + choice
                solution[ORDER, placed] = task
                placed += 1
        load_solution(graph, solution[MODES], solution[ORDER])
        points[row, MAKESPAN] = graph.search[0].makespan
        points[row, WORKLOAD] = graph.search[0].workload
        points[row, LARGEST_LOAD] = largest_load(graph)


class Decoder:
    """Turns rows of `size` keys into solutions of a problem."""

    def __init__(self, problem: Problem) -> None:
        self._graph = Searcher(problem).graph
        leaders = np.unique(problem.leaders)
        self._step_edges = np.append(leaders, len(problem))
        self._lot_of_step = problem.tasks["lot"][leaders].astype(int)
        self._first_steps = np.unique(self._lot_of_step, return_index=True)[1]
        self.size = 2 * len(leaders)

        fixed = problem.fixed_part()
        self._fixed_count = len(fixed.order)
        self._solution = solution_array(len(problem))
        self._solution[MODES] = fixed.modes
        self._solution[ORDER, : self._fixed_count] = fixed.order

    def points(self, keys: Array) -> Array:
        """The three objectives of each row of keys."""
        order_keys = keys[:, : self.size // 2]
        turns = self._lot_of_step[np.argsort(order_keys, kind="stable")]
        points = np.zeros((len(keys), 3))
        _decode(
            self._graph,
            keys,
            turns,
            self._step_edges,
            self._first_steps,
            self._fixed_count,
            self._solution,
            points,
        )
        microseconds_per_row = 2 + 0.1 * len(self._graph.order)
        stopwatch.count((20 + len(keys) * microseconds_per_row) * stopwatch.MICROSECOND)
        return points

    def solution(self, keys: Array) -> Solution:
        """The solution that one row of keys stands for."""
        self.points(keys[None])
        return solution_in(self._solution)
