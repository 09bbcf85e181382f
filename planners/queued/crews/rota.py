"""Who is there when, and what each may do, for the planners of crews."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planners.compute.compiled import record
from planners.compute.records import Array
from planners.queued.problem.model import Problem
from twin.floor.shifts import crew, horizon
from twin.flows.queued.tending import day_of, may_tend, speed, speed_cap, tending_groups
from twin.plant.calendar import Shift
from twin.state.schedule import Operation, Schedule, Tending, TendingMode, joined
from twin.times import Span, gaps, next_open, work_between

PERIOD = record("start end before")
LEAST_MINUTES = 1e-3
"""Even a task of no length needs someone there for a moment."""


class Duty(NamedTuple):
    """One shift from now on, in the problem's minutes. `spans` are when each worker is there."""

    shift: Shift
    start: float
    end: float
    day: int
    spans: dict[int, tuple[Span, ...]]
    teams: list[int]


class Rota:
    """Days count from 1, which is the day before the first shift. In a period nobody comes or
    goes; `before` is the staffed time before it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, plant, state = problem, problem.plant, problem.state
        self.workers = list(plant.workers)
        stations, crews = (
            {name: k for k, name in enumerate(plant.work_stations)},
            tending_groups(plant),
        )
        self.pairs, self.cells = (
            np.array(
                [
                    [stations[name] for name in each]
                    for each in groups
                    if set(each) <= stations.keys()
                ],
                int,
            ).reshape(-1, size)
            for groups, size in ((crews.pairs, 2), (crews.cells, 4))
        )
        self.teams = np.array(
            [list(map(self.workers.index, team)) for team in crews.teams], int
        ).reshape(-1, 3)
        shifts = horizon(plant, state)
        self._day_zero = day_of(plant, shifts[0]) - 2 if shifts else 0
        self.duties = [duty for shift in shifts if (duty := self._duty(shift)).spans]
        self.days = max((duty.day for duty in self.duties), default=0) + 2
        self.was_parallel = np.zeros((len(self.workers), self.days), np.int8)
        for number, name in enumerate(self.workers):
            days = [day - self._day_zero for day in state.worker(name).parallel_days]
            self.was_parallel[number, [day for day in days if 0 < day < self.days]] = 1
        products = list(dict.fromkeys(work.lot.product for work in problem.works))
        self.product_of = np.array(
            [products.index(work.lot.product) for work in problem.works], int
        )
        self.able = np.array(
            [
                [[may_tend(plant, w, p, setup) for w in self.workers] for p in products]
                for setup in (False, True)
            ]
        )
        self.setters = np.array([plant.workers[name].setup for name in self.workers])
        places = zip(problem.owners.tolist(), problem.options["station"].tolist(), strict=True)
        self.speeds = np.array(
            [
                speed(plant, plant.work_stations[k], problem.works[task].step_key)
                for task, k in places
            ]
        )
        self.cap = speed_cap(plant)

    def _duty(self, shift: Shift) -> Duty:
        plant, state, now = self.problem.plant, self.problem.state, self.problem.state.now
        start, spans = max(shift.start, now), {}
        for name in crew(plant, state, shift):
            if there := gaps(state.worker(name).absences, start, shift.end):
                spans[self.workers.index(name)] = tuple((a - now, b - now) for a, b in there)
        whole = {
            number for number, there in spans.items() if there == ((start - now, shift.end - now),)
        }
        teams = [number for number, team in enumerate(self.teams.tolist()) if whole >= set(team)]
        return Duty(
            shift, start - now, shift.end - now, day_of(plant, shift) - self._day_zero, spans, teams
        )

    def periods(self) -> tuple[Array, Array, Array]:
        """The periods; each worker's day in them, or 0; and until when each team could stay.

        If nobody comes there is one period of no length, since the kernels need at least one."""
        now = self.problem.state.now
        breaks = [tuple((a - now, b - now) for a, b in duty.shift.breaks) for duty in self.duties]
        spans = [
            span
            for duty, own in zip(self.duties, breaks, strict=True)
            for there in (own, *duty.spans.values())
            for span in there
        ]
        edges = list(pairwise(sorted({max(edge, 0.0) for span in spans for edge in span})))
        edges = edges or [(0.0, 0.0)]
        starts = np.array([start for start, _ in edges])
        present, stays = (
            np.zeros((len(edges), len(self.workers)), int),
            np.zeros((len(edges), len(self.teams))),
        )
        for duty, own in zip(self.duties, breaks, strict=True):
            stays[np.searchsorted(starts, duty.start), duty.teams] = duty.end
            for worker, there in duty.spans.items():
                for start, end in (piece for span in there for piece in gaps(own, *span)):
                    present[
                        np.searchsorted(starts, start) : np.searchsorted(starts, end), worker
                    ] = duty.day
        lengths = np.diff(np.array(edges).reshape(-1, 2)).ravel() * present.any(axis=1)
        rows = [
            (*edge, before) for edge, before in zip(edges, lengths.cumsum() - lengths, strict=True)
        ]
        return np.array(rows, PERIOD), present, stays

    def schedule(
        self, options: Array, times: Array, posts: list[tuple[int, int, float, float, TendingMode]]
    ) -> Schedule:
        """From each task's start of setup, start and end (or NaN), and who stood where."""
        problem, now, names = self.problem, self.problem.state.now, self.problem.plant.work_stations
        operations = []
        for index in np.argsort(times[:, 2], kind="stable").tolist():
            work, (setup, start, end) = problem.works[index], (times[index] + now).tolist()
            if not np.isnan(end):
                what = (
                    work.lot.order,
                    work.step,
                    work.number,
                    work.sublot.left,
                    names[problem.options["station"][options[index]]],
                )
                operations.append(
                    Operation(
                        *what, None if np.isnan(setup) else setup, start, end, work.lot.serial
                    )
                )
        rows = [
            Tending(self.workers[w], names[k], now + start, now + end, mode)
            for w, k, start, end, mode in posts
        ]
        return Schedule(operations, joined(rows, {now + duty.start for duty in self.duties}))

    def capacity(self, until: float) -> float:
        """The most minutes of tending before `until`, if every pair and team could be used."""
        now, total = self.problem.state.now, 0.0
        in_team = set(self.teams.ravel().tolist()) if len(self.cells) else set()
        minutes = np.zeros((len(self.workers), self.days))
        for duty in self.duties:
            for worker, there in duty.spans.items():
                ends = (
                    (next_open(now + a, duty.shift.breaks), now + min(b, until)) for a, b in there
                )
                minutes[worker, duty.day] += sum(
                    work_between(*span, duty.shift.breaks) for span in ends
                )
        for worker, days in enumerate(minutes.tolist()):
            plain, doubled = 4 / 3 if worker in in_team else 1.0, 2.0 if len(self.pairs) else 0.0
            rested = tired = 0.0
            for day in days:
                rested, tired = max(rested, tired) + plain * day, rested + doubled * day
            total += max(rested, tired)
        return total

    def labour_bound(self, work: float) -> float:
        """The earliest moment by which the roster can have tended `work` minutes."""
        low, high = 0.0, max((duty.end for duty in self.duties), default=0.0)
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (middle, high) if self.capacity(middle) < work else (low, middle)
        return low
