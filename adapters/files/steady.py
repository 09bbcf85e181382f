"""Reading a plant again while an export may still be writing its files."""

import time
from pathlib import Path

from adapters.files.formats.text import MAX_BYTES
from adapters.files.formats.workbook import SUFFIXES
from adapters.files.plant import load_plant
from adapters.files.sources import TEXT_SUFFIXES
from twin.errors import InputError, InputProblem, bad_input
from twin.plant.model import Plant

QUIET_SECONDS = 0.3
"""Files count as written once they have not changed for so long."""
PATIENCE_SECONDS = 10.0

Contents = dict[str, bytes]
"""The bytes of each file that may be a table, and of plant.toml."""


def contents_of(folder: Path) -> Contents:
    folder = folder.parent if folder.is_file() else folder
    contents = {}
    for path in folder.glob("*"):
        if path.suffix.casefold() in (*TEXT_SUFFIXES, *SUFFIXES, ".toml"):
            try:
                with path.open("rb") as file:
                    contents[path.name] = file.read(MAX_BYTES)
            except OSError:
                continue  # If it is a table, loading the plant will say so.
    return contents


def _is_cut_off(old: bytes, new: bytes) -> bool:
    """Whether `new` is the beginning of `old`, and ends inside a line."""
    if len(new) >= len(old) or not old.startswith(new):
        return False
    # Zero bytes are the other halves of line ends in UTF-16.
    kept, rest = new.rstrip(b"\0"), old[len(new) :].lstrip(b"\0")
    return not kept.endswith((b"\n", b"\r")) and not rest.startswith((b"\n", b"\r"))


def load_when_written(folder: Path, in_force: Contents) -> tuple[Plant, Contents]:
    """The plant and its files, once they are at rest and none is a cut-off copy of itself."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    contents = contents_of(folder)
    while True:
        time.sleep(QUIET_SECONDS)
        try:
            loaded: Plant | InputError = load_plant(folder)
        except InputError as error:
            loaded = error
        before, contents = contents, contents_of(folder)
        changing = [name for name in before | contents if before.get(name) != contents.get(name)]
        if not changing:
            break
        if time.monotonic() > deadline:
            raise bad_input(changing[0], "it is still being written", "Reload when that is done")
    remedy = "Export it again. If it is meant so, end its last line with a line break"
    problems = [
        InputProblem(name, "it breaks off inside a line, so it looks half written", remedy)
        for name, data in contents.items()
        if _is_cut_off(in_force.get(name, b""), data)
    ]
    if problems:
        raise InputError(*problems)
    if isinstance(loaded, InputError):
        raise loaded
    return loaded, contents
