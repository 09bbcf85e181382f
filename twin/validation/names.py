"""Problems with names in the tables: repeated, unknown, or unfit for an MQTT topic."""

from collections.abc import Collection, Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from twin.errors import InputProblem, suggest
from twin.plant.machines import machine_groups, machine_names
from twin.plant.settings import check_topic_level
from twin.plant.tables import Tables
from twin.validation.stations import STATION_FIELDS

MOST_SUGGESTIONS = 20
"""Finding a similar name is slow, so only so many unknown names of a column get a suggestion."""


class _Column(NamedTuple):
    table: str
    field: str


_UNIQUE_KEYS = {
    "stations": ("station",),
    "routings": ("product", "step", "station"),
    "orders": ("order",),
    "workers": ("worker",),
    "decisions": ("station",),
    "skills": ("worker", "product"),
    "progress": ("order", "step"),
    "travel": ("origin", "destination"),
    "setups": ("station", "from_product", "from_step", "to_product", "to_step"),
}
"""By table, the fields that no two of its rows may have in common."""

_SCOPES = {"routings": "order", "skills": "station"}
"""By table, an optional field whose value tells rows with the same key apart."""

_REMEDIES = {
    "routings": "Keep one of the two rows, or give a second visit a step number of its own",
    "progress": "Add the two rows up in one",
}
"""For a row that stands twice, where there is more to say than to keep one."""

_REFERENCES = {
    _Column("stations", "station"): tuple(
        _Column(table, field) for table, fields in STATION_FIELDS.items() for field in fields
    ),
    _Column("routings", "product"): (
        _Column("orders", "product"),
        _Column("skills", "product"),
        _Column("setups", "from_product"),
        _Column("setups", "to_product"),
    ),
    _Column("workers", "worker"): (_Column("skills", "worker"), _Column("roster", "worker")),
    _Column("shifts", "shift"): (
        _Column("roster", "shift"),
        _Column("breaks", "shift"),
        _Column("station_shifts", "shift"),
    ),
    _Column("orders", "order"): (_Column("progress", "order"),),
}
"""By the column that defines some names, the columns that may use only those."""

_IN_TOPICS = (_Column("stations", "station"), _Column("workers", "worker"))
"""The names that become a level of an MQTT topic."""

_HEADINGS = {"origin": "from", "destination": "to"}
"""The fields whose heading in the file is another word."""


def repeated_rows(tables: Tables) -> Iterator[InputProblem]:
    """The rows whose key an earlier row of their table has."""
    for table, fields in _UNIQUE_KEYS.items():
        key_of = attrgetter(*fields)
        heading = _heading(fields[-1])
        remedy = _REMEDIES.get(table, "Keep one of the two rows")
        first_rows: dict[object, int] = {}
        for row in _rows(tables, table):
            scope = getattr(row, _SCOPES[table]) if table in _SCOPES else None
            first_row = first_rows.setdefault((scope, key_of(row)), row.row)
            if first_row != row.row:
                cause = f"{_key_in_words(table, row)} already stands in row {first_row}"
                yield tables.problem(table, row.row, heading, cause, remedy)


def _key_in_words(table: str, row: Any) -> str:
    if table == "routings":
        return f"step {row.step} of {row.product!r} at {row.station!r}"
    if table == "progress":
        return f"step {row.step} of {row.order!r}"
    if table == "skills" and row.station:
        product = f" for {row.product!r}" if row.product else ""
        return f"the skill of {row.worker!r}{product} at {row.station!r}"
    return repr(attrgetter(*_UNIQUE_KEYS[table])(row))


def unknown_names(tables: Tables, skip: Collection[str]) -> Iterator[InputProblem]:
    """The cells that name a station, product, worker, shift or order that its table lacks.

    Names that are defined by a table in `skip` are not checked.
    """
    for definition, uses in _REFERENCES.items():
        if definition.table not in skip:
            is_stations = definition.table == "stations"
            known = station_names(tables) if is_stations else _values(tables, definition)
            for use in uses:
                yield from _unknown_in_column(tables, use, definition, known)


def station_names(tables: Tables) -> set[str]:
    """What other tables may give as a station: a machine, a store, or a group of machines."""
    return set(machine_groups(tables.stations)).union(*map(machine_names, tables.stations))


def names_unfit_for_topics(tables: Tables) -> Iterator[InputProblem]:
    """The stations and workers whose names cannot be part of an MQTT topic."""
    for table, field in _IN_TOPICS:
        for row in _rows(tables, table):
            try:
                check_topic_level(getattr(row, field))
            except ValueError as error:
                yield tables.problem(table, row.row, field, str(error), "Rename it")


def _unknown_in_column(
    tables: Tables, use: _Column, definition: _Column, known: set[str]
) -> Iterator[InputProblem]:
    unknown = _values(tables, use) - known
    if not unknown:
        return
    remedy = f"Add it to {tables.file(definition.table)} or correct the name"
    hints = {name: suggest(name, known, remedy) for name in sorted(unknown)[:MOST_SUGGESTIONS]}
    heading = _heading(use.field)
    for row in _rows(tables, use.table):
        name = getattr(row, use.field)
        if name in unknown:
            cause = f"unknown {definition.field} {name!r}"
            yield tables.problem(use.table, row.row, heading, cause, hints.get(name, remedy))


def _rows(tables: Tables, table: str) -> Sequence[Any]:
    return getattr(tables, table) or ()


def _values(tables: Tables, column: _Column) -> set[str]:
    """The names in a column, without its blank cells."""
    values = set(map(attrgetter(column.field), _rows(tables, column.table)))
    values.discard(None)
    return values


def _heading(field: str) -> str:
    return _HEADINGS.get(field, field)
