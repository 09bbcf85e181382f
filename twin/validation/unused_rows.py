"""Warnings of rows in the travel and setups tables that are allowed, and can never apply."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice, permutations
from typing import NamedTuple

from twin.errors import InputProblem
from twin.flows.interface import Way
from twin.flows.lookup import flow_of
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.plant.tables import SetupRow, Tables, TravelRow

MOST_LISTED = 10
"""A table can have thousands of such rows; the rest are counted in one warning."""


_StepsAt = Mapping[str, Mapping[str, list[Step]]]
"""The steps that each station can do, by their product. Own routings are among them."""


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
        origins = _stations_of(plant, row.origin)
        destinations = _stations_of(plant, row.destination)
        between = ((start, end) for start in origins for end in destinations if start != end)
        if row.origin == row.destination and len(origins) == 1:
            remedy = "Remove it. For a wait such as drying, give the step its wait_minutes"
            yield _UnusedRow(
                row.row, "to", f"nothing travels from {row.origin!r} to itself", remedy
            )
        elif ways.isdisjoint(between):
            yield _way_never_taken(plant, row, places)


def _stations_of(plant: Plant, name: str) -> tuple[str, ...]:
    """The machines of a group, or else the one station."""
    return plant.machine_groups.get(name, (name,))


def _full_matrix(plant: Plant) -> set[Way]:
    """Every way between work stations, if all are listed: such a table just maps the shop."""
    ways = set(permutations(plant.work_stations, 2))
    if len(plant.work_stations) > 2 and ways <= plant.travel.keys():
        return ways
    return set()


def _way_never_taken(plant: Plant, row: TravelRow, places: set[str]) -> _UnusedRow:
    """Say why nothing takes the row's way. `places` are those where travel can begin or end."""
    for column, name in (("from", row.origin), ("to", row.destination)):
        if not places.isdisjoint(_stations_of(plant, name)):
            continue
        if name in plant.stations and plant.stations[name].is_store:
            cause = f"a {flow_of(plant).name} plant has no travel {column} the store {name!r}"
            return _UnusedRow(row.row, column, cause, "Remove it")
        remedy = "Remove it, or correct the station"
        return _UnusedRow(row.row, column, f"no routing uses {name!r}", remedy)
    cause = f"no routing leads from {row.origin!r} straight to {row.destination!r}"
    remedy = "Remove it, or correct the stations: a row holds in one direction only"
    return _UnusedRow(row.row, "to", cause, remedy)


def _unused_setup_rows(plant: Plant, tables: Tables) -> Iterator[_UnusedRow]:
    steps_at: dict[str, dict[str, list[Step]]] = {name: {} for name in plant.stations}
    for station, by_routing in plant.steps_at.items():
        for name, steps in by_routing.items():
            steps_at[station].setdefault(plant.product_of(name), []).extend(steps)
    for row in tables.setups:
        if row.minutes and (unused := _check_setup_row(plant, steps_at, row)):
            yield unused


def _check_setup_row(plant: Plant, steps_at: _StepsAt, row: SetupRow) -> _UnusedRow | None:
    """None if some station can make a change that fits the row, and takes the row's minutes."""
    named = _stations_of(plant, row.station) if row.station else plant.work_stations
    if row.station and plant.outside.issuperset(named):
        remedy = "Remove it, and add the time to the step's fixed_minutes"
        return _UnusedRow(row.row, "station", "a subcontractor has no setups", remedy)
    from_side_fits = False
    to_side_fits = False
    fitting: tuple[str, Step] | None = None  # A station at which both sides fit, and a step there.
    for station in named:
        if station in plant.outside:
            continue
        from_steps = _fitting_steps(steps_at[station], row.from_product, row.from_step)
        to_steps = _fitting_steps(steps_at[station], row.to_product, row.to_step)
        before = next(from_steps, None)
        after = next(to_steps, None)
        if before and after:
            if _applies(row, station, chain([before], from_steps), chain([after], to_steps)):
                return None
            fitting = station, after
        if before:
            from_side_fits = True
        if after:
            to_side_fits = True
    if fitting:
        return _change_without_it(row, *fitting)
    return _change_never_made(row, from_side_fits, to_side_fits)


def _applies(
    row: SetupRow, station: str, from_steps: Iterable[Step], to_steps: Iterable[Step]
) -> bool:
    """Whether the row gives the minutes of a change from any of some steps to any of others."""
    origins = set()
    for step in from_steps:
        origins.add(step.key[:2])
        if len(origins) == 2:
            break  # Any step differs from one of two.
    for step in to_steps:
        if station in step.table_setup:
            # Its own setup is due for each order, and only a row that names a product replaces it.
            if row.from_product or row.to_product:
                return True
        elif origins != {step.key[:2]}:
            return True
    return False


def _change_without_it(row: SetupRow, station: str, step: Step) -> _UnusedRow:
    """Say why a change to a step that fits the row does not take the row's minutes."""
    if station in step.table_setup:
        cause = "the steps that it fits have setup_minutes of their own"
        return _UnusedRow(row.row, None, cause, "Remove it, or name a product in it")
    cause = (
        f"it only fits a change from {_side_in_words(*step.key[:2])} to the same step,"
        " and no setup is due between two lots of one step"
    )
    remedy = "Remove it. For a setup before each order, give the step its setup_minutes"
    return _UnusedRow(row.row, None, cause, remedy)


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
    by_product: Mapping[str, list[Step]], product: str | None, number: int | None
) -> Iterator[Step]:
    """Those of a station's steps that fit one side of a row, where None fits anything."""
    for name in by_product if product is None else [product]:
        for step in by_product.get(name, ()):
            if number in (None, step.number):
                yield step


def _side_in_words(product: str | None, step: int | None) -> str:
    if product is None:
        return "any step" if step is None else f"any step {step}"
    return repr(product) if step is None else f"step {step} of {product!r}"
