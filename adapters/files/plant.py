"""A plant's folder as a Plant."""

from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from adapters.files.cells import Spelling
from adapters.files.columns import TABLES
from adapters.files.settings import read_settings
from adapters.files.table import read_table
from twin.errors import InputError, Problem
from twin.plant import Plant, build_plant
from twin.tables import Tables
from twin.validation import find_problems


def load_plant(folder: str | Path) -> Plant:
    """Read the plant in `folder`. An InputError lists every problem in it."""
    folder = Path(folder)
    settings = read_settings(folder)
    spelling = Spelling(ZoneInfo(settings.timezone))
    read: dict[str, Any] = {}
    problems: list[Problem] = []
    broken: set[str] = set()
    for table in TABLES:
        if (path := folder / f"{table.name}.csv").exists():
            rows, found = read_table(path, table, spelling)
            read[table.name] = tuple(rows)
            problems += found
            broken |= {table.name} if found else set()
    if "orders" not in read:
        problems.append(Problem("orders.csv", "the table is missing", "Add it; it may be empty"))
    if problems:
        raise InputError(*problems, *find_problems(settings, Tables(**read), broken))
    return build_plant(settings, Tables(**read))
