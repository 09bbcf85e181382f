"""Warnings of cells that are allowed, and have no meaning where they stand.

A column gets one warning for each reason, at the first row that the reason holds for.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from twin.errors import InputProblem
from twin.flows.interface import IdleColumn
from twin.flows.lookup import flow_of
from twin.flows.queued.tending import CELL_SIZE, tending_groups
from twin.plant.model import FULL_EFFICIENCY, Plant
from twin.plant.tables import Tables

_CLEAR = "Clear it"


def find_idle_cells(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """Every such warning."""
    of_flow = list(flow_of(plant).idle_columns(plant))
    wholly_idle = {(idle.table, idle.column) for idle in of_flow}
    others = [idle for idle in _idle_places(plant) if (idle.table, idle.column) not in wholly_idle]
    for idle in (*of_flow, *others):
        rows = [row.row for row in getattr(tables, idle.table) or () if idle.applies_to(row)]
        if rows:
            cause = f"it has no effect{_and_others(rows)}: {idle.reason}"
            yield tables.problem(idle.table, rows[0], idle.column, cause, idle.remedy)
    yield from flow_of(plant).idle_settings(plant)
    yield from _cells_without_team(plant, tables)
    yield from _work_centres_named_like_stations(plant, tables)
    yield from _routings_of_unknown_orders(tables)


def _and_others(rows: list[int]) -> str:
    others = len(rows) - 1
    if not others:
        return ""
    return f", here and in {others} more {'row' if others == 1 else 'rows'}"


def _idle_places(plant: Plant) -> Iterator[IdleColumn]:
    """The columns that mean nothing at a subcontractor, an unattended machine or a store."""
    stores = plant.stations.keys() - set(plant.work_stations)
    is_outside = _names_only(plant, plant.outside)
    is_unattended = _names_only(plant, plant.unattended)
    is_store = _names_only(plant, stores)
    no_worker = "a subcontractor needs no worker"
    no_work = "no work is done in a store"

    yield IdleColumn(
        "routings",
        "setup_minutes",
        lambda row: row.setup_minutes and is_outside(row),
        "a subcontractor has no setups",
        "Add the time to fixed_minutes",
    )
    yield IdleColumn(
        "routings",
        "crew_size",
        lambda row: (row.crew_size or 1) > 1 and is_outside(row),
        no_worker,
        _CLEAR,
    )
    yield IdleColumn(
        "routings",
        "crew_size",
        lambda row: (row.crew_size or 1) > 1 and is_unattended(row),
        "an unattended machine runs without workers",
        "Clear it, or set the station's `attended` to yes",
    )
    yield IdleColumn(
        "stations", "attended", lambda row: row.attended and is_outside(row), no_worker, _CLEAR
    )
    yield IdleColumn("skills", "station", is_outside, no_worker, "Remove the row")
    yield IdleColumn("groups", "station", is_outside, no_worker, "Remove the group")
    yield IdleColumn("skills", "station", is_store, no_work, "Remove the row")
    yield IdleColumn("station_shifts", "station", is_store, no_work, "Remove the row")
    yield IdleColumn(
        "stations",
        "efficiency",
        lambda row: row.efficiency != FULL_EFFICIENCY and row.is_store,
        no_work,
        _CLEAR,
    )


def _names_only(plant: Plant, stations: Iterable[str]) -> Callable[[Any], bool]:
    """A test of whether a row names one of the stations, or a group of nothing else."""
    names = set(stations)
    names |= {name for name, group in plant.machine_groups.items() if names.issuperset(group)}
    return lambda row: row.station in names


def _cells_without_team(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    if not plant.crewed:
        return
    usable = tending_groups(plant).cells
    first_rows = {row.group: row.row for row in reversed(tables.groups)}
    for name, stations in plant.groups.items():
        if len(stations) == CELL_SIZE and stations not in usable:
            cause = (
                f"no team can tend the cell {name!r}: it has an unattended machine,"
                " a subcontractor or a step with a crew_size above 1"
            )
            remedy = "Put four other stations in it, or remove it"
            yield tables.problem("groups", first_rows[name], "group", cause, remedy)


def _work_centres_named_like_stations(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """A station that is its own work centre, and alone in it, misleads nobody."""
    first_rows: dict[str, int] = {}
    station_names = {row.station for row in tables.stations} | plant.stations.keys()
    for row in tables.stations:
        if row.work_centre in station_names and row.work_centre not in (None, row.station):
            first_rows.setdefault(row.work_centre or "", row.row)
    for name, first_row in first_rows.items():
        cause = f"{name!r} is also a station, so other tables mean that station and not this group"
        remedy = "Give the work centre a name of its own"
        yield tables.problem("stations", first_row, "work_centre", cause, remedy)


def _routings_of_unknown_orders(tables: Tables) -> Iterator[InputProblem]:
    orders = {row.order for row in tables.orders}
    unknown = [row for row in tables.routings if row.order and row.order not in orders]
    if unknown:
        others = len({row.order for row in unknown}) - 1
        more = f", nor are {others} more that have routings of their own" if others else ""
        cause = f"order {unknown[0].order!r} is not in {tables.file('orders')}{more}"
        remedy = "Correct the name, or remove the rows unless the order is added later"
        yield tables.problem("routings", unknown[0].row, "order", cause, remedy)
