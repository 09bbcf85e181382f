"""A checked schedule by any method: the solvers of `SOLVERS`, or a dispatch rule in the twin."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from planners.compute.budget import Budget
from planners.queued.crews.solving import Bracket, Staffed, joint, two_step
from planners.queued.formulation.left_out import formulate_staffable, unfinished_orders
from planners.queued.formulation.model import Formulation
from planners.queued.portfolio import solve_problem
from planners.queued.problem.bounds import lower_bound
from planners.queued.problem.features import FLEXIBLE_JOB_SHOP, Feature, refuse_unsupported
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
    return Found(staffed.timetables, staffed.bound, bracket=staffed.bracket)


def _auto(problem: Problem, budget: Budget) -> Found:
    if problem.workforce is None:
        return _sequenced("auto", problem, budget)
    return _staffed(joint, problem, budget)


_WITH_WORKFORCE = FLEXIBLE_JOB_SHOP | {Feature.WORKFORCE}

SOLVERS = {
    "auto": Solver(_auto, _WITH_WORKFORCE),
    "tabu": Solver(partial(_sequenced, "tabu"), FLEXIBLE_JOB_SHOP),
    "cp": Solver(partial(_sequenced, "cp"), FLEXIBLE_JOB_SHOP),
    "two-step": Solver(partial(_staffed, two_step), _WITH_WORKFORCE, needs_workforce=True),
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
    left_out = unfinished_orders(formulation, schedule) if plant.crewed else {}
    if faults := find_faults(plant, formulation.state, schedule, left_out):
        raise Failure(f"A fault in floortwin: the checker refused its schedule. {faults[0]}.")
    return left_out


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
    left_out |= checked(formulation, schedule)
    return Scheduled(schedule, found.bound, found.proven, left_out, found.bracket)
