"""A front of checked schedules by any method."""

from dataclasses import replace

import numpy as np

from planners.compute.budget import Budget
from planners.queued.crews.allocation import Allocation
from planners.queued.crews.rota import Rota
from planners.queued.methods import checked
from planners.queued.pareto.archive import Archive
from planners.queued.pareto.combined import combined_front
from planners.queued.pareto.swarms import SWARMS, swarm_front
from planners.queued.problem.model import Problem, problem_of
from planners.queued.quality import workloads
from planners.queued.tabu.searcher import Searcher
from twin.errors import bad_input
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule

Point = tuple[float, float, float]

METHODS = ("auto", *SWARMS)
PIN_TOLERANCE = 1e-4


def _without_due_dates(problem: Problem) -> Problem:
    """Only the goals of pins are left, of which each pinned task has its own."""
    tasks = problem.tasks.copy()
    pinned = np.flatnonzero(tasks["pinned"])
    goals = problem.goals[[0, *tasks["goal"][pinned]]]
    tasks["goal"] = 0
    tasks["goal"][pinned] = np.arange(1, len(goals))
    return replace(problem, tasks=tasks, goals=goals)


def _best_for_pins(problem: Problem, schedules: list[Schedule]) -> list[Schedule]:
    """Those in which pinned sublots are delayed least. A pin is not traded against anything."""
    pins = problem.state.pins
    pinned = {problem.works[index].id for index in np.flatnonzero(problem.tasks["pinned"])}
    delays = [
        sum(each.start - pins[each.job].start for each in schedule.operations if each.job in pinned)
        for schedule in schedules
    ]
    allowed = min(delays) + PIN_TOLERANCE
    return [schedule for schedule, delay in zip(schedules, delays, strict=True) if delay <= allowed]


def make_front(
    plant: Plant, state: State, method: str, budget: Budget, most: int = 1000
) -> list[tuple[Point, Schedule]]:
    """By makespan, and thinned out to `most` points. Due dates play no part, but pins do.

    With a roster, each point is staffed by the published allocation."""
    problem = problem_of(plant, state)
    if not len(problem):
        return [((0.0, 0.0, 0.0), Schedule())]
    problem = _without_due_dates(problem)
    found = (
        combined_front(problem, budget)
        if method == "auto"
        else swarm_front(problem, method, budget)
    )
    rota = Rota(problem) if plant.crewed else None
    searcher = Searcher(problem)
    schedules = [
        Allocation(rota, each).schedule if rota else searcher.schedule(each) for each in found
    ]
    whole = [each for each in schedules if len(each.operations) == len(problem)]
    if not whole:
        raise bad_input(
            "--pareto", "the roster cannot staff all the work", "Run `solve` without it to see why"
        )
    whole = _best_for_pins(problem, whole)
    loads, archive = [workloads(plant, state, each).values() for each in whole], Archive(most)
    points = [
        (each.end - state.now, sum(own), max(own)) for each, own in zip(whole, loads, strict=True)
    ]
    archive.add(np.array(points), np.arange(len(whole)))
    for index in archive.items:
        checked(problem, whole[index])
    return [
        (points[index], whole[index]) for index in sorted(archive.items, key=points.__getitem__)
    ]
