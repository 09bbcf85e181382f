"""A checked schedule by any method."""

from typing import NamedTuple

from planners.compute.budget import Budget
from planners.queued.crews import methods as crews
from planners.queued.portfolio import solve_problem
from planners.queued.problem.bounds import lower_bound
from planners.queued.problem.model import Problem
from planners.queued.rules import QUEUE_RULES, station_dispatcher_for
from planners.queued.tabu.searcher import Searcher
from twin.checker.faults import find_faults
from twin.errors import Failure
from twin.flows.queued.recording import recorded_run
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule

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
    plant: Plant, state: State, method: str, budget: Budget, hurry: bool = False
) -> Scheduled:
    problem, left_out = crews.crew_problem(plant, state, hurry)
    staffing, proven = None, False
    if not len(problem):
        return Scheduled(Schedule(), 0.0, not left_out, left_out)
    if method in QUEUE_RULES:
        schedule, bound = (
            recorded_run(plant, problem.state, station_dispatcher_for(plant, method))[1],
            lower_bound(problem),
        )
    elif plant.crewed:
        staffing = (crews.two_step if method == "two-step" else crews.joint)(problem, budget)
        schedule, bound = staffing.schedule, staffing.bound
    else:
        solution, bound, proven = solve_problem(problem, method, budget)
        schedule = Searcher(problem).schedule(solution)
    return Scheduled(schedule, bound, proven, left_out | checked(problem, schedule), staffing)
