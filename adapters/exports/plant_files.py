"""A new plant's folder."""

from pathlib import Path

from adapters.exports.tables import Sheets, write_csv
from adapters.exports.template import write_template
from twin.errors import bad_input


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
        write_template(folder / "plant.xlsx", tables)
        return ["plant.toml", "plant.xlsx"]
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)
    return files
