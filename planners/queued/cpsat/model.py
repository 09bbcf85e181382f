"""The problem in CP-SAT: all of it, or a window of a solution with the rest held fast.

Stations are sequenced on their local clocks, and lots on the real one. Every variable has its
value in the given solution as a hint.
"""

import math
from collections.abc import Callable
from itertools import groupby, pairwise, permutations
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planners.compute.integer import new_solver, solve_until
from planners.queued.problem.bounds import scale_of
from planners.queued.problem.model import Solution
from planners.queued.tabu.searcher import Searcher
from planners.queued.tabu.starts import ordered
from twin.times import NEVER

MAX_SIZE = 60_000
"""Arcs and pauses above which a whole problem is not modelled."""

Variable = cp_model.IntVar
Go = Callable[[], bool]


class Exact(NamedTuple):
    """`bound` is on the makespan, and 0 where nothing is known. `solution` is the better of
    the given one and the `last` that CP-SAT found."""

    solution: Solution
    bound: float
    proven: bool
    last: Solution


def model_size(searcher: Searcher) -> int:
    problem = searcher.problem
    units = problem.options["station"][
        np.isin(problem.owners, problem.leaders) | (problem.mode != "together")
    ]
    arcs = (np.bincount(units) ** 2).sum() if problem.setups.any() else 0
    pauses = (problem.pauses["start"] < searcher.facts["makespan"]).sum() / len(problem.stations)
    return int(arcs + len(problem.options) * (1 + 2 * pauses))


def in_time_order(searcher: Searcher, solution: Solution) -> Solution:
    """The same solution with its tasks by start, fixed ones first and steps run together as one."""
    problem, order = searcher.problem, searcher.lay_out(solution).order
    keys = np.argsort(order[np.argsort(searcher.nodes["start"][order], kind="stable")])
    return solution._replace(order=ordered(problem, keys, order[problem.tasks["fixed"][order] > 0]))


class ScheduleModel:
    """`solution` must be in time order. The tasks from rank `low` to `high` are free."""

    def __init__(
        self,
        searcher: Searcher,
        solution: Solution,
        low: int = 0,
        high: int | None = None,
        room: float = 1.0,
    ) -> None:
        self.searcher, self.solution, self.problem = searcher, solution, searcher.problem
        problem, goals = self.problem, searcher.graph.goals
        searcher.lay_out(solution)
        goals["deadline"][1:] = np.maximum(goals["due"], goals["finish"])[1:]
        searcher.lay_out(solution)
        self.low, self.high = (
            max(low, int(problem.tasks["fixed"].sum())),
            len(problem) if high is None else high,
        )
        self.nodes: Any = searcher.graph.nodes.copy().view(np.recarray)
        self.free, self.model = (
            sorted(solution.order[self.low : self.high].tolist()),
            cp_model.CpModel(),
        )
        (self.scale, self.exact), self.makespan = (
            scale_of(problem),
            float(searcher.facts["makespan"]),
        )
        self.horizon = self.whole(self.makespan * (3 if problem.has_goals else room)) + (
            0 if self.exact else len(problem)
        )
        self.overrun = self.variable(-self.whole(self.makespan), self.horizon, hint=0)
        self.chosen: dict[int, Variable] = {}
        self.times: dict[int, tuple[Variable, Variable, Variable, Variable]] = {}
        for family in (self.tasks, self.lots, self.one_station_a_step, self.stations):
            family()

    def whole(self, minutes: float) -> int:
        return math.ceil(minutes * self.scale - 1e-3)

    def variable(self, low: int, high: int, hint: int) -> Variable:
        made = self.model.new_int_var(low, high, "")
        self.model.add_hint(made, min(max(hint, low), high))
        return made

    def time(self, hint: float) -> Variable:
        return self.variable(0, self.horizon, self.whole(hint))

    def flag(self, hint: object) -> Variable:
        return self.variable(0, 1, int(bool(hint)))

    def options_of(self, task: int) -> range:
        node = self.nodes[task]
        return range(node.first_option, node.end_option)

    def station_of(self, option: int) -> int:
        return int(self.problem.options["station"][option])

    def tasks(self) -> None:
        """Each task has a local begin and done, and a real start and end."""
        options, model = self.problem.options, self.model
        for task in self.free:
            node, own = self.nodes[task], self.options_of(task)
            self.chosen |= {index: self.flag(index == node.option) for index in own}
            model.add_exactly_one(self.chosen[index] for index in own)
            begin, done = self.time(node.done - node.minutes), self.time(node.done)
            model.add(
                done == begin + sum(self.whole(options["minutes"][i]) * self.chosen[i] for i in own)
            )
            paused = self.searcher.facts["has_pauses"]
            self.times[task] = (
                begin,
                done,
                *((self.time(node.start), self.time(node.end)) if paused else (begin, done)),
            )
            for index in own:
                if release := self.whole(options["release"][index]):
                    model.add(self.times[task][2] >= release).only_enforce_if(self.chosen[index])
                if paused:
                    self.calendar(task, index)

    def calendar(self, task: int, option: int) -> None:
        """A real time is the local one plus the pauses that it has passed."""
        (begin, done, start, end), node, model = self.times[task], self.nodes[task], self.model
        before, within, chosen = list[Any](), list[Any](), self.chosen[option]
        instant = not self.whole(self.problem.options["minutes"][option])
        for opens, closes, local, _ in self.problem.pauses_of(self.station_of(option)).tolist():
            if self.whole(opens) <= self.horizon:
                edge, length, here = (
                    self.whole(local),
                    self.whole(closes - opens),
                    option == node.option,
                )
                behind, touched = (
                    self.flag(here and node.start >= closes - 1e-5),
                    self.flag(here and node.end >= closes - 1e-5),
                )
                model.add(begin >= edge).only_enforce_if(behind)
                model.add(done + instant <= edge).only_enforce_if(~touched, chosen)
                before, within = [*before, length * behind], [*within, length * touched]
        model.add(start <= begin + sum(before)).only_enforce_if(chosen)
        model.add(end >= done + sum(within)).only_enforce_if(chosen)

    def _places(self, task: int) -> list[tuple[int, list[Variable]]]:
        """The stations that a task may be on, each with the condition for it."""
        if task not in self.times:
            return [(int(self.nodes[task].station), [])]
        return [(self.station_of(index), [self.chosen[index]]) for index in self.options_of(task)]

    def _after(self, earlier: int, later: int, gap: Any) -> None:
        """`gap` is at least the travel from one task to the other."""
        ways = [
            (self.whole(self.problem.travel[a, b]), x + y)
            for a, x in self._places(earlier)
            for b, y in self._places(later)
        ]
        self.model.add(gap >= (least := min(way for way, _ in ways)))
        for way, conditions in ways:
            if way > least:
                self.model.add(gap >= way).only_enforce_if(conditions)

    def lots(self) -> None:
        for task in self.free:
            node, (_, _, start, end) = self.nodes[task], self.times[task]
            for pred in range(node.first_pred, node.end_pred):
                ended = (
                    self.times[pred][3] if pred in self.times else self.whole(self.nodes[pred].end)
                )
                self._after(pred, task, start - ended)
            for succ in (
                each for each in range(node.first_succ, node.end_succ) if each not in self.times
            ):
                self._after(
                    task, succ, self.whole(self.nodes[succ].late_start) + self.overrun - end
                )
            self.model.add(end <= self.whole(self.makespan) + self.overrun)
        for task in self.solution.order[: self.low].tolist() if self.is_whole else ():
            self.model.add(
                self.whole(self.nodes[task].end) <= self.whole(self.makespan) + self.overrun
            )

    @property
    def is_whole(self) -> bool:
        return len(self.free) == len(self.problem) - int(self.problem.tasks["fixed"].sum())

    def one_station_a_step(self) -> None:
        group = self.problem.tasks["group"]
        for first, second in pairwise(range(len(group))) if self.problem.mode != "free" else ():
            if (
                group[first] == group[second]
                and self.nodes[first].station == self.nodes[second].station
            ):
                places: Any = dict(self._places(first)), dict(self._places(second))
                for station in (
                    places[0].keys() & places[1].keys()
                    if first in self.times or second in self.times
                    else ()
                ):
                    self.model.add(sum(places[0][station] or [1]) == sum(places[1][station] or [1]))

    def stations(self) -> None:
        visits: list[list[tuple[list[int], int]]] = [[] for _ in self.problem.stations]
        for unit in self._grouped():
            for first, second in pairwise(unit):
                self.model.add(self.times[second][0] >= self.times[first][1])
            for index in self.options_of(unit[0]):
                visits[self.station_of(index)].append((unit, index))
        count, order = len(self.problem), self.solution.order.tolist()
        before = {int(self.nodes[task].station): task for task in order[: self.low]}
        after = {int(self.nodes[task].station): task for task in reversed(order[self.high :])}
        for station, own in enumerate(visits):
            edges = (
                before.get(station, count + station),
                after.get(station, count + len(visits) + station),
            )
            self.model.add_no_overlap([self._interval(unit, index, *edges) for unit, index in own])
            if own and self.searcher.facts["has_setups"]:
                self._circuit(station, own, *edges)

    def _until(self, closing: int) -> Any:
        limit = self.nodes[closing].must_start
        return self.horizon * 3 if limit == NEVER else self.whole(limit) + self.overrun

    def _interval(
        self, unit: list[int], option: int, opening: int, closing: int
    ) -> cp_model.IntervalVar:
        begin, done, chosen = self.times[unit[0]][0], self.times[unit[-1]][1], self.chosen[option]
        self.model.add(begin >= self.whole(self.nodes[opening].done)).only_enforce_if(chosen)
        self.model.add(done <= self._until(closing)).only_enforce_if(chosen)
        size: Any = self.whole(self.problem.options["minutes"][option])
        if unit[1:]:
            size = self.time(
                self.nodes[unit[-1]].done - self.nodes[unit[0]].done + self.nodes[unit[0]].minutes
            )
        return self.model.new_optional_interval_var(begin, size, done, chosen, "")

    def _circuit(
        self, station: int, visits: list[tuple[list[int], int]], opening: int, closing: int
    ) -> None:
        nodes, slots = self.nodes, self.problem.options["slot"]
        stops: list[tuple[Any, ...]] = [
            (
                closing,
                opening,
                self._until(closing),
                self.whole(nodes[opening].done),
                nodes[closing].slot,
                nodes[opening].slot,
            )
        ]
        stops += [
            (u[0], u[-1], self.times[u[0]][0], self.times[u[-1]][1], slots[i], slots[i])
            for u, i in visits
        ]
        following, arcs = nodes.next.tolist(), []
        for (a, (_, last, _, done, _, slot)), (b, (first, _, begin, _, next_slot, _)) in [
            *permutations(enumerate(stops), 2),
            ((0, stops[0]),) * 2,
        ]:
            arcs.append(
                (
                    a,
                    b,
                    arc := self.flag(following[last] == first and nodes[last].station == station),
                )
            )
            if a or b or nodes[closing].must_start < NEVER:
                self.model.add(
                    begin >= done + self.whole(self.problem.setup(station, slot, next_slot))
                ).only_enforce_if(arc)
        self.model.add_circuit(
            arcs + [(n, n, ~self.chosen[index]) for n, (_, index) in enumerate(visits, 1)]
        )

    def loads(self) -> list[Any]:
        """The processing time that the free tasks put on each station."""
        loads: list[Any] = [0] * len(self.problem.stations)
        for index, chosen in self.chosen.items():
            loads[self.station_of(index)] += (
                self.whole(self.problem.options["minutes"][index]) * chosen
            )
        return loads

    def _tardiness(self) -> Any:
        total: Any = 0
        for number, (due, weight, finish, _) in enumerate(self.searcher.graph.goals.tolist()):
            tasks = np.flatnonzero(self.problem.tasks["goal"] == number).tolist()
            if number and self.whole(due) < self.horizon:
                late = self.variable(
                    0,
                    self.horizon - self.whole(min(due, 0.0)),
                    self.whole(finish) - self.whole(due),
                )
                for task in tasks:
                    if task in self.times or self.is_whole:
                        end = (
                            self.times[task][3]
                            if task in self.times
                            else self.whole(self.nodes[task].end)
                        )
                        self.model.add(late >= end - self.whole(due))
                total += round(weight * 10) * late
        return total

    def _read(self, solver: cp_model.CpSolver) -> Solution:
        options, order, keys = (
            self.solution.options.copy(),
            self.solution.order.copy(),
            np.zeros(len(self.problem)),
        )
        for task in self.free:
            options[task] = next(
                index for index in self.options_of(task) if solver.value(self.chosen[index])
            )
            begin, done = (solver.value(each) / self.scale for each in self.times[task][:2])
            pauses = self.problem.pauses_of(self.station_of(options[task]))
            keys[task] = (
                begin
                + (pauses["end"] - pauses["start"])[pauses["local"] <= begin + 1e-6].sum()
                + 1e-5 * (done > begin)
            )
        keys = keys[[unit[0] for unit in self._grouped() for _ in unit]]
        order[self.low : self.high] = np.array(self.free, int)[np.argsort(keys, kind="stable")]
        return self.searcher.lay_out(Solution(options, order))

    def _grouped(self) -> list[list[int]]:
        together = self.problem.mode == "together"
        return [
            list(unit)
            for _, unit in groupby(self.free, lambda t: self.nodes[t].group if together else t)
        ]

    def solve(self, seconds: float, seed: int, workers: int, go_on: Go) -> Exact:
        """Least tardiness first, where there are goals, and then least makespan."""
        found, proven, bound = (
            self.searcher.lay_out(self.solution),
            self.is_whole and self.exact,
            0.0,
        )
        last, tardiness = found, self._tardiness()
        objectives = [self.overrun] if isinstance(tardiness, int) else [tardiness, self.overrun]
        for objective in objectives:
            self.model.minimize(objective)
            solver = new_solver(seconds / len(objectives), seed, workers)
            status = solve_until(solver, self.model, go_on)
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                return Exact(found, bound, False, last)
            proven = proven and status == cp_model.OPTIMAL
            found = min(last := self._read(solver), found, key=lambda each: each.cost)
            self.model.add(objective <= solver.value(objective))
            if self.is_whole and self.exact and len(objectives) == 1:
                bound = self.makespan + solver.best_objective_bound / self.scale
        return Exact(found, bound, proven, last)


def repair_window(
    searcher: Searcher,
    solution: Solution,
    rng: np.random.Generator,
    size: int,
    seconds: float,
    go_on: Go,
) -> Solution:
    """Large-neighbourhood search (Shaw): some tasks that are near in time are placed anew."""
    solution, group = in_time_order(searcher, solution), searcher.problem.tasks["group"]
    cuts = np.flatnonzero(np.diff(group[solution.order].astype(int), prepend=-1, append=-1))
    first = int(rng.integers(max(len(cuts) - size, 1)))
    model = ScheduleModel(
        searcher, solution, int(cuts[first]), int(cuts[min(first + size, len(cuts) - 1)])
    )
    return (
        model.solve(seconds, int(rng.integers(2**30)), 1, go_on).solution
        if model.free
        else solution
    )
