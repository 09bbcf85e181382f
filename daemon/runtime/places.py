"""Where a daemon keeps its own files."""

import os
from pathlib import Path


def state_folder(plant_folder: Path) -> Path:
    """systemd's state directory, or else the plant's folder."""
    return Path(os.environ.get("STATE_DIRECTORY", "").split(":")[0] or plant_folder)


def default_database(plant_folder: Path) -> str:
    return str(state_folder(plant_folder) / "floortwin.db")
