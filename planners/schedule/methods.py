"""A checked schedule by any method."""

from typing import NamedTuple

from planners.crews import methods as crews
from planners.dispatch.rules import QUEUE_RULES, control_for
from planners.schedule.bounds import lower_bound
from planners.schedule.problem import Problem
from planners.schedule.searcher import Searcher
from planners.schedule.solver import Effort, solve_problem
from twin.checker.operations import find_faults
from twin.errors import Failure
from twin.plant import Plant
from twin.queued.recording import recorded_run
from twin.schedule import Schedule
from twin.state import State

METHODS = ("auto", "tabu", "cp", *QUEUE_RULES)
CREW_METHODS = ("auto", "two-step", *QUEUE_RULES)


class Scheduled(NamedTuple):
    """`bound` is on the makespan. `left_out` gives, by order, why it is not wholly scheduled."""

    schedule: Schedule
    bound: float
    proven: bool
    left_out: dict[str, str]
    staffing: crews.Staffing | None = None


def checked(problem: Problem, schedule: Schedule) -> dict[str, str]:
    """The orders that the schedule leaves unfinished. No faulty schedule gets past this."""
    left_out = crews.left_unfinished(problem, schedule) if problem.plant.crewed else {}
    if faults := find_faults(problem.plant, problem.state, schedule, left_out):
        raise Failure(f"A fault in floortwin: the checker refused its schedule. {faults[0]}.")
    return left_out


def make_schedule(
    plant: Plant, state: State, method: str, effort: Effort, hurry: bool = False
) -> Scheduled:
    problem, left_out = crews.crew_problem(plant, state, hurry)
    staffing, proven = None, False
    if not len(problem):
        return Scheduled(Schedule(), 0.0, not left_out, left_out)
    if method in QUEUE_RULES:
        schedule, bound = (
            recorded_run(plant, problem.state, control_for(plant, method))[1],
            lower_bound(problem),
        )
    elif plant.crewed:
        staffing = (crews.two_step if method == "two-step" else crews.joint)(problem, effort)
        schedule, bound = staffing.schedule, staffing.bound
    else:
        solution, bound, proven = solve_problem(problem, method, effort)
        schedule = Searcher(problem).schedule(solution)
    return Scheduled(schedule, bound, proven, left_out | checked(problem, schedule), staffing)
