"""Problems of work that can never be done: for want of qualified workers, or of open hours."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from twin.errors import InputProblem
from twin.flows.lookup import flow_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.plant.tables import RoutingRow, Tables
from twin.times import TOLERANCE, Pauses, gaps, merged, work_between
from twin.validation.rosters import roster_without_days, steps_without_setter
from twin.validation.times import sample_shifts

Crew = frozenset[str]


class _Hours:
    """When stations are open and who is at work then, in a sample of the calendar."""

    def __init__(self, plant: Plant, tables: Tables) -> None:
        self._plant = plant
        self._tables = tables
        self._crews_by_shifts: dict[tuple[str, ...], set[Crew]] = {}

    @cached_property
    def _shifts(self) -> list[Shift]:
        return sample_shifts(self._plant.calendar, self._tables)

    @cached_property
    def _staffed_shifts(self) -> list[tuple[Shift, Crew]]:
        crews = ((shift, frozenset(self._plant.rostered(shift))) for shift in self._shifts)
        return [(shift, crew) for shift, crew in crews if crew]

    @cached_property
    def crews(self) -> set[Crew]:
        """Everyone who is on the roster of one shift on one day."""
        return {crew for _, crew in self._staffed_shifts}

    def open_spans(self, station: str) -> Pauses:
        """The working time of a station's own shifts."""
        names = self._plant.station_shifts[station]
        return merged(
            span for shift in self._shifts if shift.name in names for span in _working(shift)
        )

    def crews_at(self, station: str) -> set[Crew]:
        """The crews that are at work at some time at which the station is open."""
        names = self._plant.station_shifts.get(station)
        if not names:
            return self.crews
        if names not in self._crews_by_shifts:
            is_open = self.open_spans(station)
            self._crews_by_shifts[names] = {
                crew for shift, crew in self._staffed_shifts if _meet(_working(shift), is_open)
            }
        return self._crews_by_shifts[names]


def _working(shift: Shift) -> Pauses:
    return gaps(shift.breaks, shift.start, shift.end)


def _meet(spans: Pauses, others: Pauses) -> bool:
    """Whether any of the `spans` is partly covered by the `others`."""
    return any(work_between(start, end, others) < end - start - TOLERANCE for start, end in spans)


def staffing_problems(
    plant: Plant, tables: Tables, skip: Collection[str]
) -> Iterator[InputProblem]:
    """Every such problem. The tables in `skip` were not read whole, so they prove no lack."""
    hours = _Hours(plant, tables)
    knows_hours = {"shifts", "station_shifts"}.isdisjoint(skip)
    knows_workers = bool(plant.roster) and {"roster", "skills"}.isdisjoint(skip)
    if knows_workers:
        yield from _orders_nobody_can_make(plant, tables)
    if knows_workers and "workers" not in skip:
        yield from steps_without_setter(plant, tables)
    if knows_hours and knows_workers:
        yield from roster_without_days(plant, tables)
    if knows_hours:
        yield from _stations_never_open(plant, tables, hours, knows_workers)
    if knows_hours and knows_workers and plant.crewed and hours.crews:
        yield from _crews_too_large(plant, tables, hours)


def _orders_nobody_can_make(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    flow = flow_of(plant)
    if plant.skills is None or not flow.needs_qualified_worker(tables):
        return
    rostered = {row.worker for row in tables.roster}
    lacking: dict[str, str] = {}
    for name in {plant.routing_name(row.product, row.order) for row in plant.orders}:
        if name in plant.routings:
            for step, qualified in flow.qualified_workers(plant, name, rostered):
                if not qualified:
                    lacking[name] = _work_in_words(plant, name, step)
                    break
    remedy = f"Give a rostered worker a percent above 0 in {tables.file('skills')}"
    for order in plant.orders:
        if work := lacking.get(plant.routing_name(order.product, order.order)):
            cause = f"nobody on the roster is qualified for {work}"
            yield tables.problem("orders", order.row, "product", cause, remedy)


def _work_in_words(plant: Plant, routing_name: str, step: Step | None) -> str:
    product = repr(plant.product_of(routing_name))
    if step is not None:
        return f"step {step.number} of {product}"
    return f"every step of {product}" if plant.station_skills else product


def _stations_never_open(
    plant: Plant, tables: Tables, hours: _Hours, knows_workers: bool
) -> Iterator[InputProblem]:
    """One problem for a row of station_shifts, however many machines it names."""
    known_shifts = {row.shift for row in tables.shifts}
    seen: set[str] = set()
    for row in tables.station_shifts:
        for station in plant.machine_groups.get(row.station, [row.station]):
            is_known = station in plant.stations and not plant.stations[station].is_store
            if station in seen or not is_known:
                continue
            seen.add(station)
            if not known_shifts.issuperset(plant.station_shifts[station]):
                continue  # The unknown shift is the problem.
            if found := _why_never_open(plant, tables, hours, station, knows_workers):
                seen.update(plant.machine_groups.get(row.station, ()))
                reason, remedy = found
                cause = f"{station!r} is never open{reason}"
                yield tables.problem("station_shifts", row.row, "shift", cause, remedy)


def _why_never_open(
    plant: Plant, tables: Tables, hours: _Hours, station: str, knows_workers: bool
) -> tuple[str, str] | None:
    """The end of the cause, and the remedy."""
    is_open = hours.open_spans(station)
    if not is_open:
        return ": their breaks cover its shifts", "Shorten the breaks, or give it another shift"
    is_dated = plant.calendar.weekly_names.isdisjoint(plant.station_shifts[station])
    downtime = plant.downtime.get(station, ())
    if is_dated and not any(work_between(start, end, downtime) for start, end in is_open):
        return ": its downtime covers its shifts", "Shorten the downtime, or give it another shift"

    if not knows_workers or station in plant.outside or not plant.steps_at[station]:
        return None
    able = {name for names in plant.roster.values() for name in names}
    if flow_of(plant).needs_qualified_worker(tables):
        able = qualified_at(plant, station, able)
    if able and all(able.isdisjoint(crew) for crew in hours.crews_at(station)):
        remedy = "Give it a shift in which they work, or put one of them on the roster of this one"
        return " while a worker who is qualified for it is at work", remedy
    return None


def qualified_at(plant: Plant, station: str, workers: Collection[str]) -> set[str]:
    """Those of the workers who are qualified for any of the station's work."""
    routings = plant.steps_at[station]
    return {
        worker
        for worker in workers
        if any(plant.skill(worker, name, station) > 0 for name in routings)
    }


def _crews_too_large(plant: Plant, tables: Tables, hours: _Hours) -> Iterator[InputProblem]:
    """A row may not ask for more than any shift has, and an ordered step must have a station."""
    rows_by_step: dict[tuple[str, int, str], list[RoutingRow]] = {}
    for row in tables.routings:
        if row.crew_size and row.crew_size > 1:
            rows_by_step.setdefault((row.product, row.step, row.order or ""), []).append(row)
    ordered = {plant.routing_name(row.product, row.order) for row in plant.orders}
    largest = max(map(len, hours.crews))
    for key, rows in rows_by_step.items():
        step = plant.step(*key)
        too_large = [row for row in rows if _crew_size(plant, step, row) > largest]
        for row in too_large:
            cause = f"it needs {row.crew_size} workers at once, and the largest shift has {largest}"
            remedy = f"Lower it, or put more workers in one shift of {tables.file('roster')}"
            yield tables.problem("routings", row.row, "crew_size", cause, remedy)
        if not too_large and plant.routing_name(key[0], key[2]) in ordered:
            yield from _too_few_qualified(plant, tables, hours, step, rows)


def _crew_size(plant: Plant, step: Step, row: RoutingRow) -> int:
    """The crew that the row asks for. An unattended machine or a subcontractor has none."""
    stations = plant.machine_groups.get(row.station, [row.station])
    is_binding = any(plant.crew_size(step.key, name) == row.crew_size for name in stations)
    return (row.crew_size or 0) if is_binding else 0


def _too_few_qualified(
    plant: Plant, tables: Tables, hours: _Hours, step: Step, rows: Sequence[RoutingRow]
) -> Iterator[InputProblem]:
    product = step.key[0]
    most = 0
    for station in step.stations:
        crews = hours.crews_at(station)
        workers = frozenset().union(*crews)
        qualified = {name for name in workers if plant.skill(name, product, station) > 0}
        at_once = max((len(crew & qualified) for crew in crews), default=0)
        size = plant.crew_size(step.key, station)
        if size <= 1 or at_once >= size:
            return
        most = max(most, at_once)
    cause = (
        f"it needs {rows[0].crew_size} workers at once, and no shift has more than {most}"
        " who are qualified for it while its station is open"
    )
    remedy = f"Lower it, or have more qualified workers in one shift of {tables.file('roster')}"
    yield tables.problem("routings", rows[0].row, "crew_size", cause, remedy)
