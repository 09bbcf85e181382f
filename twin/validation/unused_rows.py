"""Rows of the travel and setups tables that are allowed, and can never apply."""

from collections.abc import Iterator
from itertools import islice, pairwise, permutations

from twin.errors import InputProblem
from twin.plant.model import Plant
from twin.plant.setups import StepKey
from twin.plant.tables import SetupRow, Tables, TravelRow

MOST_LISTED = 10
"""A table can have thousands of such rows; the rest are counted in one warning."""

Fault = tuple[str | None, str, str]
"""The column, the cause and the remedy."""


def find_unused_rows(plant: Plant, tables: Tables) -> list[InputProblem]:
    """Warnings of rows whose minutes are never used. A row of 0 minutes misleads nobody."""
    return [*_unused_travel(plant, tables), *_unused_setups(plant, tables)]


def _listed(
    tables: Tables, table: str, faults: Iterator[tuple[int, Fault]]
) -> Iterator[InputProblem]:
    for row, (column, cause, remedy) in islice(faults, MOST_LISTED):
        yield tables.problem(table, row, column, f"the row can never apply: {cause}", remedy)
    if rest := [str(row) for row, _ in faults]:
        rows = ", ".join(rest[:MOST_LISTED]) + (", ..." if len(rest) > MOST_LISTED else "")
        cause = f"more rows can never apply, {len(rest)} in all: {rows}"
        yield tables.problem(table, None, None, cause, "Mend those above, and check again")


def _unused_travel(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    rows = [row for row in tables.travel if row.minutes]
    ways = _ways(plant) | _matrix(plant) if rows else set()
    faults = ((row.row, _travel_fault(plant, row, ways)) for row in rows)
    return _listed(tables, "travel", ((row, fault) for row, fault in faults if fault))


def _matrix(plant: Plant) -> set[tuple[str, str]]:
    """Every way between work stations, if all are listed: such a table just maps the shop."""
    ways = set(permutations(plant.work_stations, 2))
    return ways if len(plant.work_stations) > 2 and ways <= plant.travel.keys() else set()


def _ways(plant: Plant) -> set[tuple[str, str]]:
    """Every way from one station to another that a lot, or a worker, can have to go."""
    ways: set[tuple[str, str]] = set()
    for steps in plant.routings.values():
        for step, following in pairwise(steps):
            ways.update((a, b) for a in step.stations for b in following.stations)
    if plant.queued:
        return ways
    # Rework, a handover or a change of station can send a worker between any two places in use.
    places = [name for name, row in plant.stations.items() if row.kind or plant.steps_at[name]]
    ways.update(permutations(places, 2))
    if plant.output:
        ways -= {(plant.output, place) for place in places if place != plant.input}
    return ways


def _travel_fault(plant: Plant, row: TravelRow, ways: set[tuple[str, str]]) -> Fault | None:
    if row.origin == row.destination:
        remedy = "Remove it. For a wait such as drying, add a step on a station of its own"
        return "to", f"nothing travels from {row.origin!r} to itself", remedy
    if (row.origin, row.destination) in ways:
        return None
    for column, name in (("from", row.origin), ("to", row.destination)):
        if plant.queued and plant.stations[name].kind:
            return column, f"a queued plant has no travel {column} the store {name!r}", "Remove it"
        if not plant.stations[name].kind and not plant.steps_at[name]:
            return column, f"no routing uses {name!r}", "Remove it, or correct the station"
    cause = f"no routing leads from {row.origin!r} straight to {row.destination!r}"
    return "to", cause, "Remove it, or correct the stations: a row holds in one direction only"


def _unused_setups(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    rows = [row for row in tables.setups if row.minutes]
    if rows and not plant.queued:
        cause = "its rows can never apply: a carried plant has no setups"
        remedy = 'Add the time to the steps\' minutes, or set flow = "queued"'
        return iter([tables.problem("setups", rows[0].row, None, cause, remedy)])
    faults = ((row.row, _setup_fault(plant, row)) for row in rows)
    return _listed(tables, "setups", ((row, fault) for row, fault in faults if fault))


def _kinds(plant: Plant, station: str, product: str | None, step: int | None) -> list[StepKey]:
    """The steps done at `station` that fit one side of a row; two of them are enough to know."""
    steps_at = plant.steps_at[station]
    kinds = (
        (name, number)
        for name in (steps_at if product is None else [product])
        for number in steps_at.get(name, ())
        if step in (None, number)
    )
    return list(islice(kinds, 2))


def _work(product: str | None, step: int | None) -> str:
    if product is None:
        return "any step" if step is None else f"any step {step}"
    return repr(product) if step is None else f"step {step} of {product!r}"


def _setup_fault(plant: Plant, row: SetupRow) -> Fault | None:
    stations = [row.station] if row.station else plant.work_stations
    has_before = has_after = False
    only_kind = None
    for station in stations:
        before = _kinds(plant, station, row.from_product, row.from_step)
        after = _kinds(plant, station, row.to_product, row.to_step)
        if before and after:
            if len({*before, *after}) > 1:
                return None
            only_kind = before[0]
        has_before = has_before or bool(before)
        has_after = has_after or bool(after)
    if only_kind:
        cause = (
            f"it only fits a change from {_work(*only_kind)} to the same step, and no setup is due"
            " between two lots of one step"
        )
        return None, cause, "Remove it, and spread the time over the routing's minutes per piece"
    remedy = "Remove it, or correct its station, products and steps"
    old = _work(row.from_product, row.from_step)
    new = _work(row.to_product, row.to_step)
    if has_before and has_after:
        return None, f"no station does both {old} and {new}", remedy
    missing = new if has_before else old
    if row.station:
        return "station", f"{row.station!r} does not do {missing}", remedy
    return None, f"no station does {missing}", remedy
