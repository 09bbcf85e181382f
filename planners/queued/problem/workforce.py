"""The workers of a problem: when each is there, and what each may tend.

A resource then works only while it is tended, in one of three ways:

    single    one worker tends one resource
    parallel  one worker tends both resources of a pair, if together they are not too fast.
              Nobody does so on two days in a row.
    team      three workers tend the four resources of a cell, for a whole shift

A task may need a crew of several workers, who then tend nothing else. On an unattended resource it
needs none: a qualified worker must only be at work as it starts, unless it follows its own group.

Workers, resources and teams are numbered from 0. Days count from 1, which is the day before the
first shift, so that every shift has a day before it and 0 can mean "not there".
"""

from dataclasses import dataclass
from typing import NamedTuple

from planners.compute.records import Array
from twin.state.schedule import TendingMode
from twin.times import Span

LEAST_MINUTES = 1e-3
"""Even a task of no length needs someone there for a moment."""


class Duty(NamedTuple):
    """One shift, or what is left of it."""

    start: float
    end: float
    day: int
    breaks: tuple[Span, ...]
    presence: dict[int, tuple[Span, ...]]
    """When each worker of the shift is there, breaks included."""
    teams: list[int]
    """The teams whose members are all there from start to end."""


class Post(NamedTuple):
    """A worker tends a resource for a while."""

    worker: int
    resource: int
    start: float
    end: float
    mode: TendingMode


@dataclass(frozen=True)
class Workforce:
    """Who is there when, and what each may do."""

    duties: list[Duty]
    """The shifts in which anyone comes, in order."""
    pairs: Array
    """The two resources of each pair."""
    cells: Array
    """The four resources of each cell."""
    teams: Array
    """The three workers of each team."""
    is_setter: Array
    """By worker."""
    skill_of: Array
    """By mode: the skill that it takes, which is its product at its resource."""
    crew_sizes: Array
    """By mode: the workers that its processing needs at once."""
    may_run: Array
    """By skill and worker."""
    may_set_up: Array
    """By skill and worker."""
    speeds: Array
    """By mode: pieces an hour."""
    speed_cap: float
    """The most pieces an hour that one worker can tend on a pair."""
    was_parallel: Array
    """By worker and day: 1 where the worker has already tended a pair."""
    is_plain: bool
    """Whether every task needs just one worker, whose skill is the same at every resource."""

    @property
    def worker_count(self) -> int:
        return len(self.is_setter)

    @property
    def day_count(self) -> int:
        return int(self.was_parallel.shape[1])
