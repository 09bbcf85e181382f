"""Groups of alike machines, and tables that name single machines in their place.

A row of the stations table with `machines` above 1 stands for so many stations. Stations with the
same `work_centre` are a group too. Wherever another table names a group, the row holds for each of
its machines. A row that names a machine wins over one that names its group.

The rest of the program sees only single machines. It calls them stations.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from operator import attrgetter
from typing import Any

from twin.plant.tables import StationRow, Tables

MachineGroups = Mapping[str, tuple[str, ...]]
"""The machines of each group, by its name."""

_STATION_FIELDS = {"travel": ("origin", "destination")}
"""The fields of a table that name stations, where that is not just `station`."""

_OTHER_KEY_FIELDS = {
    "routings": ("order", "product", "step"),
    "skills": ("worker", "product"),
    "travel": (),
    "setups": ("from_product", "from_step", "to_product", "to_step"),
    "downtime": ("start", "end"),
    "groups": ("group",),
    "decisions": (),
    "station_shifts": ("shift",),
}
"""By table that may name a group: the fields that tell a station's rows apart."""


def machine_names(row: StationRow) -> list[str]:
    """The stations that a row of the stations table stands for."""
    if row.machines == 1:
        return [row.station]
    return [f"{row.station} {number}" for number in range(1, row.machines + 1)]


def machine_groups(stations: Sequence[StationRow]) -> dict[str, tuple[str, ...]]:
    """Every group. A work centre with the name of a station is none: that name is taken."""
    taken = {name for row in stations for name in (row.station, *machine_names(row))}
    groups: dict[str, list[str]] = {}
    for row in stations:
        if row.machines > 1:
            groups[row.station] = machine_names(row)
        if row.work_centre and row.work_centre not in taken:
            groups.setdefault(row.work_centre, []).extend(machine_names(row))
    return {name: tuple(machines) for name, machines in groups.items()}


def with_single_machines(tables: Tables) -> Tables:
    """The tables with a row for each machine of a group. `progress` stays as it is."""
    groups = machine_groups(tables.stations)
    if not groups:
        return tables
    stations = tuple(
        row._replace(station=name, machines=1)
        for row in tables.stations
        for name in machine_names(row)
    )
    others: dict[str, Any] = {
        table: _for_each_machine(table, rows, groups)
        for table in _OTHER_KEY_FIELDS
        if (rows := getattr(tables, table))
    }
    return replace(tables, stations=stations, **others)


def _for_each_machine(table: str, rows: Iterable[Any], groups: MachineGroups) -> tuple[Any, ...]:
    """Of two rows for the same case, the one that named fewer machines stays."""
    fields = _STATION_FIELDS.get(table, ("station",))
    key_of = attrgetter(*fields, *_OTHER_KEY_FIELDS[table])
    chosen: dict[object, tuple[int, Any]] = {}
    for row in rows:
        copies = list(_copies(row, fields, groups))
        for copy in copies:
            key = key_of(copy)
            if key not in chosen or len(copies) < chosen[key][0]:
                chosen[key] = (len(copies), copy)
    return tuple(row for _, row in chosen.values())


def _copies(row: Any, fields: Sequence[str], groups: MachineGroups) -> Iterator[Any]:
    names = [getattr(row, field) for field in fields]
    if groups.keys().isdisjoint(names):
        yield row
        return
    for machines in product(*(groups.get(name, (name,)) for name in names)):
        is_way_to_itself = len(set(machines)) < len(machines)
        if not is_way_to_itself:
            yield row._replace(**dict(zip(fields, machines, strict=True)))
