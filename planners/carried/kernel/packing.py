"""A live state as the kernel's arrays."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from planners.carried.dispatch.quota import priority_levels
from planners.carried.kernel import layout
from planners.carried.kernel.layout import NOBODY
from planners.carried.kernel.site import site_of
from planners.compute.records import Array
from twin.floor.shifts import crew
from twin.floor.stations import planned_stops
from twin.flows.carried.actions import expected_minutes
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.settings import Weights
from twin.simulation.engine import station_changes
from twin.simulation.randomness import Randomness, factor_table
from twin.state.model import PieceJob, ShiftTally, State, Station, Worker
from twin.times import NEVER, Span

RULES = {"ajw": layout.AJW, "fsjs": layout.FIRST_SUITABLE, "quota": layout.QUOTA}
_PHASES = {"held": 0, "walking": 1, "waiting": 2, "working": 3}
_NO_SHIFT = Shift("", "", 0.0, 0.0)
_NO_TALLY, _NO_WORKER, _NO_STATION = ShiftTally(0.0), Worker(), Station()
_Row = tuple[Any, ...]


@cache
def _factors(scatter: float) -> Array:
    return np.array(factor_table(scatter))


class Packing:
    """`planned` are the shifts that workers will come for; those they are in now are added."""

    def __init__(self, plant: Plant, state: State, planned: list[Shift]) -> None:
        self.plant, self.state, self.planned, self.site = plant, state, planned, site_of(plant)
        current = [worker.shift or _NO_SHIFT for worker in state.workers.values() if worker.present]
        self.shifts = list({shift.id: shift for shift in [*planned, *current]}.values())
        self.shift_numbers = {shift.id: index for index, shift in enumerate(self.shifts)}
        products = self.site.products
        known = [order for order in state.orders.values() if order.terms.product in products]
        self._entries = {order.id: index for index, order in enumerate(known)}
        self.orders = sorted(known, key=lambda order: (products[order.terms.product], order.rank))
        self.order_numbers = {order.id: index for index, order in enumerate(self.orders)}
        self._serials = {name: index for index, name in enumerate(state.jobs)}
        self._spans: list[Span] = []
        self._duties: list[tuple[str, Shift, bool]] = []

    def floor(
        self, rule: str, weights: Weights, randomness: Randomness
    ) -> tuple[layout.FloorArrays, Array]:
        """The arrays, and the one block of memory that holds all of them that change."""
        workers, parked = self._workers(), self._parked()
        room = len(self._duties) + sum(len(each.absences) for each in self.state.workers.values())
        changing = [
            np.array([self._facts(rule, weights, len(parked))], layout.FACTS),
            np.full(len(workers), self.state.now),
            np.array(workers, layout.WORKER),
            np.array(self._stations(), layout.STATION),
            np.array(self._products(), layout.PRODUCT),
            np.array(self._orders(), layout.ORDER),
            np.array([self._shift(shift) for shift in self.shifts], layout.SHIFT),
            self._cells(rule),
            self._quotas(),
            np.array(parked + [(0,) * len(layout.PARKED.names or ())] * room, layout.PARKED),
            np.zeros(len(self.site.products), layout.OFFER),
        ]
        memory = np.concatenate([each.reshape(-1).view(np.int64) for each in changing])
        views, offset = [], 0
        for each in changing:
            views.append(np.ndarray(each.shape, each.dtype, memory, offset))
            offset += each.nbytes
        site, numbers = self.site, self.shift_numbers
        duties = np.array([(numbers[s.id], due) for _, s, due in self._duties], layout.DUTY)
        fixed = (
            np.array(self._spans, layout.SPAN),
            duties,
            self.changes(randomness),
            _factors(randomness.scatter),
        )
        return layout.FloorArrays(
            site.ways, site.skills, site.options, site.steps, *fixed, *views
        ), memory

    def changes(self, randomness: Randomness) -> Array:
        now, places = self.state.now, self.site.places
        end = max((shift.end for shift in self.planned), default=now)
        coming = (shift for shift in self.planned if shift.id not in self.state.shifts)
        rows = [(max(shift.start, now), layout.SHIFT_STARTS, 0) for shift in coming]
        for at, down, station in station_changes(self.plant, self.state, randomness, end):
            rows.append((at, layout.GOES_DOWN if down else layout.COMES_UP, places[station]))
        return np.array([*sorted(rows, key=lambda row: row[0]), (NEVER, 0, 0)], layout.CHANGE)

    def _range(self, spans: Iterable[Span]) -> tuple[int, int]:
        first = len(self._spans)
        self._spans += spans
        return first, len(self._spans)

    def _facts(self, rule: str, weights: Weights, parked: int) -> _Row:
        plant, state, places = self.plant, self.state, self.site.places
        ordered = len({order.terms.product for order in state.orders.values()})
        return (
            *(state.now, plant.settings.twin.repair_minutes, 0.0, 0.0, 0.0),
            *(getattr(weights, name) for name in Weights.model_fields),
            *(RULES[rule], 0, plant.settings.handover, places[plant.input], places[plant.output]),
            *(ordered, 0, parked, len(state.jobs), 0),
        )

    def _step(self, job: PieceJob) -> int:
        return self.site.routes[self.site.products[job.product]][4] + job.step - 1

    def _workers(self) -> list[_Row]:
        plant, state, site = self.plant, self.state, self.site
        crews = [(shift, set(crew(plant, state, shift))) for shift in self.planned]
        behind = {
            job: site.workers[state.jobs[after].worker or ""]
            for station in state.stations.values()
            for job, after in zip(station.queue, station.queue[1:], strict=False)
        }
        rows = []
        for name, listed in plant.workers.items():
            worker, first = state.workers.get(name, _NO_WORKER), len(self._duties)
            shift = (worker.shift or _NO_SHIFT) if worker.present else None
            self._duties += [(name, each, True) for each, names in crews if name in names]
            own = [each.id for _, each, _ in self._duties[first:]]
            if shift and shift.id not in own:
                self._duties.append((name, shift, False))
                own.append(shift.id)
            times: _Row = (0.0, 0.0, 0.0)
            piece: _Row = (NOBODY, 0, NOBODY, layout.HELD, 0, NOBODY)
            if job := state.jobs.get(worker.job or ""):
                minutes = expected_minutes(plant, job) if job.station else 0.0
                times = (state.now if job.paused else job.since, job.progress, minutes)
                piece = (self.order_numbers[job.order], self._step(job), self._serials[job.id])
                piece += (_PHASES[job.phase], site.places[job.station], behind.get(job.id, NOBODY))
            duty = (first + own.index(shift.id), self.shift_numbers[shift.id]) if shift else (0, 0)
            rows.append(
                (listed.walk_speed, worker.arrived, worker.since, 0.0, 0.0, *times)
                + (*self._range(worker.absences), first, len(self._duties), worker.present, *duty)
                + (site.places.get(worker.place, site.places[None]), worker.steps, *piece)
            )
        return rows

    def _stations(self) -> list[_Row]:
        state, rows = self.state, []
        for name in self.plant.stations:
            station = state.stations.get(name, _NO_STATION)
            head = state.jobs[station.queue[0]].worker if station.queue else None
            rows.append(
                ((station.outage.until or 0.0) if station.outage else 0.0, 0.0)
                + self._range(planned_stops(self.plant, state, name))
                + (station.outage is not None, station.shift_steps, len(station.working))
                + (len(station.queue), self.site.workers.get(head or "", NOBODY))
            )
        return rows

    def _products(self) -> list[_Row]:
        sums = {name: [0, 0, 0] for name in self.site.products}
        for order in self.orders:
            each = sums[order.terms.product]
            each[:] = each[0] + 1, each[1] + order.to_release, each[2] + order.running
        rows, first = [], 0
        for route, (orders, left, running) in zip(self.site.routes, sums.values(), strict=True):
            rows.append((*route[:4], 1.0, *route[4:], first, first + orders, left, running))
            first += orders
        return rows

    def _orders(self) -> list[_Row]:
        levels = priority_levels(self.state)
        return [
            (order.terms.release or 0.0, order.rank[1], order.changed)
            + (self.site.products[order.terms.product], self._entries[order.id])
            + (levels[order.terms.priority], order.status == "open", order.to_release)
            + (order.terms.quantity - order.finished,)
            for order in self.orders
        ]

    def _shift(self, shift: Shift) -> _Row:
        last = self.state.tallies.get(shift.id, _NO_TALLY).last_finish or 0.0
        planned = shift.id in self.state.plan.shifts
        return shift.start, shift.end, last, *self._range(shift.breaks), planned

    def _fill(self, row: Array, planned: dict[str, int], released: dict[str, int]) -> None:
        for field, counts in ("planned", planned), ("released", released):
            for product in counts.keys() & self.site.products.keys() if counts else ():
                row[field][self.site.products[product]] = counts[product]

    def _cells(self, rule: str) -> Array:
        cells, site = np.zeros((len(self.shifts), len(self.site.products)), layout.CELL), self.site
        for row, shift in zip(cells, self.shifts, strict=True):
            released = self.state.tallies.get(shift.id, _NO_TALLY).released
            self._fill(row, self.state.plan.shifts.get(shift.id, {}), released)
            roster = [site.workers[name] for name in self.plant.roster.get(shift.name, ())]
            if rule == "ajw":
                row["able"] = (site.skills["percent"][roster] > 0).mean(axis=0) if roster else 1.0
        return cells

    def _quotas(self) -> Array:
        quotas = np.zeros((len(self._duties), len(self.site.products)), layout.QUOTA_CELL)
        for row, (name, shift, _) in zip(quotas, self._duties, strict=True):
            released = self.state.tallies.get(shift.id, _NO_TALLY).by_worker.get(name, {})
            self._fill(row, self.state.plan.quotas.get(shift.id, {}).get(name, {}), released)
        return quotas

    def _parked(self) -> list[_Row]:
        return [
            (job.progress, job.since, job.ready, self.order_numbers[job.order], self._step(job))
            + (self._serials[job.id], self.site.workers.get(job.reserved or "", NOBODY))
            for job in self.state.jobs.values()
            if job.phase == "parked"
        ]
