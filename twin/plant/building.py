"""The plant that a set of tables describes."""

from collections.abc import Iterable
from typing import TypeVar
from zoneinfo import ZoneInfo

from twin.plant.calendar import Calendar
from twin.plant.model import Plant, Step
from twin.plant.settings import Settings
from twin.plant.setups import Setups
from twin.plant.tables import RoutingRow, Tables
from twin.times import merged

Value = TypeVar("Value")


def plant_from(settings: Settings, tables: Tables) -> Plant:
    """Build the plant of tables that have been validated."""
    downtime = _grouped((row.station, (row.start, row.end)) for row in tables.downtime)
    setup_table = {row.cells: row.minutes for row in tables.setups}
    return Plant(
        settings=settings,
        stations={row.station: row for row in tables.stations},
        routings=_routings(tables.routings),
        orders=tables.orders,
        workers={row.worker: row for row in tables.workers},
        skills=_skills(tables),
        calendar=Calendar(tables, ZoneInfo(settings.timezone)),
        roster=_grouped((row.shift, row.worker) for row in tables.roster),
        travel={(row.origin, row.destination): row.minutes for row in tables.travel},
        downtime={station: merged(spans) for station, spans in downtime.items()},
        groups=_grouped((row.group, row.station) for row in tables.groups),
        setup_table=setup_table,
        setups=Setups(setup_table),
        decisions={row.station: row for row in tables.decisions},
    )


def _grouped(pairs: Iterable[tuple[str, Value]]) -> dict[str, tuple[Value, ...]]:
    """The values of each key, each once, in the order in which they first come."""
    groups: dict[str, dict[Value, None]] = {}
    for key, value in pairs:
        groups.setdefault(key, {})[value] = None
    return {key: tuple(values) for key, values in groups.items()}


def _skills(tables: Tables) -> dict[tuple[str, str], float] | None:
    if tables.skills is None:
        return None
    return {(row.worker, row.product): row.percent for row in tables.skills}


def _routings(rows: Iterable[RoutingRow]) -> dict[str, tuple[Step, ...]]:
    by_product: dict[str, dict[int, list[RoutingRow]]] = {}
    for row in rows:
        by_product.setdefault(row.product, {}).setdefault(row.step, []).append(row)
    return {
        product: tuple(Step.from_rows(by_step[number]) for number in sorted(by_step))
        for product, by_step in by_product.items()
    }
