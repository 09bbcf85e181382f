"""Checks across a plant's rows and tables. Each names the row at fault."""

from collections.abc import Collection, Iterator, Sequence
from datetime import time
from itertools import pairwise
from operator import attrgetter
from typing import Any
from zoneinfo import ZoneInfo

from twin.errors import InputProblem, suggest
from twin.plant.calendar import Calendar, Shift
from twin.plant.settings import Settings, check_topic_level
from twin.plant.tables import MAX_QUANTITY, MAX_SUBLOTS, Tables
from twin.times import DAY

Problems = Iterator[InputProblem]

_KEYS = {
    "stations": ("station",),
    "routings": ("product", "step", "station"),
    "orders": ("order",),
    "workers": ("worker",),
    "decisions": ("station",),
    "skills": ("worker", "product"),
    "travel": ("origin", "destination"),
    "setups": ("station", "from_product", "from_step", "to_product", "to_step"),
}
_REFERENCES = {
    "station": "routings.station travel.origin travel.destination setups.station "
    "downtime.station groups.station decisions.station",
    "product": "orders.product skills.product setups.from_product setups.to_product",
    "worker": "skills.worker roster.worker",
    "shift": "roster.shift breaks.shift",
}
_HOME = {"station": "stations", "product": "routings", "worker": "workers", "shift": "shifts"}
_HEADINGS = {"origin": "from", "destination": "to"}
_SOME_MONDAY = 20457 * DAY + 4 * DAY


def find_problems(
    settings: Settings, tables: Tables, skip: Collection[str] = ()
) -> list[InputProblem]:
    """Every problem. Nothing is called missing from the tables in `skip`, which were not read."""
    checks = _Checks(settings, tables, skip)
    families = (
        checks.required,
        checks.repeats,
        checks.references,
        checks.names,
        checks.stores,
        checks.steps,
        checks.spans,
        checks.qualified,
        checks.overlaps,
        checks.breaks,
        checks.groups,
        checks.sublots,
    )
    return [problem for family in families for problem in family()]


class _Checks:
    def __init__(self, settings: Settings, tables: Tables, skip: Collection[str]) -> None:
        self.settings, self.tables, self.skip = settings, tables, skip
        self.problem = tables.problem
        self.calendar = Calendar(tables, ZoneInfo(settings.timezone))

    def rows(self, table: str) -> Sequence[Any]:
        return getattr(self.tables, table) or ()

    def required(self) -> Problems:
        needed = ["stations", "routings"]
        if self.settings.flow == "carried":
            needed += ["workers", "shifts", "roster"]
        for table in needed:
            if not self.rows(table) and table not in self.skip:
                cause = f"a {self.settings.flow} plant needs {table}, and there are none"
                yield self.problem(table, None, None, cause, "Add the table, with at least one row")

    def repeats(self) -> Problems:
        for table, columns in _KEYS.items():
            key, first = attrgetter(*columns), dict[object, int]()
            for row in self.rows(table):
                if first.setdefault(key(row), row.row) != row.row:
                    cause = f"{key(row)!r} already stands in row {first[key(row)]}"
                    column = _HEADINGS.get(columns[-1], columns[-1])
                    yield self.problem(table, row.row, column, cause, "Keep one of the two rows")

    def references(self) -> Problems:
        for kind, places in _REFERENCES.items():
            if _HOME[kind] not in self.skip:
                known = set(map(attrgetter(kind), self.rows(_HOME[kind])))
                for place in places.split():
                    table, column = place.split(".")
                    yield from self._unknown(kind, known, table, column)

    def _unknown(self, kind: str, known: set[str], table: str, column: str) -> Problems:
        value = attrgetter(column)
        unknown = set(map(value, self.rows(table))) - known - {None}
        remedy = f"Add it to {self.tables.file(_HOME[kind])} or correct the name"
        hints = {name: suggest(name, known, remedy) for name in sorted(unknown)[:20]}
        for row in self.rows(table) if unknown else ():
            if (name := value(row)) in unknown:
                heading, cause = _HEADINGS.get(column, column), f"unknown {kind} {name!r}"
                yield self.problem(table, row.row, heading, cause, hints.get(name, remedy))

    def names(self) -> Problems:
        for column in ("station", "worker"):
            for row in self.rows(_HOME[column]):
                try:
                    check_topic_level(getattr(row, column))
                except ValueError as error:
                    yield self.problem(_HOME[column], row.row, column, str(error), "Rename it")

    def stores(self) -> Problems:
        stores: dict[str, str] = {}
        for row in self.tables.stations:
            if row.kind and stores.setdefault(row.kind, row.station) != row.station:
                cause = f"{stores[row.kind]!r} is the {row.kind} store already"
                yield self.problem("stations", row.row, "kind", cause, "Mark one store of a kind")
            if (row.x is None) != (row.y is None):
                column = "x" if row.x is None else "y"
                yield self.problem("stations", row.row, column, "half a position", "Give x and y")
        for step in self.tables.routings:
            if step.station in stores.values():
                cause = f"{step.station!r} is a store"
                yield self.problem("routings", step.row, "station", cause, "Name a work station")

    def steps(self) -> Problems:
        steps = {(row.product, row.step): row.row for row in reversed(self.tables.routings)}
        for (product, step), number in sorted(steps.items(), key=lambda item: item[1]):
            if step > 1 and (product, step - 1) not in steps and "routings" not in self.skip:
                cause = f"gap in the steps: {product!r} has step {step} but no step {step - 1}"
                yield self.problem("routings", number, "step", cause, "Number steps 1, 2, 3, ...")
        sizes: dict[tuple[str, int], int] = {}
        for row in self.tables.routings:
            if row.sublot and sizes.setdefault((row.product, row.step), row.sublot) != row.sublot:
                cause = f"step {row.step} of {row.product!r} has two sublot sizes"
                yield self.problem("routings", row.row, "sublot", cause, "Give a step one size")

    def spans(self) -> Problems:
        for table in ("shifts", "breaks", "downtime"):
            for row in self.rows(table):
                if isinstance(row.start, time) != isinstance(row.end, time):
                    cause, remedy = "one time has a date and one has none", "Date both or neither"
                    yield self.problem(table, row.row, "end", cause, remedy)
                elif not isinstance(row.start, time) and row.end <= row.start:
                    cause = "the end is not after the start"
                    yield self.problem(table, row.row, "end", cause, "Correct one of the two")
                elif not isinstance(row.start, time) and getattr(row, "days", None):
                    cause, remedy = "a dated row cannot repeat", "Use clock times or clear days"
                    yield self.problem(table, row.row, "days", cause, remedy)

    def qualified(self) -> Problems:
        if (
            self.tables.skills is None
            or not self.tables.roster
            or {"skills", "roster"} & {*self.skip}
        ):
            return
        rostered = {row.worker for row in self.tables.roster}
        able = {r.product for r in self.tables.skills if r.percent > 0 and r.worker in rostered}
        products = {row.product for row in self.tables.routings}
        teams = self.tables.groups and any(row.team for row in self.tables.workers)
        for row in self.tables.orders:
            if row.product in products - able and (self.settings.flow == "carried" or not teams):
                cause = f"nobody on the roster is qualified for {row.product!r}"
                remedy = f"Give a rostered worker a percent above 0 in {self.tables.file('skills')}"
                yield self.problem("orders", row.row, "product", cause, remedy)

    def _sample_shifts(self) -> list[Shift]:
        """Every dated shift, and enough weeks of the others to meet each combination."""
        dated = self.calendar.dated
        if not dated:
            return self.calendar.between(_SOME_MONDAY, _SOME_MONDAY + 21 * DAY)
        return self.calendar.between(dated[0].start, max(each.end for each in dated) + 21 * DAY)

    def overlaps(self) -> Problems:
        by_name: dict[str, list[Shift]] = {}
        for shift in self._sample_shifts():
            by_name.setdefault(shift.name, []).append(shift)
        for row in {row.shift: row for row in self.tables.shifts}.values():
            if any(
                a.id == b.id or a.end > b.start for a, b in pairwise(by_name.get(row.shift, ()))
            ):
                cause = f"shift {row.shift!r} overlaps itself or starts twice on one day"
                yield self.problem("shifts", row.row, "shift", cause, "Rename or remove one row")
        duties: dict[str, dict[str, int]] = {}
        for duty in self.tables.roster:
            duties.setdefault(duty.worker, {}).setdefault(duty.shift, duty.row)
        for worker, rows in duties.items():
            shifts = sorted((s for n in rows for s in by_name.get(n, ())), key=attrgetter("start"))
            clashes = {
                tuple(sorted((a.name, b.name), key=rows.__getitem__))
                for a, b in pairwise(shifts)
                if a.end > b.start and a.name != b.name
            }
            for first, second in sorted(clashes):
                cause = f"{worker!r} is in shifts {first!r} and {second!r}, which overlap"
                yield self.problem("roster", rows[second], "shift", cause, "Take them off one")

    def breaks(self) -> Problems:
        zone, names = ZoneInfo(self.settings.timezone), {row.shift for row in self.tables.shifts}
        for row in self.tables.breaks:
            if row.shift in names and isinstance(row.start, time) == isinstance(row.end, time):
                own = tuple(each for each in self.tables.shifts if each.shift == row.shift)
                alone = Calendar(Tables(shifts=own, breaks=(row,)), zone)
                near = _SOME_MONDAY if isinstance(row.start, time) else row.start
                if not any(s.breaks for s in alone.dated + alone.between(near, near + 8 * DAY)):
                    cause = f"the break lies outside shift {row.shift!r}"
                    yield self.problem("breaks", row.row, "start", cause, "Correct its times")

    def groups(self) -> Problems:
        members: dict[str, set[str]] = {}
        for row in self.tables.groups:
            members.setdefault(row.group, set()).add(row.station)
        for row in {row.group: row for row in self.tables.groups}.values():
            if len(members[row.group]) not in (2, 4):
                cause = f"group {row.group!r} has {len(members[row.group])} stations"
                yield self.problem("groups", row.row, "group", cause, "List two or four")

    def sublots(self) -> Problems:
        sizes: dict[str, dict[int, int]] = {}
        for step in self.tables.routings if self.settings.flow == "queued" else ():
            known = sizes.setdefault(step.product, {})
            known[step.step] = step.sublot or known.get(step.step, MAX_QUANTITY)
        count = 0
        for row in self.tables.orders:
            count += sum(-(-row.quantity // size) for size in sizes.get(row.product, {}).values())
            if count > MAX_SUBLOTS:
                cause = f"the orders up to here make more than {MAX_SUBLOTS:,} sublots"
                yield self.problem("orders", row.row, "quantity", cause, "Use larger sublots")
                return
