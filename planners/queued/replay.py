"""The schedule in force run by rank with scatter, on the compiled graph."""

from dataclasses import replace

import numpy as np

from planners.queued.problem.model import PAUSE, Problem, pause_rows, problem_of
from planners.queued.repair import rolling
from planners.queued.tabu.searcher import Searcher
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
from twin.times import merged


def _with_breakdowns(problem: Problem, randomness: Randomness, end: float) -> Problem:
    plant, state, stations, pauses = (
        problem.plant,
        problem.state,
        problem.stations.copy(),
        list[tuple[float, ...]](),
    )
    edges = {name: [state.now] * bool(state.station(name).outage) for name in plant.work_stations}
    for at, _, name in station_changes(plant, state, randomness, end):
        edges[name].append(at)
    for number, (name, own) in enumerate(edges.items()):
        rows = pause_rows(
            merged([*planned_stops(plant, state, name), *zip(own[::2], own[1::2], strict=True)]),
            state.now,
        )
        stations["first_pause"][number], stations["end_pause"][number] = (
            len(pauses),
            len(pauses) + len(rows) - 1,
        )
        pauses += rows
    return replace(problem, stations=stations, pauses=np.array(pauses, PAUSE))


class Replay:
    def __init__(self, plant: Plant, state: State, randomness: Randomness) -> None:
        self.problem, self.randomness = problem_of(plant, state), randomness
        if len(self.problem):
            self.solution = rolling.right_shift(
                self.problem, (state.plan.schedule or Schedule()).sequenced()
            )
        self._keys = [draw_key(work.id) for work in self.problem.works]

    def _minutes(self, randomness: Randomness) -> list[float]:
        problem, plant, state = self.problem, self.problem.plant, self.problem.state
        minutes = problem.options["minutes"][self.solution.options].tolist()
        factors = [randomness.factor(key, 0) for key in self._keys]
        for index in np.flatnonzero(problem.tasks["fixed"]).tolist():
            if (work := problem.works[index]).sublot.phase == "working" and (
                name := work.sublot.station
            ):
                whole = factors[index] * actions.expected_minutes(plant, work, name)
                minutes[index], factors[index] = (
                    max(whole - actions.spent(plant, state, name, state.now), 0.0),
                    1.0,
                )
        return [each * factor for each, factor in zip(minutes, factors, strict=True)]

    def outcome(self, seed: int) -> Outcome:
        problem, plant, state, randomness = (
            self.problem,
            self.problem.plant,
            self.problem.state,
            self.randomness.with_seed(seed),
        )
        finish = {order.id: order.changed for order in state.orders.values() if order.complete}
        span, loads = 0.0, [0.0] * len(problem.stations)
        if len(problem):
            options = problem.options.copy()
            options["minutes"][self.solution.options] = self._minutes(randomness)
            if randomness.breakdown_every_hours or randomness.scripted:
                problem = _with_breakdowns(
                    problem, randomness, state.now + 3 * min(self.solution.cost, 50_000)
                )
            searcher = Searcher(replace(problem, options=options))
            searcher.lay_out(self.solution)
            span, loads = float(searcher.facts["makespan"]), searcher.graph.loads.tolist()
            for work, end in zip(
                problem.works, (searcher.nodes["end"] + state.now).tolist(), strict=True
            ):
                finish[work.lot.order] = max(finish.get(work.lot.order, 0.0), end)
        lacking = {
            o.id: o.terms.quantity - o.finished
            for o in state.orders.values()
            if o.status != "cancelled"
        }
        made = {name: count for name, count in lacking.items() if name in finish}
        use = {
            name: percent(load, span) for name, load in zip(plant.work_stations, loads, strict=True)
        }
        return Outcome(
            start=state.now,
            finished=sum(made.values()),
            earned_minutes=sum(
                n * plant.standard_minutes[state.orders[name].terms.product]
                for name, n in made.items()
                if n
            ),
            end=state.now + span,
            waiting_percent=idle_percent(use),
            utilisation=use,
            finish=finish,
            left={name: count for name, count in lacking.items() if name not in finish},
            released={},
            remaining={},
        )
