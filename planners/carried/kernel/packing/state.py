"""A live state as the kernel's arrays.

The look-ahead packs the state for each decision, so this is on the path of the daemon's answers.
"""

from bisect import bisect_right
from functools import cache, cached_property
from operator import attrgetter, itemgetter

import numpy as np

from planners.carried.dispatch.quota import priority_levels
from planners.carried.kernel import layout
from planners.carried.kernel.changing_records import (
    NONE,
    OfferRecord,
    OrderRecord,
    ParkedRecord,
    ProductRecord,
    QuotaRecord,
    RunRecord,
    ShiftRecord,
    StationRecord,
    TargetRecord,
    WorkerRecord,
)
from planners.carried.kernel.fixed_records import ChangeRecord, DutyRecord, SpanRecord
from planners.carried.kernel.packing.numbering import Numbering
from planners.carried.kernel.packing.workers import PackedWorkers
from planners.compute.records import Array, array_of, dtype_of, zeros_of
from twin.floor.stations import planned_stops
from twin.flows.carried.piece_times import piece_times
from twin.flows.carried.quantities import routing_name_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.settings import Weights
from twin.simulation.engine import station_changes
from twin.simulation.randomness import Randomness, factor_table
from twin.state.model import ShiftTally, State, Station
from twin.state.plan import Quantities
from twin.times import DAY, NEVER, Pauses, Span

_RULES = {"ajw": layout.AJW, "fsjs": layout.FIRST_SUITABLE, "quota": layout.QUOTA}
_NOT_BEGUN = ShiftTally(0.0)
_NEVER_USED = Station()

_AFTER_LAST_SHIFT = 7 * DAY
"""How far beyond its shifts a run may ask whether a station is open."""


class Packing:
    """Packs one state. `planned` are the shifts that workers will come for."""

    def __init__(self, plant: Plant, state: State, planned: list[Shift]) -> None:
        self.plant = plant
        self.state = state
        self.numbering = Numbering(plant, state, planned)
        self._spans: list[Span] = []
        self._workers = PackedWorkers(plant, state, self.numbering, self._spans)

    def floor(
        self, rule: str, weights: Weights, randomness: Randomness
    ) -> tuple[layout.FloorArrays, Array, Array]:
        """The arrays, the block of memory with all that a run changes, and a copy of its contents.

        The room for further parked pieces ends the block. It can be large, and needs no copy.
        """
        packed = self.numbering.plant
        shifts = [self._shift(shift) for shift in self.numbering.shifts]
        changing, memory, contents = _in_one_block(
            room=self._room_to_park(),
            run=array_of(RunRecord, [self._run(rule, weights)]),
            next_turn=np.full(len(self.plant.workers), self.state.now),
            workers=array_of(WorkerRecord, self._workers.records),
            stations=array_of(StationRecord, map(self._station, self.plant.stations)),
            products=array_of(ProductRecord, self._products()),
            orders=self._orders(),
            shifts=array_of(ShiftRecord, shifts),
            targets=self._targets(rule),
            quotas=self._quotas(),
            offers=zeros_of(OfferRecord, len(self.plant.routings)),
            parked=array_of(ParkedRecord, self._workers.parked),
        )
        floor = layout.FloorArrays(
            ways=packed.ways,
            skills=packed.skills,
            access=packed.access,
            stretches=packed.stretches,
            options=packed.options,
            steps=packed.steps,
            spans=np.array(self._spans, dtype_of(SpanRecord)),  # Complete only by now.
            duties=self._duties(),
            changes=self.changes(randomness),
            factors=_factors(randomness.scatter),
            **changing,
        )
        return floor, memory, contents

    def changes(self, randomness: Randomness) -> Array:
        """The starts of shifts and the stations' outages, which depend on the seed."""
        now = self.state.now
        planned = self.numbering.planned
        places = self.numbering.plant.place_numbers
        changes = [
            ChangeRecord(max(shift.start, now), layout.SHIFT_STARTS)
            for shift in planned
            if shift.id not in self.state.shifts
        ]
        end = max((shift.end for shift in planned), default=now)
        for at, goes_down, station in station_changes(self.plant, self.state, randomness, end):
            kind = layout.GOES_DOWN if goes_down else layout.COMES_UP
            changes.append(ChangeRecord(at, kind, places[station]))
        changes.sort(key=attrgetter("at"))
        changes.append(ChangeRecord(NEVER, layout.SHIFT_STARTS))
        return array_of(ChangeRecord, changes)

    def _run(self, rule: str, weights: Weights) -> RunRecord:
        plant = self.plant
        places = self.numbering.plant.place_numbers
        return RunRecord(
            start=self.state.now,
            rule=_RULES[rule],
            handover=plant.settings.handover,
            repair_minutes=plant.settings.twin.repair_minutes,
            input_store=places[plant.input],
            output_store=places[plant.output],
            products_ordered=len(
                {routing_name_of(plant, order) for order in self.state.orders.values()}
            ),
            has_station_hours=bool(plant.station_shifts),
            skill_weight=weights.skill_weight,
            flexibility_weight=weights.flexibility_weight,
            waiting_jobs_weight=weights.waiting_jobs_weight,
            variety_weight=weights.variety_weight,
            lead_time_weight=weights.lead_time_weight,
            queue_weight=weights.queue_weight,
            use_weight=weights.use_weight,
            parked_count=len(self._workers.parked),
            last_serial=len(self.state.jobs),
            next_return=self.state.now if plant.outside else NEVER,
        )

    def _station(self, name: str) -> StationRecord:
        station = self.state.stations.get(name, _NEVER_USED)
        first_stop = len(self._spans)
        self._spans += self._stops(name)
        down_until = station.outage.until if station.outage else None
        first_in_queue = NONE
        if station.queue:
            worker = self.state.jobs[station.queue[0]].worker
            first_in_queue = self.numbering.plant.worker_numbers.get(worker or "", NONE)
        return StationRecord(
            first_stop=first_stop,
            end_stop=len(self._spans),
            has_hours=name in self.plant.station_shifts,
            outside=name in self.plant.outside,
            down=station.outage is not None,
            down_until=down_until or 0.0,
            working=len(station.working),
            queue_length=len(station.queue),
            first_in_queue=first_in_queue,
            shift_steps=station.shift_steps,
        )

    def _stops(self, name: str) -> Pauses:
        """The station's planned stops. Its own hours are laid out for years, and so are cut."""
        stops = planned_stops(self.plant, self.state, name)
        if name not in self.plant.station_shifts:
            return stops
        start, end = self._time_of_run
        first = bisect_right(stops, start, key=itemgetter(1))
        return stops[first : bisect_right(stops, end, key=itemgetter(0))]

    @cached_property
    def _time_of_run(self) -> Span:
        """From the oldest work that is not booked, until well after the last shift."""
        now = self.state.now
        start = min((job.since for job in self.state.jobs.values() if job.worker), default=now)
        end = max((shift.end for shift in self.numbering.shifts), default=now)
        return min(start, now), max(end, now) + _AFTER_LAST_SHIFT

    def _products(self) -> list[ProductRecord]:
        products = [self._product_without_orders(name) for name in self.plant.routings]
        for number, order in enumerate(self.numbering.orders):
            product = products[self.numbering.product_of_order[order.id]]
            if not product.end_order:
                product.first_order = number
            product.end_order = number + 1
            product.to_release += order.to_release
            product.running += order.running
        return products

    def _product_without_orders(self, name: str) -> ProductRecord:
        first_step = self.numbering.plant.step_numbers[name, self.plant.routings[name][0].number]
        return ProductRecord(
            standard_minutes=self.plant.standard_minutes[name],
            in_house_minutes=piece_times(self.plant).in_house_minutes[name],
            has_planned_scrap=name in self.plant.with_planned_scrap,
            first_step=first_step,
            end_step=first_step + len(self.plant.routings[name]),
        )

    def _orders(self) -> Array:
        """Filled by columns, which is quicker than by records where there are many orders."""
        orders = self.numbering.orders
        products = self.numbering.product_of_order
        entries = self.numbering.entries
        levels = priority_levels(self.state)
        array = zeros_of(OrderRecord, len(orders))
        array["product"] = [products[order.id] for order in orders]
        array["entry"] = [entries[order.id] for order in orders]
        array["priority_level"] = [levels[order.terms.priority] for order in orders]
        array["release"] = [order.terms.release or 0.0 for order in orders]
        array["due"] = [order.due_or_never for order in orders]
        array["is_open"] = [order.status == "open" for order in orders]
        array["to_release"] = [order.to_release for order in orders]
        array["unfinished"] = [order.terms.quantity - order.finished for order in orders]
        array["running"] = [order.running for order in orders]
        array["released"] = [order.serial for order in orders]
        array["changed"] = [order.changed for order in orders]
        array["ready"] = [order.ready for order in orders]
        return array

    def _shift(self, shift: Shift) -> ShiftRecord:
        first_break = len(self._spans)
        self._spans += shift.breaks
        return ShiftRecord(
            start=shift.start,
            end=shift.end,
            first_break=first_break,
            end_break=len(self._spans),
            has_plan=shift.id in self.state.plan.shifts,
            last_finish=self._tally(shift).last_finish or 0.0,
        )

    def _tally(self, shift: Shift) -> ShiftTally:
        return self.state.tallies.get(shift.id, _NOT_BEGUN)

    def _duties(self) -> Array:
        numbers = self.numbering.shift_numbers
        duties = zeros_of(DutyRecord, len(self._workers.duties))
        duties["shift"] = [numbers[duty.shift.id] for duty in self._workers.duties]
        duties["expected"] = [duty.expected for duty in self._workers.duties]
        return duties

    def _targets(self, rule: str) -> Array:
        shifts = self.numbering.shifts
        planned = self.state.plan.shifts
        targets = np.zeros((len(shifts), len(self.plant.routings)), dtype_of(TargetRecord))
        self._fill(targets["planned"], [planned.get(shift.id, {}) for shift in shifts])
        self._fill(targets["released"], [self._tally(shift).released for shift in shifts])
        if _RULES[rule] == layout.AJW:
            for number, shift in enumerate(shifts):
                targets["qualified_share"][number] = self._qualified_shares(shift)
        return targets

    def _qualified_shares(self, shift: Shift) -> Array | float:
        """By product. Without a roster the crew is the worker who asks, and they are qualified."""
        packed = self.numbering.plant
        roster = [packed.worker_numbers[name] for name in self.plant.rostered(shift)]
        if not roster:
            return 1.0
        shares: Array = (packed.skills["percent"][roster] > 0).mean(axis=0)
        return shares

    def _quotas(self) -> Array:
        duties = self._workers.duties
        in_plan = self.state.plan.quotas
        planned = [in_plan.get(duty.shift.id, {}).get(duty.worker, {}) for duty in duties]
        released = [self._tally(duty.shift).by_worker.get(duty.worker, {}) for duty in duties]
        quotas = np.zeros((len(duties), len(self.plant.routings)), dtype_of(QuotaRecord))
        self._fill(quotas["planned"], planned)
        self._fill(quotas["released"], released)
        return quotas

    def _fill(self, table: Array, rows: list[Quantities]) -> None:
        """Write the quantities into a table that has a column for each product of the plant."""
        columns = self.numbering.plant.product_numbers
        for row, quantities in enumerate(rows):
            for product, count in quantities.items():
                if product in columns:
                    table[row, columns[product]] = count

    def _room_to_park(self) -> int:
        """How many more pieces a run can have parked or away at once."""
        plant = self.plant
        # A worker parks a piece on leaving: at most once for each duty and for each absence.
        room = len(self._workers.duties)
        room += sum(len(worker.absences) for worker in self.state.workers.values())
        # Where pieces rest, go away or find a station closed, all of them can be parked at once.
        routings = plant.routings if plant.station_shifts else piece_times(plant).interrupted
        for order in self.numbering.orders if routings else ():
            if routing_name_of(plant, order) in routings:
                room += order.to_release + order.running
        return room


@cache
def _factors(scatter: float) -> Array:
    return np.array(factor_table(scatter))


def _in_one_block(room: int, **arrays: Array) -> tuple[dict[str, Array], Array, Array]:
    """The arrays as views of one block of 64-bit words, that block, and a copy of its contents.

    The last array gets `room` for so many more records.
    """
    contents = np.concatenate([array.reshape(-1).view(np.int64) for array in arrays.values()])
    *_, last = arrays.values()
    memory = np.zeros(len(contents) + room * last.itemsize // contents.itemsize, np.int64)
    memory[: len(contents)] = contents
    views: dict[str, Array] = {}
    offset = 0
    for name, array in arrays.items():
        shape = (len(array) + room,) if array is last else array.shape
        views[name] = np.ndarray(shape, array.dtype, memory, offset)
        offset += array.nbytes
    return views, memory, contents
