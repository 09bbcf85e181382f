"""A front of checked schedules by any method."""

from dataclasses import replace

from planners.crews.allocation import Allocation
from planners.crews.rota import Rota
from planners.pareto.combined import combined_front
from planners.pareto.swarms import SWARMS, swarm_front
from planners.schedule.methods import checked
from planners.schedule.problem import problem_of
from planners.schedule.searcher import Searcher
from planners.schedule.solver import Effort
from twin.plant import Plant
from twin.schedule import Schedule
from twin.state import State

METHODS = ("auto", *SWARMS)


def make_front(plant: Plant, state: State, method: str, effort: Effort) -> list[Schedule]:
    """Due dates play no part. With a roster, each point is staffed by the published allocation."""
    problem = problem_of(plant, state)
    if not len(problem):
        return [Schedule()]
    problem.tasks["goal"] = 0
    problem = replace(problem, goals=problem.goals[:1])
    found = combined_front(problem, effort) if method == "auto" else swarm_front(problem, method, effort)
    rota = Rota(problem) if plant.crewed else None
    searcher = Searcher(problem)
    schedules = [Allocation(rota, each).schedule if rota else searcher.schedule(each) for each in found]
    return [schedule for schedule in schedules if not checked(problem, schedule)]
