"""Where a daemon keeps its own files."""

import os
from pathlib import Path


def state_folder(plant_folder: Path) -> Path:
    """systemd's state directory, or else the plant's folder."""
    # A unit may name several, which systemd joins with colons.
    first_directory = os.environ.get("STATE_DIRECTORY", "").split(":")[0]
    return Path(first_directory or plant_folder)


def default_database(plant_folder: Path) -> str:
    """The SQLite file that holds the journal, unless `--db` names another database."""
    return str(state_folder(plant_folder) / "floortwin.db")
