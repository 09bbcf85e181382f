"""The compiled twin of a queued plant: the schedule in force, run by rank with scatter.

When every station keeps its sequence, a run is just the heads of the disjunctive graph, with drawn
durations and with breakdowns as further pauses. It makes the same draws as the SimPy twin, and a
property test holds the two equal.
"""

from dataclasses import replace

import numpy as np

from planners.queued.formulation.model import formulate
from planners.queued.problem.calendars import Calendar, packed_calendars
from planners.queued.problem.model import Problem
from planners.queued.replanning.shifting import shifted_right
from planners.queued.tabu.searcher import Searcher
from twin.floor.finishes import completed_order_finish
from twin.floor.stations import planned_stops
from twin.flows.queued import actions
from twin.flows.queued.measures import idle_percent
from twin.flows.queued.simulation import draw_key
from twin.plant.model import Plant
from twin.simulation.engine import station_changes
from twin.simulation.outcome import Outcome, percent
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.state.schedule import Schedule

LONGEST_MAKESPAN = 50_000
"""Breakdowns are drawn for three times the planned makespan, and at most three times this."""


class Replay:
    """Runs from one state, each with its own seed."""

    def __init__(self, plant: Plant, state: State, randomness: Randomness) -> None:
        self._plant = plant
        self._state = state
        self._randomness = randomness
        formulation = formulate(plant, state)
        self._problem = formulation.problem
        self._jobs = formulation.jobs
        self._draw_keys = [draw_key(job.id) for job in self._jobs]
        if self._jobs:
            in_force = (state.plan.schedule or Schedule()).sequenced()
            self._solution = shifted_right(formulation, in_force)

    def outcome(self, seed: int) -> Outcome:
        """The outcome of one run."""
        state = self._state
        finish = {
            order.id: completed_order_finish(order)
            for order in state.orders.values()
            if order.complete
        }
        if not self._jobs:
            return self._outcome(finish, 0.0, [0.0] * len(self._problem.resources))

        searcher = Searcher(self._drawn_problem(self._randomness.with_seed(seed)))
        searcher.lay_out(self._solution)
        task_finishes = searcher.nodes["end"] + searcher.nodes["final_lag"] + state.now
        for job, task_finish in zip(self._jobs, task_finishes.tolist(), strict=True):
            finish[job.lot.order] = max(finish.get(job.lot.order, 0.0), task_finish)
        return self._outcome(finish, searcher.makespan, searcher.graph.loads.tolist())

    def _drawn_problem(self, randomness: Randomness) -> Problem:
        modes = self._problem.modes.copy()
        modes["duration"][self._solution.modes] = self._drawn_durations(randomness)
        problem = replace(self._problem, modes=modes)
        if not randomness.breakdown_every_hours and not randomness.scripted:
            return problem
        resources = problem.resources.copy()
        pauses = packed_calendars(self._calendars_with_breakdowns(randomness), resources)
        return replace(problem, resources=resources, pauses=pauses)

    def _drawn_durations(self, randomness: Randomness) -> list[float]:
        plant = self._plant
        state = self._state
        factors = [randomness.factor(key, 0) for key in self._draw_keys]
        planned = self._problem.modes["duration"][self._solution.modes]
        durations: list[float] = (planned * factors).tolist()
        # The draw is for a whole sublot, of which one that is running has a part behind it.
        for task in np.flatnonzero(self._problem.tasks["begun"]).tolist():
            job = self._jobs[task]
            station = job.sublot.station
            if job.sublot.phase == "working" and station:
                whole = factors[task] * actions.expected_minutes(plant, job, station)
                durations[task] = max(whole - actions.spent(plant, state, station, state.now), 0.0)
        return durations

    def _calendars_with_breakdowns(self, randomness: Randomness) -> list[Calendar]:
        plant = self._plant
        state = self._state
        until = state.now + 3 * min(self._solution.cost, LONGEST_MAKESPAN)
        stops = {name: list(planned_stops(plant, state, name)) for name in plant.work_stations}
        down_since = dict.fromkeys(plant.work_stations, state.now)
        for change in station_changes(plant, state, randomness, until):
            if change.goes_down:
                down_since[change.station] = change.at
            else:
                stops[change.station].append((down_since[change.station], change.at))
        return [Calendar.closed_in(spans, origin=state.now) for spans in stops.values()]

    def _outcome(self, finish: dict[str, float], makespan: float, loads: list[float]) -> Outcome:
        plant = self._plant
        state = self._state
        finished = 0
        earned = 0.0
        left = {}
        for order in state.orders.values():
            if order.status == "cancelled":
                continue
            lacking = order.terms.quantity - order.finished
            if order.id not in finish:
                left[order.id] = lacking
            elif lacking:
                finished += lacking
                earned += lacking * plant.standard_minutes[order.terms.product]
        utilisation = {
            name: percent(load, makespan)
            for name, load in zip(plant.work_stations, loads, strict=True)
        }
        return Outcome(
            start=state.now,
            finished=finished,
            earned_minutes=earned,
            end=state.now + makespan,
            waiting_percent=idle_percent(utilisation),
            utilisation=utilisation,
            finish=finish,
            left=left,
            released={},
            remaining={},
        )
