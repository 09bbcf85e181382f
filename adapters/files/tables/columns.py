"""The tables of a plant, and for each column its heading, its parser and its meaning.

A new column needs a field in its row class (`twin.plant.tables`) and a `Column` in `TABLES`. The
reader and the blank workbook that `init` writes both follow from that.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from adapters.files.cells import dates, names, numbers
from adapters.files.cells.spelling import Spelling
from adapters.files.formats.grids import Cell
from twin.plant import tables as rows

Parser = Callable[[Cell, Spelling], object]

SYNONYMS = {
    "station": "machine workstation workcenter workcentre resource equipment workplace",
    "kind": "role store",
    "x": "posx xpos xm",
    "y": "posy ypos ym",
    "product": "part partno partnumber item article material sku",
    "step": "operation op opno seq sequence",
    "minutes": "min mins time duration cycletime minutesperpiece minperpiece timeperpiece runtime "
    "processingtime traveltime timemin hours seconds",
    "fixed_minutes": "fixedtime fixedmin fixedhours minutesperlot timeperlot",
    "setup_minutes": "setup setuptime setupmin setupmins setuphours setuphrs changeovertime",
    "wait_minutes": "wait waittime waitingtime waitmin waithours waitdays dryingtime coolingtime",
    "crew_size": "numberofworkers numberofoperators workersneeded",
    "yield_percent": "yield",
    "operation": "operationname opname operationdescription opdescription",
    "instructions": "instruction workinstruction workinstructions",
    "machines": "machinecount numberofmachines noofmachines",
    "work_centre": "workcenter machinegroup",
    "efficiency": "efficiencypercent",
    "late_weight": "latenessweight tardinessweight",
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
"""For each heading, the others that mean the same, without case, spaces or signs."""


@dataclass(frozen=True)
class Column:
    """One column that a table may have."""

    heading: str
    parse: Parser
    note: str
    """What belongs in it, for the person who fills it in."""
    required: bool = True
    """Whether the column must be there, and have no empty cell."""
    field: str | None = None
    """The field of the row that it fills, where that is not named like the heading."""
    own_synonyms: str | None = None
    """Replaces what `SYNONYMS` has for the heading."""
    weak_synonyms: str = ""
    """Headings that mean it only in a file that has no other heading for it."""
    lookalikes: str = ""
    """Headings that may well mean it, and too often mean something else. They get a warning."""
    takes_id_suffix: bool = True
    """Whether its heading may have `No`, `ID` or `Name` added. `Setup No` is no setup time."""
    stands_in_for: str | None = None
    """The column that its heading means instead, in a file that has no other heading for that."""
    is_new: bool = False
    """Whether release 1 read the table without it, so that its heading may be a plant's own."""

    @property
    def field_name(self) -> str:
        return self.field or self.heading

    @property
    def synonyms(self) -> list[str]:
        """The other headings under which a file may have it."""
        if self.own_synonyms is not None:
            return self.own_synonyms.split()
        return SYNONYMS.get(self.heading, "").split()

    @property
    def holds_names(self) -> bool:
        return self.parse is names.name

    @property
    def holds_numbers(self) -> bool:
        return self.parse.__module__ == numbers.__name__

    @property
    def holds_dates(self) -> bool:
        return self.parse.__module__ == dates.__name__


@dataclass(frozen=True)
class Table:
    """One table that can be read."""

    name: str
    """The name of its file or sheet."""
    row: Any
    """The NamedTuple class of its rows. The first field is the row's number in the file."""
    columns: tuple[Column, ...]
    needs_one_of: tuple[str, ...] = ()
    """Optional columns of which at least one must be there. The first is the usual one."""
    is_new: bool = False
    """Whether release 1 did not read it, so that a file of its name may be a plant's own."""


def _optional(heading: str, parse: Parser, note: str, **details: Any) -> Column:
    return Column(heading, parse, note, required=False, **details)


def _value(heading: str, parse: Parser, note: str, **details: Any) -> Column:
    """Return an optional column that names nothing, so that no `ID` in a heading can mean it."""
    return _optional(heading, parse, note, takes_id_suffix=False, **details)


def _new(*columns: Column) -> tuple[Column, ...]:
    """Mark the columns that a table of release 1 has gained since."""
    return tuple(replace(column, is_new=True) for column in columns)


_STATION = Column("station", names.name, "A station's name")
_PRODUCT = Column("product", names.name, "A product's name, as in routings")
_WORKER = Column("worker", names.name, "A worker's name or badge number")
_SHIFT = Column("shift", names.name, "A shift's name")
_SPAN = (
    Column("start", dates.when, "A date and time, or a clock time that repeats"),
    Column("end", dates.when, "As start; a clock time before the start is on the next day"),
    _optional("days", dates.weekdays, "Days on which it starts, such as Mon-Fri; blank: all"),
)
_DECISION_CONDITIONS = tuple(
    _optional(condition, names.yes_no, "yes, no, or blank for either")
    for condition in rows.DecisionRow._fields
    if condition not in ("row", "station", "then", "otherwise")
)

TABLES = (
    Table(
        "stations",
        rows.StationRow,
        (
            _STATION,
            _optional("kind", names.station_kind, "input, output: store; outside: subcontractor"),
            _optional("x", numbers.coordinate, "Position in metres"),
            _optional("y", numbers.coordinate, "Position in metres"),
            *_new(
                _value(
                    "machines",
                    numbers.machines,
                    "So many alike machines; blank: 1",
                    lookalikes="capacity count quantity qty",
                ),
                _optional(
                    "work_centre",
                    names.name,
                    "Stations with the same one are a group",
                    stands_in_for="station",
                ),
                _value(
                    "efficiency", numbers.efficiency, "Percent; 50 doubles the time; blank: 100"
                ),
                _value("attended", names.yes_no, "no: needs a worker only to set up and to start"),
            ),
        ),
    ),
    Table(
        "routings",
        rows.RoutingRow,
        (
            Column("product", names.name, "A product's name"),
            Column("step", numbers.step, "Rising numbers, such as 10, 20; a row for each station"),
            _STATION,
            _optional(
                "minutes",
                numbers.minutes,
                "Standard minutes per piece on this station",
                weak_synonyms="minutesperunit timeperunit machinetime runminutes runhours",
            ),
            _optional("sublot", numbers.quantity, "Pieces that move together; blank: the order"),
            *_new(
                _value("fixed_minutes", numbers.minutes, "For each sublot, whatever its size"),
                _value("setup_minutes", numbers.minutes, "Setup, once for each order"),
                _value("wait_minutes", numbers.minutes, "Drying or cooling after the step"),
                _value("crew_size", numbers.crew_size, "Workers needed at once; blank: 1"),
                _value("yield_percent", numbers.yield_percent, "Share expected good; blank: 100"),
                _optional("order", names.name, "The row is for this order alone; blank: for all"),
                _value(
                    "operation", names.text, "The step's name, for people", stands_in_for="step"
                ),
                _value("instructions", names.text, "A text or a link, for people"),
            ),
        ),
        needs_one_of=("minutes", "fixed_minutes"),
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
            *_new(_value("late_weight", numbers.weight, "What a minute of its lateness weighs")),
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
            _optional("product", names.name, "A product's name; blank: any at the station"),
            Column("percent", numbers.percent, "100 is standard, more is faster, 0 not qualified"),
            *_new(_optional("station", names.name, "A station or a group of machines; blank: any")),
        ),
        needs_one_of=("product", "station"),
    ),
    Table("shifts", rows.ShiftRow, (_SHIFT, *_SPAN)),
    Table(
        "roster",
        rows.RosterRow,
        (
            _SHIFT,
            _WORKER,
            *_new(
                _value(
                    "from",
                    dates.day,
                    "The first day on which the row holds; blank: no limit",
                    field="first_day",
                    own_synonyms="fromdate datefrom validfrom firstday",
                    lookalikes="date day week start startdate",
                ),
                _value(
                    "until",
                    dates.day,
                    "The last day on which the row holds; blank: no limit",
                    field="last_day",
                    own_synonyms="to todate dateto untildate validto validuntil lastday",
                    lookalikes="end enddate",
                ),
            ),
        ),
    ),
    Table("station_shifts", rows.StationShiftRow, (_STATION, _SHIFT), is_new=True),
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
            Column(
                "minutes",
                numbers.minutes,
                "Changeover time; the most specific row wins",
                own_synonyms=f"{SYNONYMS['minutes']} setuptime setupminutes",
            ),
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
            *_DECISION_CONDITIONS,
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
    Table(
        "progress",
        rows.ProgressRow,
        (
            Column("order", names.name, "An order that was begun before floortwin knew it"),
            Column("step", numbers.step, "A step's number, as in routings"),
            Column(
                "good",
                numbers.count,
                "Good pieces that are through this step",
                own_synonyms="goodqty qtygood goodpieces qtycompleted completedqty",
            ),
            _value(
                "scrap",
                numbers.count,
                "Pieces scrapped at this step; blank: 0",
                own_synonyms="scrapqty qtyscrap scrapped rejects rejected qtyrejected",
            ),
            _optional("station", names.name, "Where the rest of the step is running"),
            _value(
                "since",
                dates.moment,
                "When the rest began to run, or the step ended",
                lookalikes="start started starttime date",
            ),
        ),
        is_new=True,
    ),
)
"""In the order in which they are read: a matrix of skills needs the workers and routings."""

ORDERS = next(table for table in TABLES if table.name == "orders")
