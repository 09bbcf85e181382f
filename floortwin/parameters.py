"""The options of the offline commands, which are also the arguments of the Python API.

Each class refuses values that are out of range when it is made, before any plant is read.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from os import PathLike
from typing import Any

from twin.errors import InputError, bad_input
from twin.progress import Progress

Start = datetime | str | None
"""When the floor starts. None is the first shift or the earliest release."""
ScheduleSource = str | PathLike[str] | dict[str, Any]
"""What `solve` returned, or a file with that as JSON."""
Changes = Sequence[dict[str, Any]]
"""Supervisor messages as the caller wrote them. The daemon's own code reads and checks them."""

MAX_SECONDS = 1e6
MAX_SEED = 2**32 - 1
MAX_RUNS = 100_000
MAX_LISTS = 1000


def never() -> bool:
    """The stop rule of a search that only its time limit ends."""
    return False


@dataclass(frozen=True, kw_only=True)
class PlanParams:
    """How to plan the shifts of a carried plant. None leaves the choice to plant.toml."""

    method: str | None
    dispatch: str | None
    start: Start
    time_limit: float | None
    seed: int
    progress: Progress

    def __post_init__(self) -> None:
        _check_time_limit(self.time_limit)
        _check_seed(self.seed)


@dataclass(frozen=True, kw_only=True)
class SolveParams:
    """How to schedule a queued plant."""

    method: str
    sublots: str | None
    """The sublot rule, in place of that in plant.toml."""
    pareto: bool
    start: Start
    time_limit: float
    seed: int
    progress: Progress
    stop: Callable[[], bool]
    """Once it returns true, the search ends with the best that it has."""

    def __post_init__(self) -> None:
        _check_time_limit(self.time_limit)
        _check_seed(self.seed)


@dataclass(frozen=True, kw_only=True)
class TuneParams:
    """How to fit a plant's dispatch rule."""

    method: str
    lists: int
    """On how many job lists decision tables are evolved."""
    start: Start
    time_limit: float
    seed: int
    scheduler: str | None
    """The address of a Dask scheduler. Without one, the work stays on this computer."""
    progress: Progress

    def __post_init__(self) -> None:
        _check_time_limit(self.time_limit)
        _check_seed(self.seed)
        if not 1 <= self.lists <= MAX_LISTS:
            raise _out_of_range("--lists", self.lists, f"Give a number from 1 to {MAX_LISTS:,}")


@dataclass(frozen=True, kw_only=True)
class SimulationParams:
    """What to run the twin on, and how often."""

    dispatch: str | None
    plan: str | None
    """The method that makes the plan which the runs follow."""
    schedule: ScheduleSource | None
    """A schedule to replay, in place of a new plan."""
    point: int | None
    """Which point to replay, if `schedule` is a front."""
    runs: int | None
    """None is one run on standard times. A number takes the scatter and outages of plant.toml."""
    scatter: float | None
    what_if: Changes
    start: Start
    db: str | None
    """A daemon's database, whose live state the runs start from."""
    seed: int
    scheduler: str | None
    progress: Progress

    def __post_init__(self) -> None:
        _check_seed(self.seed)
        if self.runs is not None and not 1 <= self.runs <= MAX_RUNS:
            raise _out_of_range("--runs", self.runs, f"Give a number from 1 to {MAX_RUNS:,}")
        if self.scatter is not None and not 0 <= self.scatter <= 1:
            raise _out_of_range("--scatter", self.scatter, "Give a share such as 0.15")
        if self.schedule is not None and self.db:
            remedy = "Hand it to the daemon with `floortwin adopt`"
            raise bad_input("--schedule", "it cannot go with --db", remedy)


def _check_time_limit(seconds: float | None) -> None:
    if seconds is not None and not 0 < seconds <= MAX_SECONDS:
        raise _out_of_range("--time-limit", seconds, "Give seconds above 0")


def _check_seed(seed: int) -> None:
    if not 0 <= seed <= MAX_SEED:
        raise _out_of_range("--seed", seed, f"Give a number from 0 to {MAX_SEED}")


def _out_of_range(flag: str, value: float, remedy: str) -> InputError:
    return bad_input(flag, f"{value} is out of range", remedy)
