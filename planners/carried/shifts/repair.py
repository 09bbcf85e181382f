"""CP repair: who releases how much of what in which shift, as near to a given plan as pays."""

from collections import defaultdict
from dataclasses import dataclass, field

from planners.carried.shifts.mpp import released_in
from planners.compute.integer import IntegerProgram, Terms
from twin.floor.orders import priority_weights
from twin.floor.shifts import crew, horizon
from twin.floor.stations import expected_up, planned_stops
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import Order, State
from twin.state.plan import Plan
from twin.times import NEVER, merged, union, work_between

# Prices, as shares of what a piece is worth.
LATE = 0.5
LATER_SHIFT = 0.002
RUSH_DELAY = 0.25
"""The most that a piece of raised priority loses by waiting for a later shift. It outweighs
`WORKER_TIME`, or a rush order would be kept for whoever is quickest at it, days later."""
MOVED = 0.002
MOVED_NOW = 0.01
WORKER_TIME = 0.1


def cycle_minutes(plant: Plant, worker: str, product: str) -> float:
    """One round of a worker: the piece, and the way back for the next."""
    last = plant.routings[product][-1].stations
    back = sum(plant.walk_back(worker, station) for station in last) / len(last)
    return plant.piece_minutes(worker, product) + back


@dataclass
class _Cell:
    """The variables of one product in one shift."""

    by_order: dict[str, int] = field(default_factory=dict)
    by_worker: dict[str, int] = field(default_factory=dict)
    away: int = -1
    wanted: int = 0


class RepairModel:
    """Workers and stations are filled to `load` of their time; the rest is left for waiting.

    Shifts that start at `until` or later get no work.
    """

    def __init__(
        self, plant: Plant, state: State, near: Plan, load: float, until: float = NEVER
    ) -> None:
        self.until = until
        self.plant, self.state, self.near, self.load = plant, state, near, load
        self.shifts = horizon(plant, state)
        self.crews = {shift.id: crew(plant, state, shift) for shift in self.shifts}
        self.orders = sorted(
            (o for o in state.orders.values() if o.to_release), key=lambda o: o.rank
        )
        self.program = IntegerProgram()
        self.cells: dict[str, dict[str, _Cell]] = {s.id: defaultdict(_Cell) for s in self.shifts}
        for family in (
            self.order_quantities,
            self.worker_time,
            self.station_time,
            self.every_piece_has_a_worker,
            self.little_movement,
        ):
            family()

    def order_quantities(self) -> None:
        weights = priority_weights(self.state)
        lowest = min((order.terms.priority for order in self.orders), default=0)
        for order in self.orders:
            terms, variables = order.terms, []
            worth = weights[terms.priority] * max(self.plant.standard_minutes[terms.product], 0.1)
            for index, shift in enumerate(self.shifts):
                share = self._share_after(shift, terms.release or 0.0)
                room = int(share * self._crew_output(shift, terms.product))
                if room > 0 and shift.start < self.until:
                    discount = self._discount(order, shift, index / len(self.shifts))
                    if terms.priority > lowest:
                        discount += RUSH_DELAY * index / (index + 2)
                    gain = worth * (1 - discount)
                    variables.append(self.program.variable(min(order.to_release, room), gain))
                    self.cells[shift.id][terms.product].by_order[order.id] = variables[-1]
            self.program.at_most(((each, 1) for each in variables), order.to_release)

    def _share_after(self, shift: Shift, at: float) -> float:
        start = max(shift.start, self.state.now)
        return min(max((shift.end - at) / (shift.end - start), 0.0), 1.0)

    def _discount(self, order: Order, shift: Shift, lateness: float) -> float:
        if order.terms.due is None:
            return LATER_SHIFT * 5 * lateness
        late = self._share_after(shift, order.terms.due)
        bonus = LATE * self._nearness(order.terms.due)
        return late * LATE * (1 + 0.5 * lateness) + LATER_SHIFT * 10 * lateness - bonus

    def _nearness(self, due: float) -> float:
        """1 within the horizon. It falls beyond, where later plans can still make the order."""
        end = max(self.shifts[-1].end, self.state.now + 1)
        return (end - self.state.now) / (due - self.state.now) if due > end else 1.0

    def _crew_output(self, shift: Shift, product: str) -> float:
        able = (name for name in self.crews[shift.id] if self.plant.skill(name, product) > 0)
        minutes = shift.end - max(shift.start, self.state.now)
        return sum(minutes / max(self.plant.piece_minutes(name, product), 0.01) for name in able)

    def worker_time(self) -> None:
        for shift in self.shifts:
            for worker in self.crews[shift.id]:
                minutes, terms = self.load * self._minutes_of(worker, shift), Terms()
                for product, cell in self.cells[shift.id].items():
                    if self.plant.skill(worker, product) > 0:
                        cycle = max(cycle_minutes(self.plant, worker, product), 0.01)
                        variable = self.program.variable(int(minutes / cycle), -WORKER_TIME * cycle)
                        cell.by_worker[worker] = variable
                        terms.append((variable, cycle))
                self.program.at_most(terms, minutes)

    def _minutes_of(self, name: str, shift: Shift) -> float:
        worker, start = self.state.worker(name), max(shift.start, self.state.now)
        minutes = work_between(start, shift.end, union(shift.breaks, worker.absences))
        if worker.job and worker.shift and worker.shift.id == shift.id:
            job = self.state.jobs[worker.job]
            minutes -= self.plant.piece_minutes(name, job.product, job.step)
        return max(minutes, 0.0)

    def station_time(self) -> None:
        """Each set of alternative stations must hold the steps that can go nowhere else.

        Shifts that overlap share the stations in proportion to their crews.
        """
        routings = self.plant.routings
        for shift in self.shifts:
            cells = self.cells[shift.id]
            steps = [(product, step) for product in cells for step in routings[product]]
            for group in dict.fromkeys(frozenset(step.stations) for _, step in steps):
                use: dict[str, float] = defaultdict(float)
                for product, step in steps:
                    if step.stations <= group:
                        use[product] += self.plant.mean_duration(step.key)
                terms = [
                    (variable, minutes * self.plant.pace(worker, product))
                    for product, minutes in use.items()
                    for worker, variable in cells[product].by_worker.items()
                ]
                room = sum(self._open_minutes(station, shift) for station in sorted(group))
                self.program.at_most(terms, self.load * room * self._share_of_stations(shift))

    def _open_minutes(self, station: str, shift: Shift) -> float:
        outage = (self.state.now, expected_up(self.plant, self.state, station))
        stops = merged([*shift.breaks, *planned_stops(self.plant, self.state, station), outage])
        return work_between(max(shift.start, self.state.now), shift.end, stops)

    def _share_of_stations(self, shift: Shift) -> float:
        def demand(other: Shift) -> float:
            overlap = min(shift.end, other.end) - max(shift.start, other.start)
            return max(overlap, 0.0) * len(self.crews[other.id])

        return demand(shift) / (sum(map(demand, self.shifts)) or 1.0)

    def every_piece_has_a_worker(self) -> None:
        for cells in self.cells.values():
            for cell in cells.values():
                workers = [(variable, -1.0) for variable in cell.by_worker.values()]
                self.program.at_most([(each, 1.0) for each in cell.by_order.values()] + workers, 0)

    def little_movement(self) -> None:
        """A piece taken out of its shift has a price, and a higher one if the shift has begun."""
        for shift in self.shifts:
            price = MOVED_NOW if shift.start < self.state.now else MOVED
            released = released_in(self.state, shift.id)
            for product, cell in self.cells[shift.id].items():
                planned = self.near.shifts.get(shift.id, {}).get(product, 0)
                cell.wanted = max(planned - released.get(product, 0), 0)
                cost = price * self.plant.standard_minutes[product]
                cell.away = self.program.variable(cell.wanted, -cost)
                kept = [cell.away, *cell.by_order.values()]
                self.program.at_most(((each, -1) for each in kept), -cell.wanted)

    def rounded(self, relaxed: list[float]) -> list[int]:
        values = [int(value + 1e-6) for value in relaxed]
        for cell in (cell for cells in self.cells.values() for cell in cells.values()):
            room = made = sum(values[each] for each in cell.by_worker.values())
            for each in cell.by_order.values():
                values[each] = min(values[each], room)
                room -= values[each]
            values[cell.away] = max(cell.wanted - (made - room), 0)
        return values

    def plan(self, values: list[int]) -> Plan:
        plan = Plan(method="repair")
        for key, cells in self.cells.items():
            totals = plan.shifts[key] = released_in(self.state, key)
            done = self.state.tallies[key].by_worker if key in self.state.tallies else {}
            quotas = plan.quotas[key] = {name: dict(made) for name, made in done.items()}
            for product, cell in cells.items():
                left = sum(values[each] for each in cell.by_order.values())
                totals[product] = totals.get(product, 0) + left
                for worker, variable in cell.by_worker.items():
                    if count := min(values[variable], left):
                        quota = quotas.setdefault(worker, {})
                        quota[product], left = quota.get(product, 0) + count, left - count
        return plan


def repair(
    plant: Plant,
    state: State,
    near: Plan,
    load: float,
    seconds: float,
    effort: float,
    seed: int,
    until: float = NEVER,
) -> Plan | None:
    """A plan with quotas for each worker, or None if none was found in time."""
    model = RepairModel(plant, state, near, load, until)
    values = model.program.solve(model.rounded, seconds, effort, seed)
    return None if values is None else model.plan(values)
