"""A checked schedule by any method: the solvers of `SOLVERS`, or a dispatch rule in the twin."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from planners.compute.budget import Budget
from planners.queued.crews.ranked import by_cp, by_search
from planners.queued.crews.solving import Bracket, Staffed, joint, staffed_as_it_is, two_step
from planners.queued.formulation.closing import orders_past_closing
from planners.queued.formulation.left_out import (
    formulate_staffable,
    unfinished_orders,
    without_orders,
)
from planners.queued.formulation.model import Formulation
from planners.queued.formulation.old_schedule import shifted_right
from planners.queued.portfolio import solve_problem
from planners.queued.problem.bounds import lower_bound
from planners.queued.problem.features import (
    PLAIN_ROSTER,
    REAL_SHOP,
    WITHOUT_ROSTER,
    Feature,
    refuse_unsupported,
)
from planners.queued.problem.model import Problem, Timetable
from planners.queued.quality import merit
from planners.queued.rules import QUEUE_RULES, station_dispatcher_for
from planners.queued.tabu.searcher import Searcher
from twin.checker.faults import find_faults
from twin.errors import Failure
from twin.flows.queued.recording import recorded_run
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule


class Found(NamedTuple):
    """What a solver gives."""

    timetables: list[Timetable]
    """One or more candidates, of which the best is taken."""
    bound: float
    """On the makespan."""
    proven: bool = False
    bracket: Bracket | None = None


class Solver(NamedTuple):
    """A way to solve a problem, and the features that it supports. It is refused any other."""

    solve: Callable[[Problem, Budget], Found]
    supports: frozenset[Feature]
    needs_workforce: bool = False


def _sequenced(method: str, problem: Problem, budget: Budget) -> Found:
    solved = solve_problem(problem, method, budget)
    return Found([Searcher(problem).timetable(solved.solution)], solved.bound, solved.proven)


def _staffed(
    method: Callable[[Problem, Budget], Staffed], problem: Problem, budget: Budget
) -> Found:
    staffed = method(problem, budget)
    return Found(staffed.timetables, staffed.bound, staffed.proven, staffed.bracket)


def _auto(problem: Problem, budget: Budget) -> Found:
    if problem.workforce is None:
        return _sequenced("auto", problem, budget)
    return _staffed(joint if problem.workforce.is_plain else by_search, problem, budget)


def _cp(problem: Problem, budget: Budget) -> Found:
    if problem.workforce is None:
        return _sequenced("cp", problem, budget)
    return _staffed(by_cp, problem, budget)


SOLVERS = {
    "auto": Solver(_auto, REAL_SHOP),
    "tabu": Solver(partial(_sequenced, "tabu"), WITHOUT_ROSTER),
    "cp": Solver(_cp, REAL_SHOP),
    "two-step": Solver(partial(_staffed, two_step), PLAIN_ROSTER, needs_workforce=True),
}


def methods_for(plant: Plant) -> tuple[str, ...]:
    """The names of the methods that a plant can choose from. The first is the default."""
    if plant.crewed:
        names = [name for name, solver in SOLVERS.items() if Feature.WORKFORCE in solver.supports]
    else:
        names = [name for name, solver in SOLVERS.items() if not solver.needs_workforce]
    return (*names, *QUEUE_RULES)


class Scheduled(NamedTuple):
    """A schedule that the checker has passed."""

    schedule: Schedule
    bound: float
    """On the makespan."""
    proven: bool
    left_out: dict[str, str]
    """For each order that is not wholly scheduled, the reason."""
    bracket: Bracket | None = None


def checked(formulation: Formulation, schedule: Schedule) -> dict[str, str]:
    """Have the checker pass a schedule, or fail. Gives the orders that it leaves unfinished."""
    plant = formulation.plant
    may_run_out = plant.crewed or plant.hours.close_for_good
    left_out = unfinished_orders(formulation, schedule) if may_run_out else {}
    if faults := find_faults(plant, formulation.true_state, schedule, left_out):
        raise Failure(f"A fault in floortwin: the checker refused its schedule. {faults[0]}.")
    return left_out


def within_hours(
    formulation: Formulation, schedule: Schedule
) -> tuple[Formulation, Schedule, dict[str, str]]:
    """The schedule without the orders that it plans after the last shift of a station.

    Also gives the formulation that it is a schedule of, and those orders with their reasons.
    """
    left_out: dict[str, str] = {}
    while past_closing := orders_past_closing(formulation, schedule):
        left_out |= past_closing
        formulation = without_orders(formulation.plant, formulation.true_state, past_closing)
        problem = formulation.problem
        if not len(problem):
            return formulation, Schedule(), left_out
        solution = shifted_right(formulation, schedule.sequenced())
        if problem.workforce is None:
            schedule = formulation.schedule(Searcher(problem).timetable(solution))
        else:
            schedule = formulation.schedule(staffed_as_it_is(problem, solution))
    return formulation, schedule, left_out


def schedule_by_rule(formulation: Formulation, rule: str) -> Schedule:
    """What the stations do in the twin under a dispatch rule, without scatter."""
    plant = formulation.plant
    _, schedule = recorded_run(plant, formulation.state, station_dispatcher_for(plant, rule))
    return schedule


def make_schedule(
    plant: Plant, state: State, method: str, budget: Budget, hurry: bool = False
) -> Scheduled:
    """Schedule all that is left to do. See `formulate` for `hurry`."""
    formulation, left_out = formulate_staffable(plant, state, hurry)
    problem = formulation.problem
    if not len(problem):
        return Scheduled(Schedule(), 0.0, proven=not left_out, left_out=left_out)

    if method in QUEUE_RULES:
        schedule = schedule_by_rule(formulation, method)
        found = Found([], lower_bound(problem))
    else:
        solver = SOLVERS[method]
        refuse_unsupported(problem, method, solver.supports)
        found = solver.solve(problem, budget)
        schedule, *others = map(formulation.schedule, found.timetables)
        if others:
            schedule = min(schedule, *others, key=partial(merit, plant, formulation.state))
    formulation, schedule, past_closing = within_hours(formulation, schedule)
    left_out |= past_closing | checked(formulation, schedule)
    proven = found.proven and not past_closing
    return Scheduled(schedule, found.bound, proven, left_out, found.bracket)
