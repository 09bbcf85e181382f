"""The plant that a set of tables describes."""

from collections.abc import Iterable
from typing import TypeVar
from zoneinfo import ZoneInfo

from twin.plant.calendar import Calendar
from twin.plant.model import Plant, Step
from twin.plant.settings import Settings
from twin.plant.setups import Setups
from twin.plant.tables import Tables
from twin.times import merged

Value = TypeVar("Value")


def plant_from(settings: Settings, tables: Tables) -> Plant:
    """The plant of tables that have been validated."""
    skills = {(row.worker, row.product): row.percent for row in tables.skills or ()}
    downtime = _grouped((row.station, (row.start, row.end)) for row in tables.downtime)
    return Plant(
        settings=settings,
        stations={row.station: row for row in tables.stations},
        routings=_routings(tables),
        orders=tables.orders,
        workers={row.worker: row for row in tables.workers},
        skills=None if tables.skills is None else skills,
        calendar=Calendar(tables, ZoneInfo(settings.timezone)),
        roster=_grouped((row.shift, row.worker) for row in tables.roster),
        travel={(row.origin, row.destination): row.minutes for row in tables.travel},
        downtime={station: merged(spans) for station, spans in downtime.items()},
        groups=_grouped((row.group, row.station) for row in tables.groups),
        setups=Setups(tables.setups),
        decisions={row.station: row for row in tables.decisions},
    )


def _grouped(pairs: Iterable[tuple[str, Value]]) -> dict[str, tuple[Value, ...]]:
    groups: dict[str, dict[Value, None]] = {}
    for key, value in pairs:
        groups.setdefault(key, {})[value] = None
    return {key: tuple(values) for key, values in groups.items()}


def _routings(tables: Tables) -> dict[str, tuple[Step, ...]]:
    minutes: dict[str, dict[int, dict[str, float]]] = {}
    sublots = {(row.product, row.step): row.sublot for row in tables.routings if row.sublot}
    for row in tables.routings:
        minutes.setdefault(row.product, {}).setdefault(row.step, {})[row.station] = row.minutes
    return {
        product: tuple(
            Step((product, n), steps[n], steps[n], sublots.get((product, n))) for n in sorted(steps)
        )
        for product, steps in minutes.items()
    }
