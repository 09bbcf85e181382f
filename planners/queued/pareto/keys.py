"""Random keys as schedules: the first half orders the steps, the second picks their stations."""

import numpy as np

from planners.compute import stopwatch
from planners.compute.compiled import kernel, signed
from planners.compute.records import Array
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.graph import Graph, load
from planners.queued.tabu.searcher import Searcher
from planners.queued.tabu.starts import fixed_part


@kernel
def _decode(
    g: Graph,
    keys: Array,
    turns: Array,
    edges: Array,
    firsts: Array,
    fixed: int,
    made: Array,
    points: Array,
) -> None:
    """Each of `turns` names a lot, whose next step follows. The last solution stays in `made`.

    So many tasks are `fixed`. They stand at the head of `made` already."""
    steps = len(edges) - 1
    for row in range(len(keys)):
        count = fixed
        for lot in range(len(firsts)):
            g.scratch[lot] = firsts[lot]
        for turn in range(steps):
            step = signed(g.scratch[turns[row, turn]])
            g.scratch[turns[row, turn]] += 1
            for task in range(edges[step], edges[step + 1]):
                if g.nodes[task].fixed:
                    continue
                choices = g.nodes[task].end_option - g.nodes[task].first_option
                made[0, task] = g.nodes[task].first_option + min(
                    signed(keys[row, steps + step] * choices), choices - 1
                )
                made[1, count], count = task, count + 1
        load(g, made[0], made[1])
        points[row, 0], points[row, 1], points[row, 2] = (
            g.facts[0].makespan,
            g.facts[0].workload,
            0.0,
        )
        for station in range(len(g.loads)):
            points[row, 2] = max(points[row, 2], g.loads[station])


class Decoder:
    def __init__(self, problem: Problem) -> None:
        self._graph, self._made = Searcher(problem).graph, np.zeros((2, len(problem)), np.uint32)
        self._edges = np.append(np.unique(problem.leaders), len(problem))
        self._lots = problem.tasks["lot"][self._edges[:-1]].astype(int)
        fixed = fixed_part(problem)
        self._fixed = len(fixed.order)
        self._made[0] = fixed.options
        self._made[1, : self._fixed] = fixed.order
        self.size = 2 * len(self._lots)

    def points(self, keys: Array) -> Array:
        """The three objectives of each row of keys, which lie from 0 to 1."""
        turns = self._lots[np.argsort(keys[:, : self.size // 2], kind="stable")]
        points = np.zeros((len(keys), 3))
        _decode(
            self._graph,
            keys,
            turns,
            self._edges,
            np.unique(self._lots, return_index=True)[1],
            self._fixed,
            self._made,
            points,
        )
        stopwatch.count((20 + len(keys) * (2 + 0.1 * self._made.shape[1])) * stopwatch.MICROSECOND)
        return points

    def solution(self, keys: Array) -> Solution:
        self.points(keys[None])
        return Solution(*self._made.copy())
