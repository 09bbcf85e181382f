"""What is allowed in a plant and still worth a warning."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, time
from itertools import islice
from typing import TypeVar

from twin.errors import InputProblem
from twin.flows.lookup import flow_of
from twin.flows.opening import initial_state
from twin.plant.model import Plant
from twin.plant.tables import Tables
from twin.times import DAY, LAST_YEAR, NEVER, to_datetime, to_minutes
from twin.validation.capacity import capacity_warning
from twin.validation.doubtful_rows import find_doubtful_rows
from twin.validation.idle_cells import find_idle_cells
from twin.validation.progress import raised_counts, replaced_scrap
from twin.validation.progress_times import (
    progress_after_start,
    progress_before_release,
    steps_out_of_sequence,
)
from twin.validation.rosters import roster_rows_without_days, setups_table_without_setter
from twin.validation.staffing import qualified_at
from twin.validation.unused_rows import find_unused_rows

Value = TypeVar("Value")

NOTICE_DAYS = 7
"""How long before their end a dated roster, and a station's dated hours, are warned of."""
MOST_LISTED = 10
"""The most products, stations or rows that are named for one reason."""


def find_table_warnings(
    plant: Plant, tables: Tables, today: float | None = None
) -> list[InputProblem]:
    """Warnings about single rows of the tables that a valid plant was built from."""
    return [
        *find_unused_rows(plant, tables),
        *find_idle_cells(plant, tables),
        *find_doubtful_rows(plant, tables),
        *islice(roster_rows_without_days(plant, tables), MOST_LISTED),
        *setups_table_without_setter(plant, tables),
        *islice(raised_counts(plant, tables), MOST_LISTED),
        *islice(replaced_scrap(plant, tables), MOST_LISTED),
        *progress_after_start(plant, tables),
        *islice(progress_before_release(plant, tables, today), MOST_LISTED),
        *islice(steps_out_of_sequence(plant, tables), MOST_LISTED),
    ]


def find_warnings(plant: Plant, start: float, today: float) -> list[InputProblem]:
    """Warnings about a valid plant whose work begins at `start`."""
    warnings = []
    if overload := capacity_warning(plant, initial_state(plant, start)):
        warnings.append(overload)
    warnings.extend(_dependence_on_one_worker(plant))
    soon = max(today + NOTICE_DAYS * DAY, start)
    warnings.extend(_end_of_roster(plant, today, soon))
    warnings.extend(islice(_end_of_station_hours(plant, today, soon), MOST_LISTED))
    return warnings


def _dependence_on_one_worker(plant: Plant) -> Iterator[InputProblem]:
    """The products and stations for which only one worker on the roster is qualified."""
    rostered = {name for names in plant.roster.values() for name in names}
    if not rostered:
        return
    by_product: dict[str, set[str]] = {}
    for name in plant.routings:
        for _, qualified in flow_of(plant).qualified_workers(plant, name, rostered):
            if len(qualified) == 1:
                by_product.setdefault(plant.product_of(name), qualified)
    by_station = {
        station: qualified_at(plant, station, rostered)
        for station in plant.work_stations
        if station not in plant.outside
    }
    yield from _only_one_can("make product", by_product)
    yield from _only_one_can("run station", _by_group(plant, by_station))


def _by_group(plant: Plant, by_station: Mapping[str, Value]) -> dict[str, Value]:
    """The same, with a group's name in place of its machines where they all have one value."""
    names = {}
    for group, machines in plant.machine_groups.items():
        if all(by_station.get(name) == by_station.get(machines[0]) for name in machines):
            names.update(dict.fromkeys(machines, group))
    return {names.get(station, station): value for station, value in by_station.items()}


def _only_one_can(activity: str, workers: Mapping[str, Collection[str]]) -> Iterator[InputProblem]:
    """Warn of the products or stations in `workers` that have exactly one."""
    at_risk = [name for name, qualified in workers.items() if len(qualified) == 1]
    for name in at_risk[:MOST_LISTED]:
        (worker,) = workers[name]
        cause = f"only {worker} can {activity} {name}"
        yield InputProblem("skills", cause, "Qualify a second person, or an absence stops it")


def _end_of_roster(plant: Plant, today: float, soon: float) -> Iterator[InputProblem]:
    """Warn if the whole roster ends before `soon`, or else that of a weekly shift."""
    weekly_ends = {
        shift: max(_last_moment(plant, shift, worker) for worker in workers)
        for shift, workers in plant.roster.items()
        if shift in plant.calendar.weekly_names
    }
    dated_ends = [shift.end for shift in plant.calendar.dated if plant.rostered(shift)]
    last_end = max([*weekly_ends.values(), *dated_ends], default=NEVER)
    remedy = "Add rows with later dates, or leave `until` blank"
    if last_end < soon:
        if not weekly_ends:
            remedy = "Add shifts and their roster, or use weekly shifts"
        yield InputProblem("roster", f"the roster {_runs_out(plant, last_end, today)}", remedy)
        return
    for shift, end in weekly_ends.items():
        if end < soon:
            cause = f"the roster of shift {shift!r} {_runs_out(plant, end, today)}"
            yield InputProblem("roster", cause, remedy)


def _last_moment(plant: Plant, shift: str, worker: str) -> float:
    """The end of the last day on which a worker is on the roster of a weekly shift."""
    spans = plant.roster_days.get((shift, worker), ())
    last_day = max((last for _, last in spans), default=date.max)
    if last_day.year >= LAST_YEAR:
        return NEVER
    return to_minutes(datetime.combine(last_day, time(23, 59)), plant.zone)


def _end_of_station_hours(plant: Plant, today: float, soon: float) -> Iterator[InputProblem]:
    """Warn of the stations whose shifts are all dated, and end before `soon`."""
    last_ends = {shift.name: shift.end for shift in plant.calendar.dated}
    last_ends |= dict.fromkeys(plant.calendar.weekly_names, NEVER)
    by_station = {
        station: max(last_ends[name] for name in shifts)
        for station, shifts in plant.station_shifts.items()
    }
    for name, end in _by_group(plant, by_station).items():
        if end < soon:
            cause = f"the time in which {name} is open {_runs_out(plant, end, today)}"
            yield InputProblem("station_shifts", cause, "Give it later shifts, or weekly ones")


def _runs_out(plant: Plant, end: float, today: float) -> str:
    verb = "runs" if end > today else "ran"
    return f"{verb} out on {to_datetime(end, plant.zone):%Y-%m-%d}"
