"""The compiled search, for Python. Other solvers use it too, to give a solution its times."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from planners.compute import stopwatch
from planners.compute.compiled import random_state_for
from planners.compute.records import Array, dtype_of, zeros_of
from planners.queued.problem.model import (
    NO_DUE_DATE,
    SUBLOT_RULES,
    Problem,
    Solution,
    Task,
    Timetable,
)
from planners.queued.problem.ordering import fixed_tasks_in, ordered_by
from planners.queued.tabu.iteration import iterate
from planners.queued.tabu.layout import MODES, ORDER, Graph, Move, Node, Search
from twin.times import NEVER

TRIED_EXACTLY = 6
"""How many moves an iteration tries for their true cost, if it tries any."""
NO_LOAD_CAP = 1e15
TASK_VISITS_PER_CALL = 400_000
"""About how much a call of the kernel does before Python looks at the clock again."""


@dataclass(frozen=True)
class TabuParams:
    """How one run of the search chooses its moves."""

    tenure: int = 8
    """The least iterations for which a move within a resource may not be undone."""
    resource_tenure: int = 8
    """The same for a move to another resource."""
    work_bias: float = 0.0
    """How much a move's score counts the work and setups that it adds. It is not in the cost."""
    side_moves: int = 0
    """How many runs off the critical path each iteration looks at."""
    exact: bool = False
    """Whether the best few moves are tried for their true cost."""
    work_price: float = 0.0
    """What a minute of processing adds to the cost."""
    load_price: float = 0.0
    """What a minute adds to the cost by which a resource's load is above `load_cap`."""
    load_cap: float = NO_LOAD_CAP


@cache
def _copied_fields() -> set[str]:
    return set(dtype_of(Task).names or ()) & set(dtype_of(Node).names or ())


def _nodes_of(problem: Problem) -> Array:
    task_count = len(problem)
    resource_count = len(problem.resources)
    nodes = zeros_of(Node, task_count + 2 * resource_count)
    tasks, opening, closing = np.split(nodes, [task_count, task_count + resource_count])

    for name in _copied_fields():
        tasks[name] = problem.tasks[name]
    tasks["group_size"] = np.bincount(tasks["group"])[tasks["group"]]

    # No run may take in an opening or closing node, so each is a group of its own.
    nodes["group"][task_count:] = np.arange(task_count, len(nodes))
    opening["resource"] = closing["resource"] = np.arange(resource_count)
    opening["local_end"] = problem.resources["busy_for"]
    opening["family"] = problem.resources["family"]
    closing["local_late_start"] = NEVER
    return nodes


def _graph_of(problem: Problem, seed: int) -> Graph:
    search = zeros_of(Search, 1)
    search["random_state"] = random_state_for(seed)
    search["sublot_rule"] = SUBLOT_RULES.index(problem.sublot_rule)
    search["has_pauses"] = problem.has_pauses
    search["has_setups"] = problem.setups.exist
    search["has_outside"] = problem.is_outside.any()
    # Either can make a task the last to be finished that is not the last of its resource.
    search["has_lags"] = problem.modes["lag"].any() or problem.is_outside.any()
    search["load_cap"] = NO_LOAD_CAP
    tabu_size = 2**16 if len(problem) < 1000 else 2**18
    return Graph(
        search=search,
        nodes=_nodes_of(problem),
        order=np.zeros(len(problem), np.uint32),
        modes=problem.modes,
        arcs=problem.arcs,
        resources=problem.resources,
        pauses=problem.pauses,
        setup_squares=problem.setups.squares,
        setup_rules=problem.setups.rules,
        travel=problem.travel,
        due_dates=problem.due_dates.copy(),
        loads=np.zeros(len(problem.resources)),
        moves=zeros_of(Move, TRIED_EXACTLY),
        # The tabu table holds values of the iteration counter, so it needs that type.
        tabu=np.zeros(tabu_size, search.dtype["iteration"]),
        scratch=np.zeros(len(problem), np.uint32),
    )


def solution_array(task_count: int) -> Array:
    """Room for a solution as the kernels take it: a row of `MODES`, and a row of `ORDER`."""
    return np.zeros((2, task_count), np.uint32)


def solution_in(array: Array) -> Solution:
    """A copy of the solution in such an array."""
    return Solution(array[MODES].copy(), array[ORDER].copy())


class Searcher:
    """One graph, for one thread.

    With `home`, each task that is not on its resource of that solution costs `move_price`. With
    an `archive_size`, the search also keeps so many solutions that no other dominates.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int = 0,
        home: Solution | None = None,
        move_price: float = 0.0,
        archive_size: int = 0,
    ) -> None:
        self.problem = problem
        self.graph = _graph_of(problem, seed)
        self.search = self.graph.search[0]
        """The graph's `Search`."""
        self.nodes = self.graph.nodes[: len(problem)]
        """The `Node` of each task."""
        self.stalled = False
        """Whether the last run ended because its patience was used up."""
        self.archive_points = np.zeros((archive_size, 3))
        self.archive_solutions = np.zeros((archive_size, 2, len(problem)), np.uint32)
        self._best = solution_array(len(problem))

        self.search["move_price"] = move_price
        if home is not None:
            self.nodes["home"] = problem.modes["resource"][home.modes]

    @property
    def makespan(self) -> float:
        """Of the current solution, as are `tardiness` and `cost`."""
        return float(self.search["makespan"])

    @property
    def tardiness(self) -> float:
        return float(self.search["tardiness"])

    @property
    def cost(self) -> float:
        return float(self.search["cost"])

    def _iterate(self, iterations: int, restart_from: Solution | None = None) -> None:
        restart = restart_from is not None
        if restart_from is not None:
            self._best[MODES] = restart_from.modes
            self._best[ORDER] = restart_from.order
        iterate(
            self.graph, self._best, restart, iterations, self.archive_points, self.archive_solutions
        )

        passes = iterations * (3 if self.search["moves_wanted"] > 1 else 1)
        if restart:
            passes += 1
        microseconds_per_pass = 0.5 + 0.035 * len(self.problem)
        stopwatch.count((10 + passes * microseconds_per_pass) * stopwatch.MICROSECOND)

    def lay_out(self, solution: Solution) -> Solution:
        """Make this the current solution, so that `nodes` has its times. Gives it with its cost."""
        self.search["work_price"] = 0.0
        self.search["load_price"] = 0.0
        self.search["chains_outside"] = False
        self._iterate(0, restart_from=solution)
        return solution._replace(cost=self.cost)

    def set_params(self, params: TabuParams) -> None:
        self.search["tenure"] = params.tenure
        self.search["resource_tenure"] = params.resource_tenure
        self.search["work_bias"] = params.work_bias
        self.search["side_moves"] = params.side_moves
        self.search["moves_wanted"] = TRIED_EXACTLY if params.exact else 1
        self.search["work_price"] = params.work_price
        self.search["load_price"] = params.load_price
        self.search["load_cap"] = params.load_cap

    def improve(
        self, start: Solution, params: TabuParams, patience: int, go_on: Callable[[], bool]
    ) -> Solution:
        """Search until `patience` iterations bring nothing better, and give the best solution."""
        self.set_params(params)
        moves_whole_steps = self.problem.sublot_rule != "free"
        self.search["chains_outside"] = self.search["has_outside"] and moves_whole_steps
        stride = TASK_VISITS_PER_CALL // len(self.problem)
        if params.exact:
            stride //= 10
        stride = max(min(stride, patience // 2), 3)

        self._iterate(stride, restart_from=start)
        while self.search["stall"] < patience and go_on():
            self._iterate(stride)
        self.stalled = bool(self.search["stall"] >= patience)
        return self.lay_out(solution_in(self._best))

    def set_deadlines(self, solution: Solution) -> None:
        """Lay the solution out with tails that let no order become late, or later."""
        self.lay_out(solution)
        dated = self.graph.due_dates[NO_DUE_DATE + 1 :]
        dated["deadline"] = np.maximum(dated["time"], dated["finish"])
        self.lay_out(solution)

    def in_time_order(self, solution: Solution, lean: float = 0.0) -> Solution:
        """The same solution, with its tasks ordered by start after the fixed ones.

        That is the earliest start, or with a `lean` of 1 the latest. Sublots that run back to back
        stay together.
        """
        if lean:
            self.set_deadlines(solution)
            starts = (1 - lean) * self.nodes["start"] + lean * self.nodes["late_start"]
        else:
            self.lay_out(solution)
            starts = self.nodes["start"]
        order = solution.order
        by_start = order[np.argsort(starts[order], kind="stable")]
        fixed = fixed_tasks_in(self.problem, solution)
        return solution._replace(order=ordered_by(self.problem, np.argsort(by_start), fixed))

    def timetable(self, solution: Solution) -> Timetable:
        """The solution's times. A setup begins as soon as its resource is free."""
        self.lay_out(solution)
        problem = self.problem
        setup_starts = np.full(len(problem), np.nan)
        for task in np.flatnonzero(self.nodes["setup"]).tolist():
            resource = self.nodes["resource"][task]
            calendar = problem.calendars[resource]
            before = self.nodes["before"][task]
            if before < len(problem):
                free = float(self.nodes["end"][before])
            else:
                free = calendar.work_end(0.0, problem.resource_rows[resource].busy_for)
            setup_starts[task] = calendar.next_open(free)
        return Timetable(
            modes=solution.modes,
            order=solution.order,
            setup_starts=setup_starts,
            starts=self.nodes["start"].copy(),
            ends=self.nodes["end"].copy(),
            posts=[],
        )
