"""A plant's folder as a Plant."""

from os import PathLike
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from adapters.connections import feed_problems
from adapters.files.cells.spelling import Spelling
from adapters.files.settings import read_settings
from adapters.files.sources import Source, find_sources
from adapters.files.tables.columns import TABLES, Table
from adapters.files.tables.headings import find_header, missing
from adapters.files.tables.matrix import read_matrix
from adapters.files.tables.rows import Read, read_table
from twin.errors import InputError, InputProblem
from twin.plant.model import Plant
from twin.plant.settings import Settings
from twin.plant.tables import Tables
from twin.validation.building import build_plant
from twin.validation.problems import find_problems
from twin.validation.unused_rows import find_unused_rows


def _read(table: Table, sources: list[Source], spelling: Spelling, before: dict[str, Read]) -> Read:
    label = sources[0].label
    if sources[1:]:
        cause = f"{table.name} also stands in {sources[1].label}"
        return Read(label, problems=[InputProblem(label, cause, "Keep one of the two")])
    try:
        grids = sources[0].grids()
        if (
            table.name == "skills"
            and (header := find_header(grids, table))
            and missing(header, table)
        ):
            workers, products = (
                {row[1] for row in before.get(n, Read("")).rows} for n in ("workers", "routings")
            )
            is_list = len(header.places) > 1
            if not is_list and (matrix := read_matrix(grids, workers, products, spelling)):
                return matrix
        return read_table(grids, table, spelling)
    except InputError as error:
        return Read(label, problems=list(error.problems))


def read_plant(folder: Path) -> tuple[Plant, list[InputProblem]]:
    """The plant, and warnings of what was assumed or passed over in reading it."""
    settings, tables, warnings = _read_tables(folder)
    plant = build_plant(settings, tables)
    return plant, warnings + find_unused_rows(plant, tables)


def _read_tables(folder: Path) -> tuple[Settings, Tables, list[InputProblem]]:
    folder = folder.parent if folder.stem == "plant" and folder.is_file() else folder
    settings, problems = read_settings(folder)
    spelling = Spelling(ZoneInfo(settings.timezone), settings.tables)
    sources, warnings = find_sources(folder, spelling)
    read: dict[str, Read] = {}
    for table in TABLES:
        if table.name in sources:
            found = read[table.name] = _read(table, sources[table.name], spelling, read)
            problems += found.problems
            warnings += found.warnings
    if "orders" not in read:
        problems.append(
            InputProblem("orders.csv", "the table is missing", "Add it; its headings are enough")
        )
    rows: dict[str, Any] = {name: tuple(each.rows) for name, each in read.items()}
    tables = Tables(**rows, files={name: each.label for name, each in read.items()})
    feeds = list(feed_problems(settings, tables))
    if problems or feeds:
        broken = {name for name, each in read.items() if each.problems}
        broken |= (
            {"workers", "shifts", "roster"} - read.keys()
            if "flow" not in settings.model_fields_set
            else set()
        )
        problems += find_problems(settings, tables, broken)
        if "stations" not in broken:
            problems += feeds
        raise InputError(*problems)
    return settings, tables, warnings


def load_plant(folder: str | PathLike[str]) -> Plant:
    """Read the plant in `folder`. An InputError lists every problem in it."""
    settings, tables, _ = _read_tables(Path(folder))
    return build_plant(settings, tables)
