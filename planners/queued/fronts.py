"""A front of checked schedules by any method.

Its three objectives are the makespan, the total workload and the largest workload of a station.
"""

from dataclasses import replace

import numpy as np

from planners.compute.budget import Budget
from planners.queued.crews.solving import staffed_as_it_is
from planners.queued.formulation.closing import orders_past_closing
from planners.queued.formulation.model import Formulation, formulate
from planners.queued.methods import checked
from planners.queued.pareto.archive import Archive
from planners.queued.pareto.combined import combined_front
from planners.queued.pareto.swarms import SWARMS, swarm_front
from planners.queued.problem.features import REAL_SHOP, refuse_unsupported
from planners.queued.problem.model import NO_DUE_DATE, Problem, Solution
from planners.queued.quality import workloads
from planners.queued.tabu.searcher import Searcher
from twin.errors import bad_input
from twin.floor.finishes import schedule_finish
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule

Point = tuple[float, float, float]
"""The three objectives."""

METHODS = ("auto", *SWARMS)
SUPPORTS = REAL_SHOP
PIN_TOLERANCE = 1e-4


def make_front(
    plant: Plant, state: State, method: str, budget: Budget, most: int = 1000
) -> list[tuple[Point, Schedule]]:
    """Up to `most` schedules that no other dominates, the shortest first.

    Due dates play no part, but pins do. With a roster, each is staffed as it is.
    """
    formulation = formulate(plant, state)
    if not len(formulation.problem):
        return [((0.0, 0.0, 0.0), Schedule())]
    problem = _without_due_dates(formulation.problem)
    refuse_unsupported(problem, method, SUPPORTS)
    if method == "auto":
        solutions = combined_front(problem, budget)
    else:
        solutions = swarm_front(problem, method, budget)

    schedules = _best_for_pins(formulation, _whole_schedules(formulation, solutions))
    # Staffing can change which points dominate, so they go through an archive once more.
    points = [_point_of(plant, state, schedule) for schedule in schedules]
    archive = Archive(most)
    archive.add(np.array(points), np.arange(len(schedules)))
    front = [(points[index], schedules[index]) for index in archive.items]
    for _, schedule in front:
        checked(formulation, schedule)
    return sorted(front, key=lambda member: member[0])


def _without_due_dates(problem: Problem) -> Problem:
    """Only those of the pins are left, of which each pinned task has its own."""
    tasks = problem.tasks.copy()
    pinned = np.flatnonzero(tasks["pinned"])
    due_dates = problem.due_dates[[NO_DUE_DATE, *tasks["due_date"][pinned]]]
    tasks["due_date"] = NO_DUE_DATE
    tasks["due_date"][pinned] = np.arange(1, len(due_dates))
    return replace(problem, tasks=tasks, due_dates=due_dates)


def _whole_schedules(formulation: Formulation, solutions: list[Solution]) -> list[Schedule]:
    """The schedules of those solutions that can be staffed to their end."""
    problem = formulation.problem
    if problem.workforce is None:
        timetables = list(map(Searcher(problem).timetable, solutions))
    else:
        timetables = [staffed_as_it_is(problem, solution) for solution in solutions]
    whole = [timetable for timetable in timetables if len(timetable.order) == len(problem)]
    schedules = [formulation.schedule(timetable) for timetable in whole]
    schedules = [each for each in schedules if not orders_past_closing(formulation, each)]
    if not schedules:
        cause = "the roster cannot staff all the work" if not whole else "a station's shifts end"
        raise bad_input("--pareto", cause, "Run `solve` without it to see why")
    return schedules


def _best_for_pins(formulation: Formulation, schedules: list[Schedule]) -> list[Schedule]:
    """Those in which pinned sublots are delayed least. A pin is not traded against anything."""
    pins = formulation.state.pins
    is_pinned = formulation.problem.tasks["pinned"]
    pinned = {formulation.jobs[task].id for task in np.flatnonzero(is_pinned)}

    def delay(schedule: Schedule) -> float:
        operations = [operation for operation in schedule.operations if operation.job in pinned]
        return sum(operation.start - pins[operation.job].start for operation in operations)

    delays = [delay(schedule) for schedule in schedules]
    allowed = min(delays) + PIN_TOLERANCE
    return [schedule for schedule, own in zip(schedules, delays, strict=True) if own <= allowed]


def _point_of(plant: Plant, state: State, schedule: Schedule) -> Point:
    loads = workloads(plant, state, schedule).values()
    return schedule_finish(plant, state, schedule) - state.now, sum(loads), max(loads)
