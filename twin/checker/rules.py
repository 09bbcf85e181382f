"""The plant's rules, as the checker reads them from the tables' data.

This is the second statement of `Plant.duration`, `setup`, `lag` and `closed_times`. It calls none
of them, so that a mistake in one statement shows as a fault. A new rule is written in both.
"""

import itertools
import math
from collections.abc import Iterable

from twin.checker.spans import Span, Spans, minutes_outside, union
from twin.plant.model import Plant
from twin.state.model import State

StepKey = tuple[str, int]
"""A product, and the number of one of its steps."""

METRES_A_MINUTE = 60.0
"""How fast pieces travel where the travel table has no row."""
TEAM_SIZE = 3
CELL_SIZE = 4


class Rules:
    """The times that a schedule must allow for, on one plant in one state."""

    def __init__(self, plant: Plant, state: State) -> None:
        self.plant = plant
        self.state = state
        self.has_crews = bool(plant.roster)
        """Whether stations work only while they are tended."""
        self.stops: dict[str, Spans] = {name: self._stops(name) for name in plant.stations}
        """When each station cannot work."""

    def able_stations(self, step: StepKey) -> list[str]:
        """The stations that can do a step."""
        product, number = step
        return list(self.plant.routings[product][number - 1].table_minutes)

    def processing_minutes(self, step: StepKey, station: str, pieces: int) -> float:
        """How long a sublot of so many pieces is worked on."""
        product, number = step
        return pieces * self.plant.routings[product][number - 1].learned_minutes[station]

    def pieces_per_hour(self, step: StepKey, station: str) -> float:
        """How fast a station runs by the tables, whatever has been learned."""
        product, number = step
        return 60 / self.plant.routings[product][number - 1].table_minutes[station]

    def setup_minutes(self, station: str, before: StepKey | None, after: StepKey) -> float:
        """How long a station needs to change from one step to another.

        Of the rows that apply, the one with most cells filled wins. Among equals, the one that is
        filled further left wins.
        """
        table = self.plant.setup_table
        if not table or before is None or before == after:
            return 0.0
        from_product, from_step = before
        to_product, to_step = after
        # These come filled before blank from left to right, and `min` keeps the first of equals.
        candidates = itertools.product(
            (station, None),
            (from_product, None),
            (from_step, None),
            (to_product, None),
            (to_step, None),
        )
        rows = [cells for cells in candidates if cells in table]
        if not rows:
            return 0.0
        return table[min(rows, key=lambda cells: cells.count(None))]

    def lag_minutes(self, step: StepKey, origin: str | None, destination: str) -> float:
        """The gap from the end of `step` at `origin` to the start of the next at `destination`.

        This is the checker's only statement of that gap. The origin is None where it is not known.
        """
        if origin is None or origin == destination:
            return 0.0
        if (origin, destination) in self.plant.travel:
            return self.plant.travel[origin, destination]
        start = self._position(origin)
        end = self._position(destination)
        if start is None or end is None:
            return 0.0
        return math.dist(start, end) / METRES_A_MINUTE

    def is_qualified(self, worker: str, product: str) -> bool:
        """Whether the skills table lets a worker make a product. With no table, everyone may."""
        skills = self.plant.skills
        return skills is None or skills.get((worker, product), 0.0) > 0

    def able_setters(self, workers: Iterable[str], product: str) -> set[str]:
        """Who of `workers` may set up for a product: the qualified setters, or else any setter."""
        setters = {name for name in workers if self.plant.workers[name].setup}
        return {name for name in setters if self.is_qualified(name, product)} or setters

    def open_minutes(self, station: str, until: float) -> float:
        """How long a station could work from now to `until`."""
        return minutes_outside(self.stops[station], self.state.now, until)

    def minutes_spent(self, name: str) -> float:
        """The minutes that have gone into the setup or sublot that a station is working on."""
        station = self.state.station(name)
        is_untended = self.has_crews and not station.tenders
        if station.outage or station.paused or is_untended:
            return station.spent
        pauses = self._planned_stops(name)
        if station.tenders and (shift := self.state.worker(station.tenders[0]).shift):
            pauses += shift.breaks
        return station.spent + minutes_outside(union(pauses), station.since, self.state.now)

    def _position(self, station: str) -> tuple[float, float] | None:
        row = self.plant.stations.get(station)
        if row is None or row.x is None or row.y is None:
            return None
        return row.x, row.y

    def _planned_stops(self, station: str) -> list[Span]:
        """The downtime in the table, and that which supervisors have marked."""
        return [*self.plant.downtime.get(station, ()), *self.state.station(station).downtime]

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
