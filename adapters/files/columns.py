"""The tables of a plant and their columns: names, kinds of value and meanings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from adapters.files import cells
from twin import tables as rows


@dataclass(frozen=True)
class Column:
    """`field` names the row's attribute where it cannot be the heading."""

    heading: str
    parse: cells.Parser
    note: str
    required: bool = True
    field: str | None = None


@dataclass(frozen=True)
class Table:
    name: str
    row: Callable[..., Any]
    columns: tuple[Column, ...]


def _optional(heading: str, parse: cells.Parser, note: str) -> Column:
    return Column(heading, parse, note, required=False)


_STATION = Column("station", cells.name, "A station's name")
_PRODUCT = Column("product", cells.name, "A product's name, as in routings")
_WORKER = Column("worker", cells.name, "A worker's name or badge number")
_SHIFT = Column("shift", cells.name, "A shift's name")
_SPAN = (
    Column("start", cells.when, "A date and time, or a clock time that repeats"),
    Column("end", cells.when, "As start; a clock time before the start is on the next day"),
    _optional("days", cells.weekdays, "Days on which it starts, such as Mon-Fri; blank: all"),
)

TABLES = (
    Table(
        "stations",
        rows.StationRow,
        (
            _STATION,
            _optional("kind", cells.station_kind, "input or output for the stores, else blank"),
            _optional("x", cells.coordinate, "Position in metres"),
            _optional("y", cells.coordinate, "Position in metres"),
        ),
    ),
    Table(
        "routings",
        rows.RoutingRow,
        (
            Column("product", cells.name, "A product's name"),
            Column("step", cells.step, "1, 2, 3, ...; one row for each station able to do it"),
            _STATION,
            Column("minutes", cells.minutes, "Standard minutes per piece on this station"),
            _optional("sublot", cells.quantity, "Pieces that move together; blank: the order"),
        ),
    ),
    Table(
        "orders",
        rows.OrderRow,
        (
            Column("order", cells.name, "The order's number"),
            _PRODUCT,
            Column("quantity", cells.quantity, "Good pieces wanted"),
            _optional("release", cells.moment, "Not to be started before this date and time"),
            _optional("due", cells.deadline, "Wanted by then; a date alone means its end"),
            _optional("priority", cells.priority, "A whole number; higher wins; blank: 0"),
        ),
    ),
    Table(
        "workers",
        rows.WorkerRow,
        (
            _WORKER,
            _optional("walk_speed", cells.speed, "Metres per second; blank: 1"),
            _optional("team", cells.name, "Three with one team name may tend a cell of four"),
            _optional("setup", cells.yes_no, "May change a station over: yes or no; blank: yes"),
        ),
    ),
    Table(
        "skills",
        rows.SkillRow,
        (
            _WORKER,
            _PRODUCT,
            Column("percent", cells.percent, "100 is standard, more is faster, 0 not qualified"),
        ),
    ),
    Table("shifts", rows.ShiftRow, (_SHIFT, *_SPAN)),
    Table("roster", rows.RosterRow, (_SHIFT, _WORKER)),
    Table("breaks", rows.ShiftRow, (_SHIFT, *_SPAN)),
    Table("holidays", rows.HolidayRow, (Column("date", cells.day, "No weekly shift starts then"),)),
    Table(
        "travel",
        rows.TravelRow,
        (
            Column("from", cells.name, "A station's name", field="origin"),
            Column("to", cells.name, "A station's name", field="destination"),
            Column("minutes", cells.minutes, "Replaces the distance, in this direction"),
        ),
    ),
    Table(
        "setups",
        rows.SetupRow,
        (
            _optional("station", cells.name, "Blank: any station"),
            _optional("from_product", cells.name, "Blank: any product"),
            _optional("from_step", cells.step, "Blank: any step"),
            _optional("to_product", cells.name, "Blank: any product"),
            _optional("to_step", cells.step, "Blank: any step"),
            Column("minutes", cells.minutes, "Changeover time; the most specific row wins"),
        ),
    ),
    Table(
        "downtime",
        rows.DowntimeRow,
        (
            _STATION,
            Column("start", cells.moment, "Date and time at which a planned stop begins"),
            Column("end", cells.deadline, "Date and time at which it ends"),
        ),
    ),
    Table(
        "groups",
        rows.GroupRow,
        (Column("group", cells.name, "Two stations for one worker, or four for a team"), _STATION),
    ),
)
