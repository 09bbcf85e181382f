"""The two methods for a plain workforce: the published two steps, and the joint search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planners.compute import stopwatch
from planners.compute.budget import Budget
from planners.compute.records import Array
from planners.queued.crews.allocation import allocated
from planners.queued.crews.annealing import Annealer, AnnealingParams, annealed, best_ranked
from planners.queued.crews.periods import labour_bound
from planners.queued.portfolio import solve_problem
from planners.queued.problem.bounds import least_setup_minutes, lower_bound
from planners.queued.problem.model import Problem, Solution, Timetable
from planners.queued.problem.precedence import Placements
from planners.queued.tabu.greedy import first_solution
from planners.queued.tabu.searcher import Searcher
from twin.times import NEVER

SEQUENCING_SHARE = 0.12
"""The share of the joint search's time that goes to sequencing without workers."""
ANNEALING_SECONDS_PER_TASK = 0.25
"""A small problem needs no more than this, whatever the time limit."""


class Bracket(NamedTuple):
    """The makespans between which a staffing of the same sequences should lie."""

    without_workers: float
    """With workers to spare."""
    without_parallel: float | None
    """With neither pairs nor teams. None if the roster then runs out."""


class Staffed(NamedTuple):
    """What a method found."""

    timetables: list[Timetable]
    """The candidates. The caller takes the best."""
    bracket: Bracket | None
    """None where the published allocation does not apply."""
    bound: float
    """On the makespan of any schedule."""
    proven: bool = False


def staffed_bound(problem: Problem) -> float:
    """A makespan that neither the resources nor the workers can beat."""
    workforce = problem.workforce
    assert workforce is not None
    tended = problem.modes["duration"] * workforce.crew_sizes
    work = float(np.minimum.reduceat(tended, problem.tasks["first_mode"]).sum())
    return max(labour_bound(workforce, work + least_setup_minutes(problem)), lower_bound(problem))


def _staffed(problem: Problem, sequences: Solution, timetable: Timetable) -> Staffed:
    searcher = Searcher(problem)
    searcher.lay_out(sequences)
    singly = allocated(problem, sequences, parallel=False)
    without_parallel = None
    if len(singly.order) == len(problem):
        without_parallel = float((singly.ends + problem.modes["lag"][singly.modes]).max())
    return Staffed(
        [timetable], Bracket(searcher.makespan, without_parallel), staffed_bound(problem)
    )


def staffed_as_it_is(problem: Problem, solution: Solution) -> Timetable:
    """Staff the sequences without any search. The published allocation does so where it can."""
    assert problem.workforce is not None
    if problem.workforce.is_plain:
        return allocated(problem, solution)
    return Annealer(problem, best_ranked(problem, [solution]), seed=0).timetable()


def _stage_problem(problem: Problem, indexes: Array, staffed: Timetable | None) -> Problem:
    """The problem of some tasks alone, which are one step of each lot. It has no arcs.

    Their releases, and the times from which the resources are free, follow from what is `staffed`.
    """
    ended = Placements(problem, unplaced_end=-NEVER)
    resources = problem.resources.copy()
    if staffed is not None:
        for task in staffed.order.tolist():  # In order of their ends.
            resource = problem.mode_rows[staffed.modes[task]].resource
            end = float(staffed.ends[task])
            ended.place(task, staffed.modes[task], end)
            resources["busy_for"][resource] = problem.calendars[resource].to_local(end)

    mode_indexes = np.flatnonzero(np.isin(problem.task_of_mode, indexes))
    modes = problem.modes[mode_indexes]
    modes["release"] = [
        ended.earliest_start(problem.task_of_mode[mode], mode) for mode in mode_indexes.tolist()
    ]

    tasks = problem.tasks[indexes]
    mode_counts = problem.mode_counts[indexes]
    tasks["end_mode"] = mode_counts.cumsum()
    tasks["first_mode"] = tasks["end_mode"] - mode_counts
    for name in ("first_predecessor", "end_predecessor", "first_successor", "end_successor"):
        tasks[name] = 0

    whole_lots, first_tasks, lot_of = np.unique(
        tasks["lot"], return_index=True, return_inverse=True
    )
    tasks["lot"] = tasks["group"] = lot_of
    lots = problem.lots[whole_lots]
    lots["first_task"] = first_tasks
    lots["end_task"] = [*first_tasks[1:], len(tasks)]
    return replace(
        problem,
        tasks=tasks,
        modes=modes,
        arcs=problem.arcs[:0],
        lots=lots,
        resources=resources,
        workforce=None,
    )


def two_step(problem: Problem, budget: Budget) -> Staffed:
    """The published method: stage by stage, CP sequences the machines and workers are allocated.

    When a stage is staffed, it is known when the next one gets its pieces.
    """
    stages = np.unique(problem.tasks["stage"]).tolist()
    modes = problem.tasks["first_mode"].copy()
    order: list[int] = []
    staffed = None
    for done, stage in enumerate(stages):
        indexes = np.flatnonzero(problem.tasks["stage"] == stage)
        part = _stage_problem(problem, indexes, staffed)
        found = solve_problem(part, "cp", budget.part(1 / len(stages), done / len(stages))).solution
        modes[indexes] += found.modes - part.tasks["first_mode"]
        order += indexes[found.order].tolist()
        staffed = allocated(problem, Solution(modes, np.array(order)))
    assert staffed is not None
    return _staffed(problem, Solution(modes, np.array(order)), staffed)


def joint(problem: Problem, budget: Budget) -> Staffed:
    """The default: sequence without workers, then search sequences and staffing together.

    The published allocation of the first sequences is a candidate too.
    """
    # The kernels are compiled, if need be, before the time counts.
    Annealer(problem, Searcher(problem).in_time_order(first_solution(problem, 0)), seed=0)
    began = stopwatch.now()
    sequences = solve_problem(problem, "auto", budget.part(SEQUENCING_SHARE)).solution
    published = _staffed(problem, sequences, allocated(problem, sequences))

    used = min((stopwatch.now() - began) / budget.seconds, 0.9)
    needed = min(len(problem) * ANNEALING_SECONDS_PER_TASK / budget.seconds, 1.0)
    rest = budget.part((1 - used) * needed, used)
    searched = annealed(problem, sequences, rest, AnnealingParams()).timetable()
    return published._replace(timetables=[*published.timetables, searched])
