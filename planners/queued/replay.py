"""The compiled twin of a queued plant: the schedule in force, run by rank with scatter.

When every station keeps its sequence, a run is just the heads of the disjunctive graph, with drawn
durations and with breakdowns as further pauses. It makes the same draws as the SimPy twin, and a
property test holds the two equal.
"""

from dataclasses import replace

import numpy as np

from planners.queued.formulation.calendars import stops_until
from planners.queued.formulation.model import formulate
from planners.queued.formulation.old_schedule import shifted_right
from planners.queued.problem.calendars import Calendar, packed_calendars
from planners.queued.problem.model import Problem
from planners.queued.tabu.searcher import Searcher
from twin.floor.finishes import completed_order_finish, waits_under_way
from twin.floor.stations import planned_stops
from twin.flows.queued import actions, lots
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
        self._randomness = randomness
        formulation = formulate(plant, state)
        self._state = formulation.state
        self._minutes_away = formulation.minutes_away
        self._problem = formulation.problem
        self._jobs = formulation.jobs
        self._draw_keys = [draw_key(job.id) for job in self._jobs]
        self._planned_stops = {
            name: stops_until(planned_stops(plant, state, name), state.now, formulation.far_ahead)
            for name in plant.work_stations
        }
        self._last_sublots = [job for job in self._jobs if job.is_last_step]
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
        task_finishes = searcher.nodes["end"] + searcher.nodes["lag"] + state.now
        for job, task_finish in zip(self._jobs, task_finishes.tolist(), strict=True):
            name = job.lot.order
            finish[name] = max(finish.get(name, state.orders[name].ready), task_finish)
        return self._outcome(finish, searcher.makespan, searcher.graph.loads.tolist())

    def _drawn_problem(self, randomness: Randomness) -> Problem:
        modes = self._problem.modes.copy()
        chosen = self._solution.modes
        minutes = np.array(self._drawn_minutes(randomness))
        is_outside = self._problem.is_outside[modes["resource"][chosen]]
        modes["duration"][chosen] = np.where(is_outside, 0.0, minutes)
        modes["lag"][chosen] += np.where(is_outside, minutes - self._minutes_away[chosen], 0.0)
        problem = replace(self._problem, modes=modes)
        if not randomness.breakdown_every_hours and not randomness.scripted:
            return problem
        resources = problem.resources.copy()
        pauses = packed_calendars(self._calendars_with_breakdowns(randomness), resources)
        return replace(problem, resources=resources, pauses=pauses)

    def _drawn_minutes(self, randomness: Randomness) -> list[float]:
        """For each task, its processing or its time away."""
        plant = self._plant
        state = self._state
        factors = [randomness.factor(key, 0) for key in self._draw_keys]
        planned = (self._problem.modes["duration"] + self._minutes_away)[self._solution.modes]
        durations: list[float] = (planned * factors).tolist()
        # The draw is for a whole sublot, of which one that is running has a part behind it.
        for task in np.flatnonzero(self._problem.tasks["begun"]).tolist():
            job = self._jobs[task]
            station = job.sublot.station
            if away := job.sublot.away:
                back = away.since + factors[task] * (away.until - away.since)
                durations[task] = max(back - state.now, 0.0)
            elif job.sublot.phase == "working" and station:
                whole = factors[task] * actions.expected_minutes(plant, job, station)
                durations[task] = max(whole - actions.spent(plant, state, station, state.now), 0.0)
        return durations

    def _calendars_with_breakdowns(self, randomness: Randomness) -> list[Calendar]:
        plant = self._plant
        state = self._state
        until = state.now + 3 * min(self._solution.cost, LONGEST_MAKESPAN)
        stops = {name: list(planned) for name, planned in self._planned_stops.items()}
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
        for job in self._last_sublots:
            good = job.sublot.left - job.sublot.planned_scrap
            finished += good
            earned += good * lots.earned_by_a_piece(plant, job.lot)
        left = {
            order.id: order.terms.quantity - order.finished
            for order in state.orders.values()
            if order.status != "cancelled" and order.id not in finish
        }
        makespan = max([makespan, *(at - state.now for at in waits_under_way(state).values())])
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
