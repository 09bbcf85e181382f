"""A front of checked schedules by any method."""

from dataclasses import replace

import numpy as np

from planners.crews.allocation import Allocation
from planners.crews.rota import Rota
from planners.pareto.archive import Archive
from planners.pareto.combined import combined_front
from planners.pareto.swarms import SWARMS, swarm_front
from planners.schedule.methods import checked
from planners.schedule.problem import problem_of
from planners.schedule.quality import workloads
from planners.schedule.searcher import Searcher
from planners.schedule.solver import Effort
from twin.errors import bad_input
from twin.plant import Plant
from twin.schedule import Schedule
from twin.state import State

Point = tuple[float, float, float]

METHODS = ("auto", *SWARMS)


def make_front(
    plant: Plant, state: State, method: str, effort: Effort, most: int = 1000
) -> list[tuple[Point, Schedule]]:
    """By makespan, and thinned out to `most` points. Due dates play no part.

    With a roster, each point is staffed by the published allocation."""
    problem = problem_of(plant, state)
    if not len(problem):
        return [((0.0, 0.0, 0.0), Schedule())]
    problem.tasks["goal"] = 0
    problem = replace(problem, goals=problem.goals[:1])
    found = (
        combined_front(problem, effort)
        if method == "auto"
        else swarm_front(problem, method, effort)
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
