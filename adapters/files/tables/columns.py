"""The tables of a plant and their columns: names, kinds of value and meanings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from adapters.files.cells import dates, names, numbers
from adapters.files.cells.spelling import Spelling
from adapters.files.formats.grids import Cell
from twin.plant import tables as rows

Parser = Callable[[Cell, Spelling], object]

_PRODUCTS = "part partno partnumber item article material sku"
SYNONYMS = {
    "station": "machine workstation workcenter workcentre resource equipment workplace",
    "kind": "role store",
    "x": "posx xpos xm",
    "y": "posy ypos ym",
    "product": _PRODUCTS,
    "step": "operation op opno seq sequence",
    "minutes": "min mins time duration cycletime minutesperpiece minperpiece timeperpiece runtime "
    "processingtime setuptime setupminutes traveltime timemin hours seconds",
    "sublot": "sublotsize lotsize batch batchsize transferbatch",
    "order": "workorder wo productionorder job",
    "quantity": "qty amount pieces pcs orderqty orderquantity",
    "release": "releasedate released earlieststart start startdate",
    "due": "duedate deadline deliverydate",
    "priority": "prio",
    "worker": "operator employee person staff badge",
    "walk_speed": "speed walkingspeed",
    "team": "crew",
    "setup": "cansetup setter",
    "percent": "skill skillpercent efficiency efficiencypercent pct percentage",
    "start": "from begin starttime startdate starts",
    "end": "to until finish endtime enddate ends",
    "days": "weekdays day",
    "date": "day holiday",
    "from": "origin source fromstation frommachine",
    "to": "destination target tostation tomachine",
    "from_product": "from frompart fromitem previousproduct",
    "to_product": "to topart toitem nextproduct",
    "from_step": "fromoperation fromop",
    "to_step": "tooperation toop",
    "group": "cell",
}
"""Other headings for our columns, without case, spaces or signs."""


@dataclass(frozen=True)
class Column:
    """`field` names the row's attribute where it cannot be the heading."""

    heading: str
    parse: Parser
    note: str
    required: bool = True
    field: str | None = None
    also: str | None = None

    @property
    def synonyms(self) -> str:
        return SYNONYMS.get(self.heading, "") if self.also is None else self.also

    @property
    def is_name(self) -> bool:
        return self.parse is names.name


@dataclass(frozen=True)
class Table:
    """`row` is the named tuple that its rows become."""

    name: str
    row: Any
    columns: tuple[Column, ...]


def _optional(heading: str, parse: Parser, note: str) -> Column:
    return Column(heading, parse, note, required=False)


_STATION = Column("station", names.name, "A station's name")
_PRODUCT = Column("product", names.name, "A product's name, as in routings")
_WORKER = Column("worker", names.name, "A worker's name or badge number")
_SHIFT = Column("shift", names.name, "A shift's name")
_SPAN = (
    Column("start", dates.when, "A date and time, or a clock time that repeats"),
    Column("end", dates.when, "As start; a clock time before the start is on the next day"),
    _optional("days", dates.weekdays, "Days on which it starts, such as Mon-Fri; blank: all"),
)

TABLES = (
    Table(
        "stations",
        rows.StationRow,
        (
            _STATION,
            _optional("kind", names.station_kind, "input or output for the stores, else blank"),
            _optional("x", numbers.coordinate, "Position in metres"),
            _optional("y", numbers.coordinate, "Position in metres"),
        ),
    ),
    Table(
        "routings",
        rows.RoutingRow,
        (
            Column("product", names.name, "A product's name"),
            Column("step", numbers.step, "1, 2, 3, ...; one row for each station able to do it"),
            _STATION,
            Column("minutes", numbers.minutes, "Standard minutes per piece on this station"),
            _optional("sublot", numbers.quantity, "Pieces that move together; blank: the order"),
        ),
    ),
    Table(
        "orders",
        rows.OrderRow,
        (
            Column("order", names.name, "The order's number"),
            _PRODUCT,
            Column("quantity", numbers.quantity, "Good pieces wanted"),
            _optional("release", dates.moment, "Not to be started before this date and time"),
            _optional("due", dates.deadline, "Wanted by then; a date alone means its end"),
            _optional("priority", numbers.priority, "A whole number; higher wins; blank: 0"),
        ),
    ),
    Table(
        "workers",
        rows.WorkerRow,
        (
            _WORKER,
            _optional("walk_speed", numbers.speed, "Metres per second; blank: 1"),
            _optional("team", names.name, "Three with one team name may tend a cell of four"),
            _optional("setup", names.yes_no, "May change a station over: yes or no; blank: yes"),
        ),
    ),
    Table(
        "skills",
        rows.SkillRow,
        (
            _WORKER,
            _PRODUCT,
            Column("percent", numbers.percent, "100 is standard, more is faster, 0 not qualified"),
        ),
    ),
    Table("shifts", rows.ShiftRow, (_SHIFT, *_SPAN)),
    Table("roster", rows.RosterRow, (_SHIFT, _WORKER)),
    Table("breaks", rows.ShiftRow, (_SHIFT, *_SPAN)),
    Table("holidays", rows.HolidayRow, (Column("date", dates.day, "No weekly shift starts then"),)),
    Table(
        "travel",
        rows.TravelRow,
        (
            Column("from", names.name, "A station's name", field="origin"),
            Column("to", names.name, "A station's name", field="destination"),
            Column("minutes", numbers.minutes, "Replaces the distance, in this direction"),
        ),
    ),
    Table(
        "setups",
        rows.SetupRow,
        (
            _optional("station", names.name, "Blank: any station"),
            _optional("from_product", names.name, "Blank: any product"),
            _optional("from_step", numbers.step, "Blank: any step"),
            _optional("to_product", names.name, "Blank: any product"),
            _optional("to_step", numbers.step, "Blank: any step"),
            Column("minutes", numbers.minutes, "Changeover time; the most specific row wins"),
        ),
    ),
    Table(
        "downtime",
        rows.DowntimeRow,
        (
            _STATION,
            Column("start", dates.moment, "Date and time at which a planned stop begins"),
            Column("end", dates.deadline, "Date and time at which it ends"),
        ),
    ),
    Table(
        "decisions",
        rows.DecisionRow,
        (
            _STATION,
            *(
                _optional(name, names.yes_no, "yes, no, or blank for either")
                for name in rows.DecisionRow._fields[2:11]
            ),
            _optional(
                "then",
                names.one_of("longest", "shortest"),
                "The job to take if all conditions hold",
            ),
            Column(
                "otherwise",
                names.one_of("longest with next", "shortest with next", "median"),
                "The job to take if not",
            ),
        ),
    ),
    Table(
        "groups",
        rows.GroupRow,
        (Column("group", names.name, "Two stations for one worker, or four for a team"), _STATION),
    ),
)

ORDERS = next(table for table in TABLES if table.name == "orders")
