"""The result of `solve` as tables."""

from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from msgspec import UNSET

from adapters.exports.tables import Sheet, Sheets
from twin.results.schedules import (
    OBJECTIVES,
    FrontResult,
    OperationRow,
    ScheduleResult,
    SolveHeader,
    SolveResult,
    TendingRow,
)
from twin.text import duration
from twin.times import to_datetime, to_minutes

OPERATION_COLUMNS = ("order", "step", "sublot", "quantity", "station")
COLUMNS_IF_FILLED = ("lot", "operation")
OPERATION_TIMES = ("setup_start", "start", "end")
TENDING_COLUMNS = ("shift", "worker", "station", "mode")
TENDING_TIMES = ("start", "end")


def schedule_sheets(result: SolveResult | FrontResult, schedule: ScheduleResult) -> Sheets:
    """Make the tables of a result, by name. Of a front, they show the point `schedule`."""
    operations = schedule.operations
    columns = operation_columns(operations)
    sheets = {"schedule": _sheet(result, operations, columns, OPERATION_TIMES)}
    if isinstance(schedule.tending, list):
        sheets["staffing"] = _sheet(result, schedule.tending, TENDING_COLUMNS, TENDING_TIMES)
    if isinstance(result, FrontResult):
        sheets["front"] = front_sheet(result)
    elif result.unplanned:
        sheets["unplanned"] = [["order", "why"], *result.unplanned.items()]
    return sheets


def operation_columns(operations: Sequence[OperationRow]) -> tuple[str, ...]:
    """The columns before the times. Some stand only where an operation has a value for them."""
    filled = (name for name in COLUMNS_IF_FILLED if any(getattr(row, name) for row in operations))
    return (*OPERATION_COLUMNS, *filled)


def operations_in_minutes(operations: Sequence[OperationRow]) -> Sheet:
    """Make a table of operations, with no dates."""
    headings = operation_columns(operations) + OPERATION_TIMES
    return [headings, *(_cells(operation, headings) for operation in operations)]


def front_sheet(result: FrontResult) -> Sheet:
    """Make the table of a front's points, numbered from 1."""
    rows = [[number, *point.objectives] for number, point in enumerate(result.front, 1)]
    return [["point", *OBJECTIVES], *rows]


def wall_time(result: SolveHeader, minutes: float | None) -> datetime | None:
    """Convert minutes from the start to what the plant's clock shows then, to the second."""
    if minutes is None:
        return None
    instant = to_minutes(datetime.fromisoformat(result.start)) + minutes
    to_the_second = round(instant * 60) / 60
    return to_datetime(to_the_second, ZoneInfo(result.timezone)).replace(tzinfo=None)


def length_text(result: SolveHeader, minutes: float) -> str:
    """Write a length of time. That of a benchmark file has no unit."""
    return duration(minutes) if result.dated else f"{minutes:g}"


def _sheet(
    result: SolveHeader,
    records: Sequence[OperationRow | TendingRow],
    columns: tuple[str, ...],
    times: tuple[str, ...],
) -> Sheet:
    """Each time stands as minutes from the start and, if the result is dated, again as a date."""
    dates = times if result.dated else ()
    rows: list[Sequence[object]] = [[*columns, *times, *(f"{name}_time" for name in dates)]]
    for record in records:
        cells = _cells(record, columns + times)
        cells.extend(wall_time(result, getattr(record, name)) for name in dates)
        rows.append(cells)
    return rows


def _cells(record: OperationRow | TendingRow, names: Sequence[str]) -> list[object]:
    values = (getattr(record, name) for name in names)
    return [None if value is UNSET else value for value in values]
