"""The arrays that the kernel works on."""

from typing import NamedTuple, Protocol, TypeVar, overload

from planners.carried.kernel.changing_records import (
    OfferRecord,
    OrderRecord,
    ParkedRecord,
    ProductRecord,
    QuotaRecord,
    RunRecord,
    ShiftRecord,
    StationRecord,
    TargetRecord,
    WorkerRecord,
)
from planners.carried.kernel.fixed_records import (
    AccessRecord,
    ChangeRecord,
    DutyRecord,
    OptionRecord,
    SkillRecord,
    SpanRecord,
    StepRecord,
    WayRecord,
)
from planners.compute.records import Array

# The kinds of change.
SHIFT_STARTS = 0
COMES_UP = 1
GOES_DOWN = 2

# The dispatch rules.
AJW = 0
FIRST_SUITABLE = 1
QUOTA = 2

Row = TypeVar("Row")


class Table(Protocol[Row]):
    """A structured array, with the type of its records for the reader and the type checker.

    Compiled code takes a record by its position, and Python takes a column by its name.
    """

    @overload
    def __getitem__(self, position: int | tuple[int, int], /) -> Row: ...

    @overload
    def __getitem__(self, column: str, /) -> Array: ...

    def __setitem__(self, position: int, record: Row, /) -> None: ...

    def __len__(self) -> int: ...


class FloorArrays(NamedTuple):
    """A plant and its state. A run changes the arrays from `run` on, and only reads the others.

    A place is a position in `stations`. One more place, after the last station, is nowhere.
    """

    ways: Table[WayRecord]
    """By the places of origin and destination. A way from or to nowhere takes no time."""
    skills: Table[SkillRecord]
    """By worker and product."""
    access: Table[AccessRecord]
    """By worker and option."""
    stretches: Array
    """By worker and step, `PieceTimes.stretch_minutes`. It is filled only without handover."""
    options: Table[OptionRecord]
    """Step by step, the stations that can do each."""
    steps: Table[StepRecord]
    """Product by product, all routings."""
    spans: Table[SpanRecord]
    """All breaks, absences and planned stops. Within each owner's range they are sorted."""
    duties: Table[DutyRecord]
    """Worker by worker, the shifts of each."""
    changes: Table[ChangeRecord]
    """Sorted by time. The last is at NEVER, so that there is always a next one."""
    factors: Array
    """The quantiles of the factor by which scatter multiplies a time. A draw picks one."""

    run: Table[RunRecord]
    """Exactly one record."""
    next_turn: Array
    """By worker, the time of their next turn; NEVER while they wait to be woken."""
    workers: Table[WorkerRecord]
    """In the order of the plant's table."""
    stations: Table[StationRecord]
    """In the order of the plant's table, with the stores."""
    products: Table[ProductRecord]
    """In the order of the plant's routings."""
    orders: Table[OrderRecord]
    """Product by product, the most urgent first."""
    shifts: Table[ShiftRecord]
    """The shifts to be run, and then any others that workers are still in."""
    targets: Table[TargetRecord]
    """By shift and product."""
    quotas: Table[QuotaRecord]
    """By duty and product."""
    offers: Table[OfferRecord]
    """By product."""
    parked: Table[ParkedRecord]
    """The pieces that are parked or away, in no order, and then room for all that can join them."""
