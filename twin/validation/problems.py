"""Finds everything that makes a plant's tables unusable. Each problem names the row at fault.

Single cells have been checked by whatever read them. These checks are across rows and tables.
"""

from collections.abc import Collection, Iterator
from zoneinfo import ZoneInfo

from twin.errors import InputProblem
from twin.flows.interface import TwinFlow
from twin.flows.lookup import flow_in
from twin.plant.settings import Settings
from twin.plant.tables import Tables
from twin.validation import names, times

GROUP_SIZES = (2, 4)
"""A group is a pair of stations that one worker tends, or four that a team tends."""


def find_problems(
    settings: Settings, tables: Tables, skip: Collection[str] = ()
) -> list[InputProblem]:
    """Every problem. Nothing is called missing from the tables in `skip`, which were not read."""
    flow = flow_in(settings)
    zone = ZoneInfo(settings.timezone)
    return [
        *_missing_tables(flow, tables, skip),
        *names.repeated_rows(tables),
        *names.unknown_names(tables, skip),
        *names.names_unfit_for_topics(tables),
        *_station_problems(tables),
        *_conflicting_sublot_sizes(tables),
        *times.bad_spans(tables),
        *_products_nobody_can_make(flow, tables, skip),
        *times.overlapping_shifts(tables, zone),
        *times.breaks_outside_shifts(tables, zone),
        *_groups_of_wrong_size(tables),
        *flow.table_problems(tables),
    ]


def _missing_tables(
    flow: TwinFlow, tables: Tables, skip: Collection[str]
) -> Iterator[InputProblem]:
    for table in flow.required_tables:
        if not getattr(tables, table) and table not in skip:
            cause = f"a {flow.name} plant needs {table}, and there are none"
            yield tables.problem(table, None, None, cause, "Add the table, with at least one row")


def _station_problems(tables: Tables) -> Iterator[InputProblem]:
    """Two stores of one kind, half a position, and steps that are done in a store."""
    stores: dict[str, str] = {}
    for row in tables.stations:
        if row.kind and row.is_store:
            first = stores.setdefault(row.kind, row.station)
            if first != row.station:
                cause = f"{first!r} is the {row.kind} store already"
                yield tables.problem("stations", row.row, "kind", cause, "Mark one store of a kind")
        if (row.x is None) != (row.y is None):
            column = "x" if row.x is None else "y"
            yield tables.problem("stations", row.row, column, "half a position", "Give x and y")
    for step in tables.routings:
        if step.station in stores.values():
            cause = f"{step.station!r} is a store"
            yield tables.problem("routings", step.row, "station", cause, "Name a work station")


def _conflicting_sublot_sizes(tables: Tables) -> Iterator[InputProblem]:
    sizes: dict[tuple[str, int], int] = {}
    for row in tables.routings:
        if not row.sublot:
            continue
        first_size = sizes.setdefault((row.product, row.step), row.sublot)
        if row.sublot != first_size:
            cause = f"step {row.step} of {row.product!r} has two sublot sizes"
            yield tables.problem("routings", row.row, "sublot", cause, "Give a step one size")


def _products_nobody_can_make(
    flow: TwinFlow, tables: Tables, skip: Collection[str]
) -> Iterator[InputProblem]:
    if tables.skills is None or not tables.roster or "skills" in skip or "roster" in skip:
        return
    if not flow.needs_qualified_worker(tables):
        return
    rostered = {row.worker for row in tables.roster}
    covered = {row.product for row in tables.skills if row.percent > 0 and row.worker in rostered}
    if None in covered:
        return
    uncovered = {row.product for row in tables.routings} - covered
    remedy = f"Give a rostered worker a percent above 0 in {tables.file('skills')}"
    for order in tables.orders:
        if order.product in uncovered:
            cause = f"nobody on the roster is qualified for {order.product!r}"
            yield tables.problem("orders", order.row, "product", cause, remedy)


def _groups_of_wrong_size(tables: Tables) -> Iterator[InputProblem]:
    members: dict[str, set[str]] = {}
    last_rows: dict[str, int] = {}
    for row in tables.groups:
        members.setdefault(row.group, set()).add(row.station)
        last_rows[row.group] = row.row
    for group, stations in members.items():
        if len(stations) not in GROUP_SIZES:
            cause = f"group {group!r} has {len(stations)} stations"
            yield tables.problem("groups", last_rows[group], "group", cause, "List two or four")
