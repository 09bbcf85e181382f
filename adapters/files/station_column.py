"""Tells whether the `station` column of the skills is ours, or notes where a person works."""

from dataclasses import replace

from adapters.files.tables.foreign import are_enough
from twin.errors import InputProblem
from twin.plant.tables import Tables
from twin.validation.names import station_names


def foreign_station_column_warning(tables: Tables, by_synonym: bool) -> InputProblem | None:
    """Return the warning that the column is passed over, or None if it counts."""
    rows = tables.skills or ()
    filled = [row for row in rows if row.station]
    if not are_enough(len(filled), by_synonym):
        return None
    is_needed = len({(row.worker, row.product) for row in rows if row.product}) < len(rows)
    if is_needed or not station_names(tables).isdisjoint(row.station for row in filled):
        return None
    cause = "the column is passed over, since it names no station; its rows hold at any station"
    remedy = f"Give it another heading, or name stations of {tables.file('stations')} in it"
    return tables.problem("skills", filled[0].row, "station", cause, remedy)


def without_station_column(tables: Tables) -> Tables:
    """Return the tables with every skill holding at all stations."""
    return replace(tables, skills=tuple(row._replace(station=None) for row in tables.skills or ()))
