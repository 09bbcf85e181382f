"""Warnings of the times in the progress table that disagree with each other, or with the orders."""

from collections.abc import Iterator
from itertools import pairwise

from twin.errors import InputProblem
from twin.plant.model import Plant
from twin.plant.tables import Tables
from twin.times import to_datetime


def progress_after_start(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """Warn of the first row that is dated after the start, if the tables say when that is."""
    start = plant.first_moment
    if start is None:
        return
    later = [row for row in tables.progress if row.since is not None and row.since > start]
    if later:
        others = f", as are {len(later) - 1} more" if len(later) > 1 else ""
        cause = f"it is after the start, {_in_words(plant, start)}{others}, and counts as the start"
        remedy = "Correct it, or give offline commands a later --start"
        yield tables.problem("progress", later[0].row, "since", cause, remedy)


def progress_before_release(
    plant: Plant, tables: Tables, today: float | None
) -> Iterator[InputProblem]:
    """Warn of the orders that were worked on before their release.

    A step that runs with no `since` runs `today`.
    """
    for order in plant.orders:
        if order.release is None:
            continue
        for row in plant.progress.get(order.order, ()):
            at = today if row.since is None and row.station else row.since
            if at is not None and at < order.release:
                cause = (
                    f"step {row.step} is worked on before the release of order {order.order!r},"
                    f" {_in_words(plant, order.release)}"
                )
                remedy = f"Correct this row, or the release in {tables.file('orders')}"
                column = "station" if row.since is None else "since"
                yield tables.problem("progress", row.row, column, cause, remedy)
                break


def steps_out_of_sequence(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """Warn of the steps that are dated before the step before them, which moves as a whole lot."""
    if not plant.queued:
        return
    for order in plant.orders:
        rows = {row.step: row for row in plant.progress.get(order.order, ())}
        for before, step in pairwise(plant.routing(order.product, order.order) if rows else ()):
            earlier = rows.get(before.number)
            row = rows.get(step.number)
            if before.sublot or not earlier or not row:
                continue
            if row.since is None or earlier.since is None or row.since >= earlier.since:
                continue
            # Pieces that replace scrap pass the earlier step later, and so may those of a rest.
            has_rest = earlier.station and earlier.good < order.quantity
            if not has_rest and not any(each.scrap for each in rows.values()):
                cause = (
                    f"it is before step {before.number} ended, {_in_words(plant, earlier.since)},"
                    " but the lot moves on as a whole"
                )
                remedy = f"Correct it, or `since` in row {earlier.row}"
                yield tables.problem("progress", row.row, "since", cause, remedy)


def _in_words(plant: Plant, at: float) -> str:
    return f"{to_datetime(at, plant.zone):%Y-%m-%d %H:%M}"
