"""Reads a plant's folder: plant.toml and the tables.

Reading goes on after a problem, so that one InputError lists all that needs mending.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from adapters.connections import PlantFile, feed_problems
from adapters.files.cells.spelling import Spelling
from adapters.files.formats.grids import Grid
from adapters.files.order_column import settle_order_column
from adapters.files.settings import read_settings
from adapters.files.sources import Source, find_sources
from adapters.files.station_column import foreign_station_column_warning, without_station_column
from adapters.files.tables.columns import TABLES, Table
from adapters.files.tables.foreign import foreign_table_warning
from adapters.files.tables.headings import find_header
from adapters.files.tables.matrix import read_matrix
from adapters.files.tables.rows import ParsedTable, read_table
from twin.errors import InputError, InputProblem
from twin.plant.model import Plant
from twin.plant.tables import Tables
from twin.validation.building import build_plant
from twin.validation.problems import find_problems
from twin.validation.stations import too_many_machines
from twin.validation.warnings import find_table_warnings

_TABLES_OF_WORKERS = frozenset({"workers", "shifts", "roster"})
"""The tables that one flow requires and the other does not."""


class _Folder(NamedTuple):
    """What a plant's folder holds."""

    settings: PlantFile
    tables: Tables
    warnings: list[InputProblem]


def load_plant(folder: str | PathLike[str]) -> Plant:
    """Read the plant in `folder`. An InputError lists every problem in it."""
    settings, tables, _ = _read_folder(Path(folder))
    return build_plant(settings, tables)


def read_plant(folder: Path, today: float | None = None) -> tuple[Plant, list[InputProblem]]:
    """Read a plant as `load_plant` does, with warnings of what was assumed or passed over.

    With `today`, the warnings include those that depend on the date.
    """
    settings, tables, warnings = _read_folder(folder)
    plant = build_plant(settings, tables)
    return plant, warnings + find_table_warnings(plant, tables, today)


def _read_folder(folder: Path) -> _Folder:
    if folder.stem == "plant" and folder.is_file():
        folder = folder.parent  # plant.toml or plant.xlsx was named in place of its folder.
    settings, problems = read_settings(folder)
    spelling = Spelling(ZoneInfo(settings.timezone), settings.tables)
    sources, warnings = find_sources(folder, spelling)

    parsed: dict[str, ParsedTable] = {}
    for table in TABLES:
        ours, passed_over = _our_sources(table, sources.get(table.name, []))
        warnings += passed_over
        if ours:
            parsed[table.name] = _read_one(table, ours, spelling, earlier=parsed)
            problems += parsed[table.name].problems
            warnings += parsed[table.name].warnings
    if "orders" not in parsed:
        remedy = "Add it; its headings are enough"
        problems.append(InputProblem("orders.csv", "the table is missing", remedy))

    rows: dict[str, Any] = {name: tuple(table.rows) for name, table in parsed.items()}
    labels = {name: table.label for name, table in parsed.items()}
    tables = Tables(**rows, files=labels)
    if too_large := too_many_machines(tables):
        raise InputError(*problems, too_large)
    tables, of_order_column = settle_order_column(tables)
    warnings += of_order_column
    by_synonym = "skills" in parsed and "station" in parsed["skills"].by_synonym
    if warning := foreign_station_column_warning(tables, by_synonym):
        warnings.append(warning)
        tables = without_station_column(tables)
    problems_of_feeds = list(feed_problems(settings, tables))
    if not problems and not problems_of_feeds:
        return _Folder(settings, tables, warnings)

    # The plant will not be built, so the checks that building makes are made here.
    unreliable = _unreliable_tables(settings, parsed)
    problems += find_problems(settings, tables, unreliable)
    if "stations" not in unreliable:
        problems += problems_of_feeds
    raise InputError(*problems)


def _unreliable_tables(settings: PlantFile, parsed: Mapping[str, ParsedTable]) -> set[str]:
    """Return the tables in which a row that is missing may only be a result of another problem."""
    unreliable = {name for name, table in parsed.items() if table.problems}
    if "flow" not in settings.model_fields_set:
        # The setting may have been dropped as faulty, so nobody knows if these are required.
        unreliable |= _TABLES_OF_WORKERS - parsed.keys()
    return unreliable


def _our_sources(table: Table, sources: list[Source]) -> tuple[list[Source], list[InputProblem]]:
    """Return the sources that hold the table, and a warning for each that only has its name."""
    if not table.is_new:
        return sources, []
    ours = []
    warnings = []
    for source in sources:
        try:
            warning = foreign_table_warning(source.grids(), table)
        except InputError:
            warning = None  # It may be ours. Reading it will say what is wrong.
        if warning:
            warnings.append(warning)
        else:
            ours.append(source)
    return ours, warnings


def _read_one(
    table: Table, sources: list[Source], spelling: Spelling, earlier: Mapping[str, ParsedTable]
) -> ParsedTable:
    """Read one table. Whatever is wrong is returned among its problems, and not raised."""
    label = sources[0].label
    if len(sources) > 1:
        cause = f"{table.name} also stands in {sources[1].label}"
        return ParsedTable(label, problems=[InputProblem(label, cause, "Keep one of the two")])
    try:
        grids = sources[0].grids()
        if table.name == "skills" and _may_be_a_matrix(grids, table):
            workers = {row.worker for row in _rows_of("workers", earlier)}
            products = {row.product for row in _rows_of("routings", earlier)}
            if matrix := read_matrix(grids, workers, products, spelling):
                return matrix
        return read_table(grids, table, spelling)
    except InputError as error:
        return ParsedTable(label, problems=list(error.problems))


def _may_be_a_matrix(grids: Sequence[Grid], skills: Table) -> bool:
    """Tell whether at most one of the table's headings is there, as in the corner of a matrix.

    A matrix may also note each worker's usual station.
    """
    header = find_header(grids, skills)
    return header is not None and len(header.positions.keys() - {"station"}) <= 1


def _rows_of(name: str, parsed: Mapping[str, ParsedTable]) -> list[Any]:
    return parsed[name].rows if name in parsed else []
