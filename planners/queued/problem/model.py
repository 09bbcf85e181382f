"""The scheduling problem: a flexible job shop with sublots, setups, lags and calendars.

This is all that a solver sees. It holds numbers only; `planners.queued.formulation` makes it from a
plant and a state, and turns a solver's result back into a schedule.

    task      one sublot at one step. It runs in exactly one of its modes.
    mode      a resource that can run the task, how long that takes there, and the lag after it.
    arc       one task must end, and its lag must pass, before another starts.
    resource  a station. It has a capacity, a calendar of pauses, and setup times.
    due date  a time by which some tasks should be finished, and what a late minute weighs.

A subcontractor is a resource of unlimited capacity, and so has no sequence. A task there takes no
time: it is the moment at which the pieces go. Their time away is a part of its lag.

A schedule is better if its weighted tardiness is lower, and then if its makespan is shorter. Times
are minutes from now.

Each table is an array of records. A list that belongs to a record, such as a task's modes, is a
range in another array: from `first_...` up to, but without, `end_...`.

Solvers rely on the order of the tasks. Those of a lot stand in a row, and within it those of one
step (a group). An arc joins tasks of one lot, and leads from an earlier task to a later one.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planners.compute.records import Array, Index, rows_of
from planners.queued.problem.calendars import Calendar, Pause
from planners.queued.problem.resources import UNLIMITED, Resource
from planners.queued.problem.setups import SetupTimes, setup_time
from planners.queued.problem.workforce import Post, Workforce
from twin.times import NEVER

SUBLOT_RULES = ("together", "one-station", "free")
"""How the tasks of a group may run, the strictest first: back to back on one resource, on one
resource with other work between them, or on any resources."""

NO_DUE_DATE = 0
"""The first of the due dates never comes, and weighs nothing."""

TARDINESS_PRICE = 1e5
"""What a weighted minute of tardiness costs, in minutes of makespan. It puts tardiness first."""


@dataclass(slots=True)
class Task:
    """One sublot at one step.

    Take two lots of one product with three steps. They have six groups, three routing steps, and
    the stages 1, 2 and 3.
    """

    lot: Index
    group: Index
    """Counts the steps of all lots. The tasks of a group are the sublots of one step."""
    routing_step: Index
    """The same for all tasks that are the same step of the same product."""
    stage: Index
    """The step's place in its routing, from 1."""
    first_mode: Index
    end_mode: Index
    first_predecessor: Index = 0
    """With `end_predecessor`, its arcs from the tasks that it waits for."""
    end_predecessor: Index = 0
    first_successor: Index = 0
    """With `end_successor`, its arcs to the tasks that wait for it."""
    end_successor: Index = 0
    due_date: Index = NO_DUE_DATE
    begun: bool = False
    """A station has it already. Such a task has one mode and no predecessors, and is fixed."""
    fixed: bool = False
    """No solver may move it. Fixed tasks come first on their resources."""
    pinned: bool = False
    """No solver may move it by itself. Its release keeps it from starting early. It may start late,
    but that counts as tardiness of a due date of its own, which weighs more than any order's."""
    parted: bool = False
    """It opens the rest of a begun step that does not follow on at once: its pieces are held up,
    it is pinned for later, or it goes to another resource."""
    set_aside: bool = False
    """It waits until someone resumes it. Its release is only a guess."""


@dataclass(slots=True)
class Mode:
    """One way to run a task."""

    resource: Index
    duration: float
    """Minutes of processing. They do not pass while the resource pauses."""
    release: float
    """The earliest start, apart from the task's arcs."""
    family: Index = 0
    """What the resource must be set up for."""
    lag: float = 0.0
    """The real minutes from its end until its pieces can travel on, or count as finished."""
    follows_on: bool = False
    """As the first task of an unattended resource, it needs nobody to start it."""


@dataclass(slots=True)
class Arc:
    """A precedence, as one of its two tasks sees it. Each arc is listed once for each of them."""

    task: Index
    """The task at the other end."""


@dataclass(slots=True)
class Lot:
    """The pieces of an order that go through the routing together."""

    first_task: Index
    end_task: Index
    priority: int
    release: float
    """When its order is or was released. This is for ranking; the modes hold the constraint."""


@dataclass(slots=True)
class DueDate:
    """A time by which tasks should be finished. A search writes only into its own copy."""

    time: float
    weight: float
    finish: float = 0.0
    """For a search: when the last of its tasks is finished."""
    deadline: float = NEVER
    """For a search: how late its next move may let them finish."""


class Solution(NamedTuple):
    """A mode for each task, and an order of the tasks that keeps every arc.

    Each resource runs its tasks in that order, and each as early as it can.
    """

    modes: Array
    order: Array
    cost: float = NEVER


class Timetable(NamedTuple):
    """A solution with its times, by task. NaN stands for a time that does not come."""

    modes: Array
    order: Array
    """The tasks that end, in the order in which a schedule lists them."""
    setup_starts: Array
    starts: Array
    ends: Array
    posts: list[Post]
    """Who tends what, where there is a workforce."""


@dataclass(frozen=True)
class Problem:
    """What is left to do, and what there is to do it with. Its length is its number of tasks."""

    tasks: Array
    modes: Array
    arcs: Array
    lots: Array
    due_dates: Array
    resources: Array
    pauses: Array
    """The calendars of all resources."""
    setups: SetupTimes
    travel: Array
    """Minutes from one resource (row) to another (column). It is empty where all are 0."""
    sublot_rule: str
    is_fresh: bool = True
    """Whether no lot has been begun and nothing is pinned."""
    workforce: Workforce | None = None
    """With one, a resource works only while a worker tends it."""

    def __len__(self) -> int:
        return len(self.tasks)

    @cached_property
    def task_rows(self) -> list[Task]:
        return rows_of(Task, self.tasks)

    @cached_property
    def mode_rows(self) -> list[Mode]:
        return rows_of(Mode, self.modes)

    @cached_property
    def arc_rows(self) -> list[Arc]:
        return rows_of(Arc, self.arcs)

    @cached_property
    def resource_rows(self) -> list[Resource]:
        return rows_of(Resource, self.resources)

    @cached_property
    def calendars(self) -> list[Calendar]:
        """The calendar of each resource."""
        pauses = rows_of(Pause, self.pauses)
        return [Calendar(pauses[row.first_pause : row.end_pause]) for row in self.resource_rows]

    @cached_property
    def mode_counts(self) -> Array:
        """The number of modes of each task."""
        return np.asarray(self.tasks["end_mode"] - self.tasks["first_mode"])

    @cached_property
    def task_of_mode(self) -> Array:
        return np.repeat(np.arange(len(self)), self.mode_counts)

    @cached_property
    def shortest_durations(self) -> Array:
        """The duration of each task in its quickest mode."""
        return np.minimum.reduceat(self.modes["duration"], self.tasks["first_mode"])

    @cached_property
    def shortest_spans(self) -> Array:
        """The least time from each task's start until its lag has passed."""
        spans = self.modes["duration"] + self.modes["lag"]
        return np.minimum.reduceat(spans, self.tasks["first_mode"])

    @cached_property
    def is_outside(self) -> Array:
        """For each resource, whether it is a subcontractor."""
        return np.asarray(self.resources["capacity"] == UNLIMITED)

    @cached_property
    def leaders(self) -> Array:
        """For each task, the first of its group, or of its part of a group that is parted."""
        parts = self.tasks["group"] + self.tasks["parted"].cumsum()
        return np.asarray(np.searchsorted(parts, parts))

    @property
    def has_sublots(self) -> bool:
        return bool((self.leaders != np.arange(len(self))).any())

    @property
    def has_alternatives(self) -> bool:
        return len(self.modes) > len(self.tasks)

    @property
    def has_due_dates(self) -> bool:
        return len(self.due_dates) > 1

    @property
    def has_pauses(self) -> bool:
        # Every calendar closes with a pause that never comes.
        return len(self.pauses) > len(self.resources)

    def predecessors(self, task: int) -> list[int]:
        """The tasks that this one waits for."""
        row = self.task_rows[task]
        return [arc.task for arc in self.arc_rows[row.first_predecessor : row.end_predecessor]]

    def resources_for(self, task: int) -> list[int]:
        """The resource of each of the task's modes."""
        row = self.task_rows[task]
        resources: list[int] = self.modes["resource"][row.first_mode : row.end_mode].tolist()
        return resources

    def tasks_for(self, resource: int) -> Array:
        """The tasks that have a mode on the resource."""
        return np.asarray(self.task_of_mode[self.modes["resource"] == resource])

    def setup(self, resource: int, before: int, after: int) -> float:
        """The minutes that a resource needs to change from one family to another."""
        setups = self.setups
        row = self.resource_rows[resource]
        return float(setup_time(setups.squares, setups.rules, row, before, after))

    def fixed_part(self) -> Solution:
        """A solution that orders only the fixed tasks: the begun ones, and then the others."""
        fixed = np.flatnonzero(self.tasks["fixed"])
        begun_first = np.argsort(~self.tasks["begun"][fixed], kind="stable")
        return Solution(self.tasks["first_mode"].copy(), fixed[begun_first])
