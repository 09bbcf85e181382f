"""The plant's rules, as the checker reads them from the tables' data.

This is the second statement of `Plant.duration`, `setup`, `lag` and `closed_times`. It calls none
of them, so that a mistake in one statement shows as a fault. A new rule is written in both.
"""

import itertools
import math

from twin.checker.hours import closed_spans
from twin.checker.spans import Span, Spans, minutes_outside, union
from twin.plant.model import Plant
from twin.plant.routings import Routing, Step, own_routing_name
from twin.state.model import State

StepKey = tuple[str, int, str]
"""A product, the number of one of its steps, and the order that it is done for."""

METRES_A_MINUTE = 60.0
"""How fast pieces travel where the travel table has no row."""
TEAM_SIZE = 3
CELL_SIZE = 4


class Rules:
    """The times that a schedule must allow for, on one plant in one state."""

    def __init__(self, plant: Plant, state: State, until: float = 0.0) -> None:
        """The stations' own hours are laid out to well beyond `until`."""
        self.plant = plant
        self.state = state
        self.has_crews = bool(plant.roster)
        """Whether stations work only while they are tended."""
        self._steps: dict[StepKey, Step] = {}
        self._closed = closed_spans(plant, state, until)
        self.stops: dict[str, Spans] = {name: self._stops(name) for name in plant.stations}
        """When each station cannot work."""

    def routing(self, product: str, order: str) -> Routing:
        """The order's own rows if it has any, and else its product's."""
        routings = self.plant.routings
        return routings.get(own_routing_name(product, order)) or routings[product]

    def _step(self, key: StepKey) -> Step:
        if key not in self._steps:
            product, number, order = key
            steps = self.routing(product, order)
            self._steps[key] = next(step for step in steps if step.key[1] == number)
        return self._steps[key]

    def able_stations(self, step: StepKey) -> list[str]:
        """The stations that can do a step."""
        return list(self._step(step).table_minutes)

    def is_outside(self, station: str) -> bool:
        """Whether it is a subcontractor."""
        return self.plant.stations[station].kind == "outside"

    def runs_alone(self, station: str) -> bool:
        """Whether the station processes with nobody there."""
        if not self.has_crews:
            return True
        return self.is_outside(station) or self.plant.stations[station].attended is False

    def crew_size(self, step: StepKey, station: str) -> int:
        """How many workers must tend the step's processing at once."""
        return 0 if self.runs_alone(station) else self._step(step).crew_sizes.get(station, 1)

    def processing_minutes(
        self, step: StepKey, station: str, pieces: int, past_fixed: bool = False
    ) -> float:
        """How long a sublot of so many pieces is worked on."""
        row = self._step(step)
        fixed = 0.0 if past_fixed else row.learned_fixed.get(station, 0.0)
        standard = fixed + pieces * row.learned_minutes[station]
        return standard / (self.plant.stations[station].efficiency / 100)

    def pieces_per_hour(self, step: StepKey, station: str) -> float:
        """How fast a station runs by the tables, whatever has been learned."""
        row = self._step(step)
        minutes = row.table_minutes[station] or row.table_fixed.get(station)
        if not minutes:
            return math.inf
        return 60 / minutes * self.plant.stations[station].efficiency / 100

    def setup_key(self, station: str, step: StepKey) -> StepKey:
        """What a station is set up for after the step. That names the order only if it matters."""
        product, number, order = step
        return product, number, order if station in self._step(step).table_setup else ""

    def set_up_for(self, station: str) -> StepKey | None:
        """What the state says that the station is set up for."""
        record = self.state.station(station)
        return (*record.set_up_for, record.set_up_order) if record.set_up_for else None

    def setup_minutes(self, station: str, before: StepKey | None, after: StepKey) -> float:
        """How long a station needs to change from one step to another.

        Of the rows that apply, the one with most cells filled wins. Among equals, the one that is
        filled further left wins. Beside a step's own setup, only rows that name a product apply.
        """
        own = self._step(after).learned_setup.get(station)
        if self.is_outside(station) or before == after:
            return 0.0
        table = self.plant.setup_table
        if not table or before is None:
            return own or 0.0
        from_product, from_step, _ = before
        to_product, to_step, _ = after
        if own is None and (from_product, from_step) == (to_product, to_step):
            return 0.0

        # These come filled before blank from left to right, and `min` keeps the first of equals.
        candidates = itertools.product(
            (station, None),
            (from_product, None),
            (from_step, None),
            (to_product, None),
            (to_step, None),
        )
        rows = [cells for cells in candidates if cells in table]
        if own is not None:
            rows = [cells for cells in rows if cells[1] or cells[3]]
        if not rows:
            return own or 0.0
        return table[min(rows, key=lambda cells: cells.count(None))]

    def lag_minutes(self, step: StepKey, origin: str | None, destination: str) -> float:
        """The gap from the end of `step` at `origin` to the start of the next at `destination`.

        The origin is None where it is not known. The step's longest wait counts then.
        """
        waits = self._step(step).waits
        wait = waits.get(origin or "", max(waits.values(), default=0.0))
        return wait + self.travel_minutes(origin, destination)

    def travel_minutes(self, origin: str | None, destination: str) -> float:
        """How long pieces take from one station to another."""
        if origin is None or origin == destination:
            return 0.0
        if (origin, destination) in self.plant.travel:
            return self.plant.travel[origin, destination]
        start = self._position(origin)
        end = self._position(destination)
        if start is None or end is None:
            return 0.0
        return math.dist(start, end) / METRES_A_MINUTE

    def is_qualified(self, worker: str, product: str, station: str) -> bool:
        """Whether the skills table lets a worker make a product there. With no table, all may."""
        if self.plant.skills is None:
            return True
        at_stations = self.plant.station_skills
        for_product = self.plant.skills.get((worker, product), 0.0)
        for_station = at_stations.get((worker, None, station), for_product)
        return at_stations.get((worker, product, station), for_station) > 0

    def able_setters(self, product: str, station: str) -> set[str]:
        """Who may set up: the qualified setters, or any setter if none on the roster is."""
        workers = self.plant.workers
        setters = {name for name in workers if workers[name].setup}
        qualified = {name for name in setters if self.is_qualified(name, product, station)}
        rostered = {name for names in self.plant.roster.values() for name in names}
        return qualified if qualified & rostered else setters

    def open_minutes(self, station: str, until: float) -> float:
        """How long a station could work from now to `until`."""
        return minutes_outside(self.stops[station], self.state.now, until)

    def minutes_spent(self, name: str) -> float:
        """The minutes that have gone into the setup or sublot that a station is working on."""
        station = self.state.station(name)
        needed = self._workers_needed(name)
        if station.outage or station.paused or len(station.tenders) < needed:
            return station.spent
        pauses = self._planned_stops(name)
        for tender in station.tenders[: needed if self.has_crews else 1]:
            if shift := self.state.worker(tender).shift:
                pauses += shift.breaks
        return station.spent + minutes_outside(union(pauses), station.since, self.state.now)

    def _workers_needed(self, name: str) -> int:
        """For what the station is working on now."""
        if not self.has_crews or self.state.station(name).setup:
            return int(self.has_crews)
        for lot in self.state.lots.values():
            for position, sublots in enumerate(lot.steps, 1):
                if any(each.station == name and each.is_at_station for each in sublots):
                    return self.crew_size((lot.product, lot.number_at(position), lot.order), name)
        return 1

    def _position(self, station: str) -> tuple[float, float] | None:
        row = self.plant.stations.get(station)
        if row is None or row.x is None or row.y is None:
            return None
        return row.x, row.y

    def _planned_stops(self, station: str) -> list[Span]:
        """The downtime in the table, that which supervisors have marked, and closed hours."""
        return [
            *self.plant.downtime.get(station, ()),
            *self.state.station(station).downtime,
            *self._closed.get(station, ()),
        ]

    def _stops(self, station: str) -> Spans:
        """The planned stops, and the outage. One with no end ahead lasts `repair_minutes` more."""
        stops = self._planned_stops(station)
        now = self.state.now
        outage = self.state.station(station).outage
        if outage and outage.until and outage.until > now:
            stops.append((now, outage.until))
        elif outage:
            stops.append((now, now + self.plant.settings.twin.repair_minutes))
        return union(stops)
