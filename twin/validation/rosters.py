"""What a roster lacks: a setter, or any day on which a row holds."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date

from twin.errors import InputProblem
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.plant.tables import RosterRow, Tables
from twin.validation.times import ends_before_it_begins, sample_shifts

_NO_SETTER = "nobody on the roster may set up a station"
_CORRECT_THE_DATES = "Correct `from` and `until`, or the days of the shift"


def steps_without_setter(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """The first ordered step, if any, that has `setup_minutes` at each station and no setter."""
    if not _lacks_setter(plant):
        return
    ordered = {plant.routing_name(row.product, row.order) for row in plant.orders}
    for row in tables.routings:
        order = row.order or ""
        if not row.setup_minutes or plant.routing_name(row.product, order) not in ordered:
            continue
        if _always_needs_setup(plant, plant.step(row.product, row.step, order)):
            cause = f"step {row.step} of {row.product!r} needs a setup, and {_NO_SETTER}"
            yield tables.problem("routings", row.row, "setup_minutes", cause, _add_a_setter(tables))
            return


def setups_table_without_setter(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """A warning only, since the orders may need none of these setups."""
    if _lacks_setter(plant) and any(row.minutes for row in tables.setups):
        cause = f"{_NO_SETTER}, so work that needs one of these setups will wait"
        yield tables.problem("setups", None, None, cause, _add_a_setter(tables))


def _lacks_setter(plant: Plant) -> bool:
    rostered = {name for names in plant.roster.values() for name in names}
    if not plant.crewed or not rostered <= plant.workers.keys():
        return False  # An unknown worker may be the setter, misspelt.
    return not any(plant.workers[name].setup for name in rostered)


def _always_needs_setup(plant: Plant, step: Step) -> bool:
    return all(step.table_setup.get(name) and name not in plant.outside for name in step.stations)


def _add_a_setter(tables: Tables) -> str:
    return f"Set `setup` to yes for a rostered worker in {tables.file('workers')}"


def roster_without_days(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """The problem that no row of the roster ever holds."""
    rows = _rows_without_days(plant, tables)
    if rows and len(rows) == len(tables.roster):
        cause = "nobody is ever at work: the dates of no row take in a day of its shift"
        yield _at_dates(tables, rows[0], cause)


def roster_rows_without_days(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """Warnings of the rows of the roster that never hold."""
    for row in _rows_without_days(plant, tables):
        cause = f"the row never holds: shift {row.shift!r} starts on none of its days"
        yield _at_dates(tables, row, cause)


def _at_dates(tables: Tables, row: RosterRow, cause: str) -> InputProblem:
    column = "from" if row.first_day else "until"
    return tables.problem("roster", row.row, column, cause, _CORRECT_THE_DATES)


def _rows_without_days(plant: Plant, tables: Tables) -> list[RosterRow]:
    """Unknown shifts and swapped dates are problems of their own, and are left out."""
    dated = [row for row in tables.roster if row.first_day or row.last_day]
    if not dated:
        return []
    days: dict[str, list[date]] = {}
    for shift in sample_shifts(plant.calendar, tables):
        days.setdefault(shift.name, []).append(plant.calendar.day_of(shift.start))
    return [
        row
        for row in dated
        if row.shift in days and not ends_before_it_begins(row) and not _holds(row, days[row.shift])
    ]


def _holds(row: RosterRow, days: list[date]) -> bool:
    """Whether the row takes in any of the days, which are in order."""
    first = bisect_left(days, row.first_day or date.min)
    return first < len(days) and days[first] <= (row.last_day or date.max)
