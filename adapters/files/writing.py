"""Tables written as files, in which no text can turn into a formula."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from twin.errors import bad_input

Rows = Iterable[Iterable[object]]
Sheets = Mapping[str, Sequence[Sequence[object]]]
"""Tables by name, each with its headings first."""

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _inert(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_csv(path: Path, rows: Rows) -> None:
    """Text that a spreadsheet would work out gets an apostrophe first, which our reader drops."""
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(map(_inert, row) for row in rows)


def write_plant(
    folder: Path, settings: str, tables: Sheets, as_workbook: bool = False
) -> list[str]:
    """Write into a folder that holds no plant, and name the files."""
    files = ["plant.toml", *(f"{name}.csv" for name in tables)]
    if folder.is_file() or any((folder / name).exists() for name in [*files, "plant.xlsx"]):
        raise bad_input(str(folder), "it would overwrite your files", "Name a new or empty folder")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "plant.toml").write_text(settings, encoding="utf-8")
    if as_workbook:
        from adapters.files.template import write_template  # It needs this module.

        write_template(folder / "plant.xlsx", tables)
        return ["plant.toml", "plant.xlsx"]
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)
    return files
