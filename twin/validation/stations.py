"""Problems with the stations table: stores, positions, and groups of machines."""

from collections.abc import Iterator, Mapping
from math import prod

from twin.errors import InputProblem
from twin.plant.machines import machine_groups, machine_names
from twin.plant.settings import check_topic_level
from twin.plant.tables import OUTSIDE, StationRow, Tables

TENDING_GROUP_SIZES = (2, 4)
"""A group is a pair of stations that one worker tends, or four that a team tends."""
MOST_NUMBERED_MACHINES = 5000
"""The most machines that the `machines` column may stand for, in all its rows."""
MOST_ADDED_ROWS = 1_000_000
"""A row that names a group is a row for each machine. A table may grow by so many in that way."""

STATION_FIELDS = {
    "routings": ("station",),
    "skills": ("station",),
    "travel": ("origin", "destination"),
    "setups": ("station",),
    "downtime": ("station",),
    "groups": ("station",),
    "decisions": ("station",),
    "station_shifts": ("station",),
    "progress": ("station",),
}
"""By table, the fields that name a station or a group of machines."""


def too_many_machines(tables: Tables) -> InputProblem | None:
    """The row, if any, with which the groups of machines make the plant too large to build."""
    count = 0
    for row in tables.stations:
        count += row.machines if row.machines > 1 else 0
        if count > MOST_NUMBERED_MACHINES:
            cause = f"the rows up to here stand for more than {MOST_NUMBERED_MACHINES:,} machines"
            return tables.problem("stations", row.row, "machines", cause, "Give smaller numbers")
    sizes = {name: len(machines) for name, machines in machine_groups(tables.stations).items()}
    if not sizes:
        return None
    problems = (_too_many_added_rows(tables, table, sizes) for table in STATION_FIELDS)
    return next(filter(None, problems), None)


def _too_many_added_rows(
    tables: Tables, table: str, sizes: Mapping[str, int]
) -> InputProblem | None:
    added = 0
    for row in getattr(tables, table) or ():
        added += prod(sizes.get(getattr(row, field), 1) for field in STATION_FIELDS[table]) - 1
        if added > MOST_ADDED_ROWS:
            cause = (
                "with a row for each machine of a group, the table grows by more than"
                f" {MOST_ADDED_ROWS:,} rows up to here"
            )
            column = "to" if table == "travel" else "station"
            return tables.problem(table, row.row, column, cause, "Use smaller groups or fewer rows")
    return None


def station_problems(tables: Tables) -> Iterator[InputProblem]:
    """Two stores of one kind, half a position, and machines that cannot be numbered."""
    stores: dict[str, str] = {}
    rows_by_name = {row.station: row for row in tables.stations}
    for row in tables.stations:
        if row.kind and row.is_store:
            first = stores.setdefault(row.kind, row.station)
            if first != row.station:
                cause = f"{first!r} is the {row.kind} store already"
                yield tables.problem("stations", row.row, "kind", cause, "Mark one store of a kind")
        if (row.x is None) != (row.y is None):
            column = "x" if row.x is None else "y"
            yield tables.problem("stations", row.row, column, "half a position", "Give x and y")
        if row.machines > 1 and (problem := _numbering_problem(tables, row, rows_by_name)):
            yield problem


def _numbering_problem(
    tables: Tables, row: StationRow, rows_by_name: Mapping[str, StationRow]
) -> InputProblem | None:
    if row.kind:
        what = "a subcontractor" if row.kind == OUTSIDE else "a store"
        cause = f"{row.station!r} is {what}, which takes any number of lots at once"
        return tables.problem("stations", row.row, "machines", cause, "Leave the cell blank")
    names = machine_names(row)
    if taken := next((name for name in names if name in rows_by_name), None):
        cause = f"one of its machines is called {taken!r}, as is row {rows_by_name[taken].row}"
        return tables.problem("stations", row.row, "machines", cause, "Rename one of the two rows")
    if _fits_a_topic(row.station) and not _fits_a_topic(names[-1]):
        cause = f"the name of its machine {names[-1]!r} is too long for an MQTT topic"
        return tables.problem("stations", row.row, "station", cause, "Shorten it")
    return None


def _fits_a_topic(name: str) -> bool:
    try:
        check_topic_level(name)
    except ValueError:
        return False
    return True


def steps_in_stores(tables: Tables) -> Iterator[InputProblem]:
    """The rows of the routings that name a store, or a work centre with a store in it."""
    stores = [row for row in tables.stations if row.is_store]
    groups = machine_groups(tables.stations)
    causes = {row.station: f"{row.station!r} is a store" for row in stores}
    for row in stores:
        if row.work_centre and row.station in groups.get(row.work_centre, ()):
            causes[row.work_centre] = f"{row.work_centre!r} includes the store {row.station!r}"
    for step in tables.routings:
        if cause := causes.get(step.station):
            yield tables.problem("routings", step.row, "station", cause, "Name a work station")


def tending_groups_of_wrong_size(tables: Tables) -> Iterator[InputProblem]:
    """The groups that are neither a pair nor a cell, with each machine of a row counted."""
    machines = machine_groups(tables.stations)
    members: dict[str, set[str]] = {}
    last_rows: dict[str, int] = {}
    for row in tables.groups:
        members.setdefault(row.group, set()).update(machines.get(row.station, [row.station]))
        last_rows[row.group] = row.row
    for group, stations in members.items():
        if len(stations) not in TENDING_GROUP_SIZES:
            cause = f"group {group!r} has {len(stations)} stations"
            yield tables.problem("groups", last_rows[group], "group", cause, "List two or four")
