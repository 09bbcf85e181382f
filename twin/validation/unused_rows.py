"""Warnings of rows in the travel and setups tables that are allowed, and can never apply."""

from collections.abc import Iterator
from itertools import islice, permutations
from typing import NamedTuple

from twin.errors import InputProblem
from twin.flows.interface import Way
from twin.flows.lookup import flow_of
from twin.plant.model import Plant
from twin.plant.setups import ProductStep
from twin.plant.tables import SetupRow, Tables, TravelRow

MOST_LISTED = 10
"""A table can have thousands of such rows; the rest are counted in one warning."""


class _UnusedRow(NamedTuple):
    """A row that can never apply. `column` is the cell to blame, if it is a single one."""

    row: int
    column: str | None
    cause: str
    remedy: str


def find_unused_rows(plant: Plant, tables: Tables) -> list[InputProblem]:
    """Warnings of rows whose minutes are never used. A row of 0 minutes misleads nobody."""
    warnings = _as_warnings(tables, "travel", _unused_travel_rows(plant, tables))
    if whole_table := flow_of(plant).setups_table_warning(tables):
        return [*warnings, whole_table]
    return warnings + _as_warnings(tables, "setups", _unused_setup_rows(plant, tables))


def _as_warnings(tables: Tables, table: str, unused: Iterator[_UnusedRow]) -> list[InputProblem]:
    """A warning for each of the first rows, and one for all the rest."""
    warnings = []
    for row, column, cause, remedy in islice(unused, MOST_LISTED):
        cause = f"the row can never apply: {cause}"
        warnings.append(tables.problem(table, row, column, cause, remedy))
    if rest := [str(other.row) for other in unused]:
        numbers = ", ".join(rest[:MOST_LISTED])
        if len(rest) > MOST_LISTED:
            numbers += ", ..."
        cause = f"more rows can never apply, {len(rest)} in all: {numbers}"
        remedy = "Mend those above, and check again"
        warnings.append(tables.problem(table, None, None, cause, remedy))
    return warnings


def _unused_travel_rows(plant: Plant, tables: Tables) -> Iterator[_UnusedRow]:
    rows = [row for row in tables.travel if row.minutes]
    if not rows:
        return
    flow = flow_of(plant)
    ways = flow.travel_ways(plant) | _full_matrix(plant)
    places = set(flow.travel_places(plant))
    for row in rows:
        if row.origin == row.destination:
            remedy = "Remove it. For a wait such as drying, add a step on a station of its own"
            yield _UnusedRow(
                row.row, "to", f"nothing travels from {row.origin!r} to itself", remedy
            )
        elif (row.origin, row.destination) not in ways:
            yield _way_never_taken(plant, row, places)


def _full_matrix(plant: Plant) -> set[Way]:
    """Every way between work stations, if all are listed: such a table just maps the shop."""
    ways = set(permutations(plant.work_stations, 2))
    if len(plant.work_stations) > 2 and ways <= plant.travel.keys():
        return ways
    return set()


def _way_never_taken(plant: Plant, row: TravelRow, places: set[str]) -> _UnusedRow:
    """Say why nothing takes the row's way. `places` are those where travel can begin or end."""
    for column, name in (("from", row.origin), ("to", row.destination)):
        if name in places:
            continue
        if plant.stations[name].kind:
            cause = f"a {flow_of(plant).name} plant has no travel {column} the store {name!r}"
            return _UnusedRow(row.row, column, cause, "Remove it")
        remedy = "Remove it, or correct the station"
        return _UnusedRow(row.row, column, f"no routing uses {name!r}", remedy)
    cause = f"no routing leads from {row.origin!r} straight to {row.destination!r}"
    remedy = "Remove it, or correct the stations: a row holds in one direction only"
    return _UnusedRow(row.row, "to", cause, remedy)


def _unused_setup_rows(plant: Plant, tables: Tables) -> Iterator[_UnusedRow]:
    for row in tables.setups:
        if row.minutes and (unused := _check_setup_row(plant, row)):
            yield unused


def _check_setup_row(plant: Plant, row: SetupRow) -> _UnusedRow | None:
    """None if some station can change between two different steps that fit the row."""
    from_side_fits = False
    to_side_fits = False
    only_step: ProductStep | None = None  # The one step that fits both sides at some station.
    for station in [row.station] if row.station else plant.work_stations:
        from_steps = _fitting_steps(plant, station, row.from_product, row.from_step)
        to_steps = _fitting_steps(plant, station, row.to_product, row.to_step)
        if from_steps and to_steps:
            if len({*from_steps, *to_steps}) > 1:
                return None
            only_step = from_steps[0]
        if from_steps:
            from_side_fits = True
        if to_steps:
            to_side_fits = True
    if only_step:
        cause = (
            f"it only fits a change from {_side_in_words(*only_step)} to the same step,"
            " and no setup is due between two lots of one step"
        )
        remedy = "Remove it, and spread the time over the routing's minutes per piece"
        return _UnusedRow(row.row, None, cause, remedy)
    return _change_never_made(row, from_side_fits, to_side_fits)


def _change_never_made(row: SetupRow, from_side_fits: bool, to_side_fits: bool) -> _UnusedRow:
    """Say why no station fits both sides of the row, given which sides fit any station."""
    remedy = "Remove it, or correct its station, products and steps"
    from_side = _side_in_words(row.from_product, row.from_step)
    to_side = _side_in_words(row.to_product, row.to_step)
    if from_side_fits and to_side_fits:
        return _UnusedRow(row.row, None, f"no station does both {from_side} and {to_side}", remedy)
    missing = to_side if from_side_fits else from_side
    if row.station:
        return _UnusedRow(row.row, "station", f"{row.station!r} does not do {missing}", remedy)
    return _UnusedRow(row.row, None, f"no station does {missing}", remedy)


def _fitting_steps(
    plant: Plant, station: str, product: str | None, step: int | None
) -> list[ProductStep]:
    """Up to two steps done at `station` that fit one side of a row, where None fits anything.

    Two are enough to know that a change between different steps is possible.
    """
    steps_by_product = plant.steps_at[station]
    found: list[ProductStep] = []
    for name in steps_by_product if product is None else [product]:
        for able in steps_by_product.get(name, ()):
            if step in (None, able.number):
                found.append((name, able.number))
                if len(found) == 2:
                    return found
    return found


def _side_in_words(product: str | None, step: int | None) -> str:
    if product is None:
        return "any step" if step is None else f"any step {step}"
    return repr(product) if step is None else f"step {step} of {product!r}"
