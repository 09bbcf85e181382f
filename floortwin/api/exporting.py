"""`export`: the live state as a new plant's folder, from a daemon's tables and its journal."""

from pathlib import Path

from adapters.exports.plant_copy import write_plant_copy
from adapters.files.plant import load_plant
from adapters.store.journal import Journal
from twin.analysis.standing import standing
from twin.analysis.work_not_kept import work_not_kept
from twin.errors import Failure, InputError, bad_input
from twin.results.running import ExportResult
from twin.times import rfc3339_or_none


def export_plant(folder: Path, db: str, out: Path) -> ExportResult:
    """Write the plant in `folder` to `out`, with the orders and the progress that `db` has."""
    plant = load_plant(folder)
    with Journal(db) as journal:
        owner = journal.facts().get("plant", plant.name)
        if owner != plant.name:
            cause = f"it is the database of {owner!r}, and the folder is that of {plant.name!r}"
            raise bad_input("--db", cause, "Name the folder and the database of one plant")
        state, _ = journal.recover()
    rows = standing(plant, state)
    files = write_plant_copy(folder, out, plant, rows.orders, rows.progress)
    try:
        exported = load_plant(out)
    except InputError as error:
        raise Failure(f"{out} is written, but needs mending before it can run. {error}") from None
    return ExportResult(
        folder=str(out),
        at=rfc3339_or_none(state.now or None, plant.zone),
        files=files,
        orders=len(rows.orders),
        progress=len(rows.progress),
        not_kept=[*rows.not_kept, *work_not_kept(state, exported)],
    )
