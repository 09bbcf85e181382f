"""A plant's tables, row by row as the planner wrote them.

In every row type, `row` is the number of the row in its file, for messages. Instants are minutes
since 1970 in UTC, and durations are minutes. docs/plant.md describes the tables for their authors.
"""

from dataclasses import dataclass, field
from datetime import date, time
from typing import NamedTuple

from twin.errors import InputProblem

MAX_QUANTITY = 10_000_000
"""The most pieces in one order."""
MAX_PRIORITY = 1_000_000
"""The highest priority of an order. Its negative is the lowest."""
MAX_SUBLOTS = 200_000
"""The most sublots that the orders table may make."""

MAX_MACHINES = 1000
"""The most machines that one row of the stations table may stand for."""

OUTSIDE = "outside"
"""The kind of a station that is a subcontractor."""

STORE_KINDS = ("input", "output")

When = float | time
"""An instant, or a clock time that repeats."""
SetupCells = tuple[str | None, str | None, int | None, str | None, int | None]
"""The cells of a `SetupRow` from `station` to `to_step`."""


class StationRow(NamedTuple):
    """A machine, a workplace, a subcontractor or a store."""

    row: int
    station: str
    kind: str | None = None
    """`input` or `output` marks a store, and `outside` a subcontractor."""
    x: float | None = None
    """Metres, as is `y`."""
    y: float | None = None
    machines: int = 1
    """How many alike machines the row stands for."""
    work_centre: str | None = None
    """The group of alike machines that it belongs to."""
    efficiency: float = 100.0
    """Percent. Processing takes its standard time × 100 / efficiency."""
    attended: bool | None = None
    """False: it needs a worker only to set up and to start a step. None is as True."""

    @property
    def is_store(self) -> bool:
        return self.kind in STORE_KINDS


class RoutingRow(NamedTuple):
    """One station that can do one step of a product."""

    row: int
    product: str
    step: int
    station: str
    minutes: float | None = None
    """For each piece. It may be blank beside `fixed_minutes`."""
    sublot: int | None = None
    """The pieces in a sublot. None makes the whole lot one sublot."""
    fixed_minutes: float | None = None
    """For each sublot whatever its size, or for each carried piece."""
    setup_minutes: float | None = None
    """Due when the station comes to this order's step from any other work, or from none."""
    wait_minutes: float | None = None
    """Calendar time after the step, in which the pieces need no station and no worker."""
    crew_size: int | None = None
    """The workers that the processing needs at once."""
    yield_percent: float | None = None
    """The share of the pieces that is expected to come out good."""
    order: str | None = None
    """The one order that the row is for."""
    operation: str | None = None
    instructions: str | None = None


class OrderRow(NamedTuple):
    """So many pieces of a product are wanted."""

    row: int
    order: str
    product: str
    quantity: int
    release: float | None = None
    """No work on the order starts before this."""
    due: float | None = None
    priority: int = 0
    """The higher is the more urgent."""
    late_weight: float | None = None
    """What a minute of its lateness weighs."""


class ProgressRow(NamedTuple):
    """What was done of one step of an order, before the order was entered."""

    row: int
    order: str
    step: int
    good: int
    scrap: int = 0
    station: str | None = None
    """The station or group of machines at which the rest of the step is running."""
    since: float | None = None
    """When the rest began to run. Without a rest, when the step ended."""


class WorkerRow(NamedTuple):
    """A person who carries pieces or tends stations."""

    row: int
    worker: str
    walk_speed: float = 1.0
    """Metres a second."""
    team: str | None = None
    setup: bool = True
    """Whether the worker may set stations up."""


class SkillRow(NamedTuple):
    """How well a worker makes a product. 100 is the standard pace, and 0 is not qualified."""

    row: int
    worker: str
    product: str | None
    """None is any product, and needs a station."""
    percent: float
    station: str | None = None
    """None is any station."""


class ShiftRow(NamedTuple):
    """A shift, or in the breaks table one of its breaks."""

    row: int
    shift: str
    start: When
    end: When
    days: frozenset[int] | None = None
    """The weekdays on which clock times repeat, with Monday as 0. None is every day."""


class RosterRow(NamedTuple):
    """A worker belongs to the crew of a shift."""

    row: int
    shift: str
    worker: str
    first_day: date | None = None
    """The row holds for the shifts that start from this day to `last_day`. None is no limit."""
    last_day: date | None = None


class StationShiftRow(NamedTuple):
    """A station works in this shift. One with no such row can always work."""

    row: int
    station: str
    shift: str


class HolidayRow(NamedTuple):
    """A day on which no weekly shift starts."""

    row: int
    date: date


class TravelRow(NamedTuple):
    """The time from one station to another, in that direction."""

    row: int
    origin: str
    destination: str
    minutes: float


class SetupRow(NamedTuple):
    """The time that a station needs to change between two steps. A blank cell means any."""

    row: int
    minutes: float
    station: str | None = None
    from_product: str | None = None
    from_step: int | None = None
    to_product: str | None = None
    to_step: int | None = None

    @property
    def cells(self) -> SetupCells:
        """The cells that say when the row applies."""
        return self[2:]


class DowntimeRow(NamedTuple):
    """A planned stop of a station."""

    row: int
    station: str
    start: float
    end: float


class GroupRow(NamedTuple):
    """A station belongs to a pair that one worker may tend, or to a cell of four for a team."""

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
    """The rule that chooses the next job when all the conditions are as wanted."""
    otherwise: str = "shortest with next"
    """The rule that chooses it when they are not."""


@dataclass(frozen=True)
class Tables:
    """All the tables of a plant, read but not yet validated."""

    stations: tuple[StationRow, ...] = ()
    routings: tuple[RoutingRow, ...] = ()
    orders: tuple[OrderRow, ...] = ()
    workers: tuple[WorkerRow, ...] = ()
    skills: tuple[SkillRow, ...] | None = None
    """None where there is no such table, which qualifies everyone."""
    shifts: tuple[ShiftRow, ...] = ()
    roster: tuple[RosterRow, ...] = ()
    breaks: tuple[ShiftRow, ...] = ()
    holidays: tuple[HolidayRow, ...] = ()
    travel: tuple[TravelRow, ...] = ()
    setups: tuple[SetupRow, ...] = ()
    downtime: tuple[DowntimeRow, ...] = ()
    groups: tuple[GroupRow, ...] = ()
    decisions: tuple[DecisionRow, ...] = ()
    station_shifts: tuple[StationShiftRow, ...] = ()
    progress: tuple[ProgressRow, ...] = ()
    files: dict[str, str] = field(default_factory=dict)
    """The file that each table was read from."""

    def file(self, table: str) -> str:
        """The name of a table's file, for messages."""
        return self.files.get(table, f"{table}.csv")

    def problem(
        self, table: str, row: int | None, column: str | None, cause: str, remedy: str
    ) -> InputProblem:
        """Describe a fault at a place in one of the tables."""
        return InputProblem(self.file(table), cause, remedy, row, column)
