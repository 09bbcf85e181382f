"""Warnings of rows that take effect as they are written, and probably not as they were meant."""

from collections.abc import Iterator
from itertools import islice

from twin.errors import InputProblem
from twin.plant.model import FULL_EFFICIENCY, Plant
from twin.plant.tables import OUTSIDE, RoutingRow, Tables

MOST_LISTED = 10
"""The most rows that are named for one reason."""


def find_doubtful_rows(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """Every such warning."""
    steps = _steps_with_several_rows(tables)
    for warnings in (
        _two_operations(tables, steps),
        _blank_waits(tables, steps),
        _blank_crews(plant, tables, steps),
        _subcontractors_with_efficiency(tables),
        _due_before_release(tables),
    ):
        yield from islice(warnings, MOST_LISTED)


def _steps_with_several_rows(tables: Tables) -> list[list[RoutingRow]]:
    by_step: dict[tuple[str, int, str | None], list[RoutingRow]] = {}
    for row in tables.routings:
        by_step.setdefault((row.product, row.step, row.order), []).append(row)
    return [rows for rows in by_step.values() if len(rows) > 1]


def _two_operations(tables: Tables, steps: list[list[RoutingRow]]) -> Iterator[InputProblem]:
    for rows in steps:
        by_name: dict[str, RoutingRow] = {}
        for row in rows:
            if row.operation:
                by_name.setdefault(row.operation.casefold(), row)
        if len(by_name) > 1:
            first, second, *_ = by_name.values()
            cause = (
                f"{first.operation!r} in row {first.row} and {second.operation!r} are both step"
                f" {first.step} of {first.product!r}, so they are alternatives: only one is done"
            )
            remedy = "If both must be done, give each a step of its own"
            yield tables.problem("routings", second.row, "operation", cause, remedy)


def _blank_waits(tables: Tables, steps: list[list[RoutingRow]]) -> Iterator[InputProblem]:
    for rows in steps:
        given = next((row for row in rows if row.wait_minutes), None)
        blank = next((row for row in rows if row.wait_minutes is None), None)
        if given and blank:
            cause = f"blank means no wait, but row {given.row} has one for the same step"
            remedy = "Fill it in, or write 0 to say that this is meant"
            yield tables.problem("routings", blank.row, "wait_minutes", cause, remedy)


def _blank_crews(
    plant: Plant, tables: Tables, steps: list[list[RoutingRow]]
) -> Iterator[InputProblem]:
    """A blank is right where a crew has no effect."""
    if not plant.crewed:
        return
    without_crew = plant.unattended | plant.outside
    for rows in steps:
        tended = [
            row
            for row in rows
            if not without_crew.issuperset(plant.machine_groups.get(row.station, [row.station]))
        ]
        given = next((row for row in tended if (row.crew_size or 1) > 1), None)
        blank = next((row for row in tended if row.crew_size is None), None)
        if given and blank:
            cause = (
                f"blank means one worker, but row {given.row} has {given.crew_size}"
                " for the same step"
            )
            remedy = "Fill it in, or write 1 to say that this is meant"
            yield tables.problem("routings", blank.row, "crew_size", cause, remedy)


def _subcontractors_with_efficiency(tables: Tables) -> Iterator[InputProblem]:
    for row in tables.stations:
        if row.kind == OUTSIDE and row.efficiency != FULL_EFFICIENCY:
            cause = (
                f"it changes the calendar time of the subcontractor {row.station!r}, to"
                f" {FULL_EFFICIENCY / row.efficiency:.0%} of what the routings say"
            )
            yield tables.problem("stations", row.row, "efficiency", cause, "Clear it, unless meant")


def _due_before_release(tables: Tables) -> Iterator[InputProblem]:
    for row in tables.orders:
        if row.due is not None and row.release is not None and row.due < row.release:
            cause = f"order {row.order!r} is due before its release, so it will be late"
            yield tables.problem("orders", row.row, "due", cause, "Correct one of the two dates")
