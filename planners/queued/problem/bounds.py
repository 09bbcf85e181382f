"""Makespans that no schedule can beat.

Two classic bounds are used. The longest chain of tasks must be run, however many resources there
are. And a set of resources must do all the work that no other can do: it cannot begin before the
least head of that work, and the least tail follows. This is Carlier's bound for one machine and for
parallel machines, here with calendars.
"""

import math
from typing import NamedTuple

import numpy as np

from planners.queued.problem.model import Problem
from planners.queued.problem.precedence import least_heads, least_tails

FLOAT_NOISE = 1e-7
"""The minutes by which a difference of two instants may be off."""
SCALES = (1, 10, 100, 1000)
BUSIEST_SETS = 30
"""So many sets of resources are tried, beside the set of all."""


class Scale(NamedTuple):
    """What the problem's times are multiplied by to make them whole numbers."""

    factor: int
    is_exact: bool
    """If not, they have more decimals than the largest factor removes."""


def scale_of(problem: Problem) -> Scale:
    """The least scale that fits all the problem's times."""
    times = np.concatenate(
        [
            problem.modes["duration"],
            problem.modes["release"],
            problem.modes["lag"],
            problem.resources["busy_for"],
            problem.due_dates["time"],
            problem.setups.all_minutes(),
            problem.travel.ravel(),
            problem.pauses["start"],
            problem.pauses["end"],
        ]
    )
    times = times[np.isfinite(times)]
    for factor in SCALES:
        if np.allclose(times, np.round(times * factor) / factor, rtol=0, atol=FLOAT_NOISE):
            return Scale(factor, is_exact=True)
    return Scale(SCALES[-1], is_exact=False)


def least_setup_minutes(problem: Problem) -> float:
    """The minutes of setups that every schedule has.

    Some resource must change to each step of each product at least once, and that takes at least
    the cheapest setup into it. Only the first task of each resource may go without.
    """
    if not problem.setups.exist:
        return 0.0
    cheapest_into = [table.cheapest_into().tolist() for table in problem.setups.tables]
    steps = problem.tasks["routing_step"][problem.task_of_mode].tolist()
    resources = problem.modes["resource"].tolist()
    families = problem.modes["family"].tolist()
    cheapest: dict[int, float] = {}
    for step, resource, family in zip(steps, resources, families, strict=True):
        minutes = cheapest_into[resource][family]
        if minutes == math.inf:  # The resource has no other family to come from.
            minutes = 0.0
        cheapest[step] = min(cheapest.get(step, math.inf), minutes)
    dearest_first = sorted(cheapest.values(), reverse=True)
    return math.fsum(dearest_first[len(problem.resources) :])


def lower_bound(problem: Problem) -> float:
    """The larger of the two bounds, rounded up to what the problem's times can add up to."""
    durations = problem.shortest_durations
    heads = least_heads(problem)
    tails = least_tails(problem)
    bound = float(max((heads + durations + tails).max(), (heads + problem.shortest_spans).max()))

    tasks_by_set: dict[frozenset[int], list[int]] = {}
    for task in range(len(problem)):
        tasks_by_set.setdefault(frozenset(problem.resources_for(task)), []).append(task)

    def mean_load(resources: frozenset[int]) -> float:
        return float(durations[tasks_by_set[resources]].sum()) / len(resources)

    every_resource = frozenset(problem.modes["resource"].tolist())
    busiest = sorted(tasks_by_set, key=mean_load, reverse=True)[:BUSIEST_SETS]
    for resources in [every_resource, *busiest]:
        tasks = [task for able, own in tasks_by_set.items() if able <= resources for task in own]
        work = float(durations[tasks].sum())
        if resources is every_resource:
            work += least_setup_minutes(problem)
        start = float(heads[tasks].min())
        tail = float(tails[tasks].min())
        end = _when_done(problem, resources, work, start, not_before=max(bound - tail, start))
        bound = max(bound, end + tail)

    scale = scale_of(problem)
    if scale.is_exact:
        return math.ceil(bound * scale.factor - 1e-3) / scale.factor
    return bound


def _when_done(
    problem: Problem, resources: frozenset[int], work: float, start: float, not_before: float
) -> float:
    """A time before which the resources cannot have been open for `work` minutes since `start`.

    Each round adds what the missing work would take if no resource paused. So it never overshoots,
    and the result is a bound even if the rounds run out.
    """
    calendars = [problem.calendars[resource] for resource in resources]
    end = not_before
    for _ in range(100):
        missing = work - sum(calendar.open_minutes(start, end) for calendar in calendars)
        if missing < 1e-6:
            break
        end += missing / len(resources)
    return end
