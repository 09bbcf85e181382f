"""The plant that a set of tables describes."""

from collections.abc import Iterable
from datetime import date
from typing import TypeVar
from zoneinfo import ZoneInfo

from twin.plant.calendar import Calendar
from twin.plant.hours import StationHours
from twin.plant.machines import machine_groups, with_single_machines
from twin.plant.model import Plant
from twin.plant.routings import routings_from
from twin.plant.settings import Settings
from twin.plant.setups import Setups
from twin.plant.tables import Tables
from twin.times import merged

Key = TypeVar("Key")
Value = TypeVar("Value")


def plant_from(settings: Settings, tables: Tables) -> Plant:
    """Build the plant of tables that have been validated."""
    groups = machine_groups(tables.stations)
    tables = with_single_machines(tables)
    calendar = Calendar(tables, ZoneInfo(settings.timezone))
    stops = _grouped((row.station, (row.start, row.end)) for row in tables.downtime)
    downtime = {station: merged(spans) for station, spans in stops.items()}
    station_shifts = _grouped((row.station, row.shift) for row in tables.station_shifts)
    setup_table = {row.cells: row.minutes for row in tables.setups}
    return Plant(
        settings=settings,
        stations={row.station: row for row in tables.stations},
        machine_groups=groups,
        routings=routings_from(tables.routings),
        orders=tables.orders,
        progress=_grouped((row.order, row) for row in tables.progress),
        workers={row.worker: row for row in tables.workers},
        skills=_skills(tables),
        station_skills=_station_skills(tables),
        calendar=calendar,
        roster=_grouped((row.shift, row.worker) for row in tables.roster),
        roster_days=_roster_days(tables),
        travel={(row.origin, row.destination): row.minutes for row in tables.travel},
        downtime=downtime,
        station_shifts=station_shifts,
        hours=StationHours(calendar, downtime, station_shifts),
        groups=_grouped((row.group, row.station) for row in tables.groups),
        setup_table=setup_table,
        setups=Setups(setup_table),
        decisions={row.station: row for row in tables.decisions},
    )


def _grouped(pairs: Iterable[tuple[Key, Value]]) -> dict[Key, tuple[Value, ...]]:
    """The values of each key, each once, in the order in which they first come."""
    groups: dict[Key, dict[Value, None]] = {}
    for key, value in pairs:
        groups.setdefault(key, {})[value] = None
    return {key: tuple(values) for key, values in groups.items()}


def _skills(tables: Tables) -> dict[tuple[str, str], float] | None:
    if tables.skills is None:
        return None
    return {
        (row.worker, row.product): row.percent
        for row in tables.skills
        if row.product and not row.station
    }


def _station_skills(tables: Tables) -> dict[tuple[str, str | None, str], float]:
    return {
        (row.worker, row.product, row.station): row.percent
        for row in tables.skills or ()
        if row.station
    }


def _roster_days(tables: Tables) -> dict[tuple[str, str], tuple[tuple[date, date], ...]]:
    always = (date.min, date.max)
    days = _grouped(
        ((row.shift, row.worker), (row.first_day or date.min, row.last_day or date.max))
        for row in tables.roster
    )
    return {key: spans for key, spans in days.items() if always not in spans}
