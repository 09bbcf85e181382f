"""Reads a plant again while an export may still be writing its files.

A half-written table of orders is often a valid one, and to load it would cancel the orders that are
not in it yet. So a plant counts only if its files were the same before and after it was read. And
an export that died leaves a file at rest, which is known by being a cut-off copy of the last one.
"""

import time
from pathlib import Path

from adapters.files.formats.text import MAX_BYTES
from adapters.files.plant import load_plant
from adapters.files.sources import TABLE_SUFFIXES
from twin.errors import InputError, InputProblem, bad_input
from twin.plant.model import Plant

QUIET_SECONDS = 0.3
"""Files count as written once they have not changed for so long."""
PATIENCE_SECONDS = 10.0
"""How long files may go on changing before the reload is refused."""
_LINE_ENDS = (b"\n", b"\r")

Contents = dict[str, bytes]
"""The bytes of each file that may be a table, and of plant.toml, by file name."""


def contents_of(folder: Path) -> Contents:
    """Read the bytes of a plant's files. `folder` may also be one of those files."""
    if folder.is_file():
        folder = folder.parent
    contents = {}
    for path in folder.glob("*"):
        if path.suffix.casefold() not in (*TABLE_SUFFIXES, ".toml"):
            continue
        try:
            with path.open("rb") as file:
                contents[path.name] = file.read(MAX_BYTES)
        except OSError:
            continue  # If it is a table, loading the plant will say so.
    return contents


def load_when_written(folder: Path, in_force: Contents) -> tuple[Plant, Contents]:
    """Return the plant and its files once these are at rest, or raise InputError. This blocks.

    `in_force` holds the files of the plant that is running.
    """
    outcome, contents = _load_at_rest(folder)
    cause = "it breaks off inside a line, so it looks half written"
    remedy = "Export it again. If it is meant so, end its last line with a line break"
    cut_off = [
        InputProblem(name, cause, remedy)
        for name, data in contents.items()
        if _is_cut_off(in_force.get(name, b""), data)
    ]
    if cut_off:
        raise InputError(*cut_off)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome, contents


def _load_at_rest(folder: Path) -> tuple[Plant | InputError, Contents]:
    """Load until no file has changed meanwhile. Before that, an error means nothing either."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    before = contents_of(folder)
    while True:
        time.sleep(QUIET_SECONDS)
        outcome: Plant | InputError
        try:
            outcome = load_plant(folder)
        except InputError as error:
            outcome = error
        after = contents_of(folder)
        changed = [name for name in before | after if before.get(name) != after.get(name)]
        if not changed:
            return outcome, after
        if time.monotonic() > deadline:
            raise bad_input(changed[0], "it is still being written", "Reload when that is done")
        before = after


def _is_cut_off(old: bytes, new: bytes) -> bool:
    """Tell whether `new` is the beginning of `old`, and ends inside a line."""
    if len(new) >= len(old) or not old.startswith(new):
        return False
    # Zero bytes are the other halves of line ends in UTF-16.
    kept = new.rstrip(b"\0")
    lost = old[len(new) :].lstrip(b"\0")
    return not kept.endswith(_LINE_ENDS) and not lost.startswith(_LINE_ENDS)
