"""The compiled search from Python: one graph, used by one thread."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planners.compute import stopwatch
from planners.compute.records import Array
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu import graph
from planners.queued.tabu.search import search
from twin.flows.queued import actions
from twin.state.schedule import Operation, Schedule
from twin.times import NEVER, next_open, work_end

MODES = {"together": graph.TOGETHER, "one-station": graph.ONE_STATION, "free": graph.FREE}
TRIED_EXACTLY = 6


@dataclass(frozen=True)
class TabuParams:
    """How one run of the search chooses. The prices count into its cost; `work_bias` does not."""

    tenure: int = 8
    station_tenure: int = 8
    work_bias: float = 0.0
    side_moves: int = 0
    exact: bool = False
    work_price: float = 0.0
    load_price: float = 0.0
    load_cap: float = 1e15


def _nodes(problem: Problem) -> Array:
    count, stations = len(problem), len(problem.stations)
    nodes = np.zeros(count + 2 * stations, graph.NODE)
    for name in set(problem.tasks.dtype.names or ()) & set(graph.NODE.names or ()):
        nodes[name][:count] = problem.tasks[name]
    nodes["group_size"][:count] = np.bincount(problem.tasks["group"])[problem.tasks["group"]]
    nodes["group"][count:] = count + 5 + 2 * np.arange(2 * stations)
    nodes["station"][count:] = np.tile(np.arange(stations), 2)
    nodes["done"][count : count + stations] = problem.stations["ready"]
    nodes["slot"][count : count + stations] = problem.stations["slot"]
    nodes["must_start"][count + stations :] = NEVER
    return nodes


class Searcher:
    """With `home`, each task away from its station in that solution costs `move_price`."""

    def __init__(
        self,
        problem: Problem,
        seed: int = 0,
        home: Solution | None = None,
        move_price: float = 0.0,
        archive: int = 0,
    ) -> None:
        self.problem, count = problem, len(problem)
        facts = np.zeros(1, graph.FACTS)
        self.facts = facts[0]
        self.facts["luck"], self.facts["mode"] = seed * 2654435761 % 2**62, MODES[problem.mode]
        self.facts["has_pauses"] = len(problem.pauses) > len(problem.stations)
        self.facts["has_setups"], self.facts["has_travel"] = (
            problem.setups.any(),
            problem.travel.any(),
        )
        self.facts["move_price"], self.facts["load_cap"] = move_price, TabuParams.load_cap
        self.graph = graph.Graph(
            *(
                facts,
                _nodes(problem),
                np.zeros(count, np.uint32),
                problem.options,
                problem.stations,
            ),
            *(problem.pauses, problem.setups, problem.travel, problem.goals.copy()),
            *(np.zeros(len(problem.stations)), np.zeros(TRIED_EXACTLY, graph.MOVE)),
            # The tabu table holds values of the iteration counter, so it needs that type.
            np.zeros(2**16 if count < 1000 else 2**18, graph.FACTS["iteration"]),
            np.zeros(count, np.uint32),
        )
        self.nodes = self.graph.nodes[:count]
        if home is not None:
            self.nodes["home"] = problem.options["station"][home.options]
        self.stalled = False
        self._best = np.zeros((2, count), np.uint32)
        self.points, self.kept = np.zeros((archive, 3)), np.zeros((archive, 2, count), np.uint32)

    def _search(self, fresh: bool, iterations: int) -> None:
        search(self.graph, self._best, fresh, iterations, self.points, self.kept)
        layout = 0.5 + 0.035 * len(self.problem)
        layouts = fresh + iterations * (3 if self.facts["wanted"] > 1 else 1)
        stopwatch.count((10 + layouts * layout) * stopwatch.MICROSECOND)

    def lay_out(self, solution: Solution) -> Solution:
        """Give `nodes` the solution's times, and the solution its cost."""
        self._best[:] = solution[:2]
        self.facts["work_price"] = self.facts["load_price"] = 0.0
        self._search(True, 0)
        return solution._replace(cost=float(self.facts["cost"]))

    def improve(
        self, start: Solution, style: TabuParams, patience: int, go_on: Callable[[], bool]
    ) -> Solution:
        """The best solution met, until `patience` iterations bring no better one."""
        for name, value in vars(style).items():
            if name != "exact":
                self.facts[name] = value
        self.facts["wanted"] = TRIED_EXACTLY if style.exact else 1
        stride = max(
            min(400_000 // len(self.problem) // (10 if style.exact else 1), patience // 2), 3
        )
        self._best[:] = start[:2]
        self._search(True, stride)
        while self.facts["stall"] < patience and go_on():
            self._search(False, stride)
        self.stalled = bool(self.facts["stall"] >= patience)
        return self.lay_out(Solution(*self._best.copy()))

    def schedule(self, solution: Solution) -> Schedule:
        """A setup begins as soon as the station is free."""
        self.lay_out(solution)
        problem, plant, state = self.problem, self.problem.plant, self.problem.state
        pauses = [
            problem.pauses_of(k)[["start", "end"]].tolist() for k in range(len(problem.stations))
        ]
        free = [
            work_end(0.0, ready, own)
            for ready, own in zip(problem.stations["ready"].tolist(), pauses, strict=True)
        ]
        rows, operations = self.nodes[["station", "setup", "start", "end"]].tolist(), []
        for index in solution.order.tolist():
            work, (station, setup, start, end) = problem.works[index], rows[index]
            name, begun = (
                plant.work_stations[station],
                next_open(free[station], pauses[station]) if setup else None,
            )
            if not setup and index == self.graph.nodes["next"][len(problem) + station]:
                begun = 0.0 if actions.setup_minutes(plant, state, name, work) else None
            times = None if begun is None else state.now + begun, state.now + start, state.now + end
            what = work.lot.order, work.step, work.number, work.sublot.left
            operations.append(Operation(*what, name, *times, work.lot.serial))
            free[station] = end
        return Schedule(operations)
