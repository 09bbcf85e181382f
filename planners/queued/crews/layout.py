"""The records and arrays that the compiled decoder works on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planners.compute.compiled import inlined
from planners.compute.records import Array
from planners.queued.problem.model import Timetable
from planners.queued.problem.workforce import Post
from twin.state.schedule import TendingMode

NOBODY = -1
"""In place of a worker, a team, a resource or a task."""

IDLE, RUNS, SETS_UP, RUNS_ALONE = range(4)
"""What a machine could do now if it were tended, or for the last, does without a worker."""

TENDING_MODES: tuple[TendingMode, ...] = ("single", "parallel", "team")
SINGLE, PARALLEL, TEAM = range(3)

SETUP_START, START, END = range(3)
"""The columns of an array of tasks' times."""


@dataclass
class Progress:
    """A task in the decoder's simulation. Its times are NEVER until they come."""

    mode: int
    resource: int
    lag: float
    rank: int
    """Its place in the solution's order."""
    following: int
    """The next task on its resource, or NOBODY."""
    setup_start: float
    start: float
    end: float


@dataclass
class Machine:
    """A resource in the decoder's simulation."""

    task: int
    """The one that it works on or waits for; NOBODY when it has done all."""
    family: int
    skill: int
    """That of its task, as are `crew_size`, `rank` and `group`."""
    crew_size: int
    rank: int
    group: int
    is_started: bool
    """Whether its task needs nobody to start it any more, if it is unattended."""
    setup_left: float
    work_left: float
    """Of its task."""
    remaining: float
    """The minutes of all that it has still to do."""
    ready: float
    """When its task's pieces are there; NEVER while that is not known."""
    pause_hint: int
    activity: int
    urgency: float
    """`remaining`, weighted by its bias."""
    worker: int
    """Of a crew, any one."""
    tending_mode: int
    last_worker: int
    team: int
    team_until: float
    staffed_at_end: float
    """The staffed time up to the end of its last task so far."""


@dataclass
class Hand:
    """A worker who is at work in this period, and in no team."""

    worker: int
    day: int
    may_pair: bool
    is_busy: bool
    resource: int
    """Where a matching has put them."""
    replaces: int
    """In the search for an augmenting path: the hand whose machine they would take over."""


@dataclass
class LoggedPost:
    """A `Post`, with its mode as a number."""

    worker: int
    resource: int
    start: float
    end: float
    mode: int


@dataclass
class Totals:
    """The single values of a simulation, and of the search around it."""

    speed_cap: float
    by_rank: bool
    """Whether workers are placed by `matching`. If not, by `placement`."""
    has_outside: bool
    period: int
    """The current one. At the end, the last that was needed."""
    hand_count: int
    post_count: int
    tasks_left: int
    tended: float
    """The minutes that machines have worked."""
    makespan: float
    staffed: float
    """The time up to the last end in which anyone is at work."""
    cost: float
    energy: float
    best_cost: float
    random_state: int


class CrewArrays(NamedTuple):
    """All arrays of one search."""

    # The problem's. They are only read, except for the search's own copy of the due dates.
    tasks: Array
    modes: Array
    arcs: Array
    resources: Array
    pauses: Array
    setup_squares: Array
    setup_rules: Array
    travel: Array
    due_dates: Array

    # The workforce's, described in `Workforce` and `Periods`. They are only read.
    periods: Array
    days: Array
    team_ends: Array
    partners: Array
    """For each resource those that it forms a pair with, padded with NOBODY. Without any pairs it
    has no rows."""
    cells: Array
    teams: Array
    able: Array
    """`may_run` and `may_set_up`, stacked in this order."""
    is_setter: Array
    speeds: Array
    skill_of: Array
    crew_sizes: Array
    was_parallel: Array

    # The simulation's.
    is_parallel: Array
    """`was_parallel`, and the days that the simulation has added."""
    progress: Array
    machines: Array
    ranking: Array
    """The machines, the most urgent first."""
    hands: Array
    hand_queue: Array
    last_posts: Array
    """By worker: the resource that a matching last gave them."""
    totals: Array
    posts: Array
    """Room for the `LoggedPost`s. A search gives it none, and only its last run is logged."""


class Knobs(NamedTuple):
    """What the search can change about the decoder's decisions."""

    bias: Array
    """By resource: what its work left is multiplied by, to give its urgency."""
    urgent_share: Array
    """One number: a machine is urgent if it has this share of the highest urgency."""
    rests: Array
    """By worker and day: 1 where the worker takes no pair, and so may take one the next day."""
    flips: Array
    """By period and team: 1 where the team does the opposite of what the decoder would choose."""


@inlined
def log_post(
    arrays: CrewArrays, worker: int, resource: int, start: float, end: float, mode: int
) -> None:
    totals: Totals = arrays.totals[0]
    if totals.post_count < len(arrays.posts):
        post: LoggedPost = arrays.posts[totals.post_count]
        post.worker = worker
        post.resource = resource
        post.start = start
        post.end = end
        post.mode = mode
        totals.post_count += 1


def timetable_of(modes: Array, times: Array, posts: list[Post]) -> Timetable:
    """A timetable in order of the ends, from an array in which NEVER marks what did not come."""
    by_end = np.argsort(times[:, END], kind="stable")
    times = np.where(np.isinf(times), np.nan, times)
    return Timetable(
        modes=modes,
        order=by_end[~np.isnan(times[by_end, END])],
        setup_starts=times[:, SETUP_START],
        starts=times[:, START],
        ends=times[:, END],
        posts=posts,
    )
