"""A plant's tables, row by row as the planner wrote them. `row` is the row in the file."""

from dataclasses import dataclass, field
from datetime import date, time
from typing import NamedTuple

from twin.errors import InputProblem

MAX_QUANTITY = 10_000_000
MAX_SUBLOTS = 200_000

When = float | time
"""An instant, or a clock time that repeats."""


class StationRow(NamedTuple):
    row: int
    station: str
    kind: str | None = None
    x: float | None = None
    y: float | None = None


class RoutingRow(NamedTuple):
    row: int
    product: str
    step: int
    station: str
    minutes: float
    sublot: int | None = None


class OrderRow(NamedTuple):
    row: int
    order: str
    product: str
    quantity: int
    release: float | None = None
    due: float | None = None
    priority: int = 0


class WorkerRow(NamedTuple):
    row: int
    worker: str
    walk_speed: float = 1.0
    team: str | None = None
    setup: bool = True


class SkillRow(NamedTuple):
    row: int
    worker: str
    product: str
    percent: float


class ShiftRow(NamedTuple):
    row: int
    shift: str
    start: When
    end: When
    days: frozenset[int] | None = None


class RosterRow(NamedTuple):
    row: int
    shift: str
    worker: str


class HolidayRow(NamedTuple):
    row: int
    date: date


class TravelRow(NamedTuple):
    row: int
    origin: str
    destination: str
    minutes: float


class SetupRow(NamedTuple):
    row: int
    minutes: float
    station: str | None = None
    from_product: str | None = None
    from_step: int | None = None
    to_product: str | None = None
    to_step: int | None = None


class DowntimeRow(NamedTuple):
    row: int
    station: str
    start: float
    end: float


class GroupRow(NamedTuple):
    row: int
    group: str
    station: str


class DecisionRow(NamedTuple):
    """A station's decision table: nine conditions, each wanted true, false or not at all."""

    row: int
    station: str
    next_load_over_own_longest: bool | None = None
    own_load_over_previous_longest: bool | None = None
    next_shortest_over_own_shortest: bool | None = None
    next_median_over_own_longest_onward: bool | None = None
    previous_shortest_under_own_shortest: bool | None = None
    previous_longest_over_own_longest: bool | None = None
    previous_load_over_own_load: bool | None = None
    own_longest_over_next_longest: bool | None = None
    previous_median_over_own_longest: bool | None = None
    then: str | None = None
    otherwise: str = "shortest with next"


@dataclass(frozen=True)
class Tables:
    """`skills` is None where there is no such table, which qualifies everyone."""

    stations: tuple[StationRow, ...] = ()
    routings: tuple[RoutingRow, ...] = ()
    orders: tuple[OrderRow, ...] = ()
    workers: tuple[WorkerRow, ...] = ()
    skills: tuple[SkillRow, ...] | None = None
    shifts: tuple[ShiftRow, ...] = ()
    roster: tuple[RosterRow, ...] = ()
    breaks: tuple[ShiftRow, ...] = ()
    holidays: tuple[HolidayRow, ...] = ()
    travel: tuple[TravelRow, ...] = ()
    setups: tuple[SetupRow, ...] = ()
    downtime: tuple[DowntimeRow, ...] = ()
    groups: tuple[GroupRow, ...] = ()
    decisions: tuple[DecisionRow, ...] = ()
    files: dict[str, str] = field(default_factory=dict)

    def file(self, table: str) -> str:
        return self.files.get(table, f"{table}.csv")

    def problem(
        self, table: str, row: int | None, column: str | None, cause: str, remedy: str
    ) -> InputProblem:
        return InputProblem(self.file(table), cause, remedy, row, column)
