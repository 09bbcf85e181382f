"""CP repair: an integer program for who releases how much of what in which shift.

For each shift and product there are three kinds of variable, all counted in pieces:

    by order     the pieces of each order that the shift releases
    by worker    the pieces that each qualified worker makes, which become their quota
    moved away   the pieces that the given plan has there, and the new one has not

The objective is the standard minutes released, so that long products are not starved by short ones.
They are weighted by priority, and discounted for lateness and for later shifts. Workers' time has a
price, which gives each product to those who are quick at it. So has a piece moved away, which keeps
the plan near the given one. Each family of constraints is one method of `RepairModel`.

The model has no sequence and no queues. It leaves a share of the time free for waiting instead.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from planners.carried.shifts.capacity import Capacity
from planners.carried.shifts.lateness import lateness_factors
from planners.carried.shifts.mpp import released_in
from planners.compute.integer import IntegerProgram, Terms
from twin.floor.orders import priority_weights
from twin.flows.carried.piece_times import able_stations, piece_times
from twin.flows.carried.quantities import planned_releases, routing_name_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.state.model import Order, State
from twin.state.plan import Plan
from twin.times import NEVER

# Discounts, as shares of what a piece is worth.
LATE_DISCOUNT = 0.5
"""For a piece after its due date."""
LATE_DISCOUNT_GROWTH = 0.5
"""The share by which that discount grows from the start of the horizon to its end."""
DELAY_DISCOUNT = 0.01
"""For waiting to the end of the horizon. It draws work to early shifts."""
DELAY_DISCOUNT_IF_DUE = 0.02
"""The same, for an order that has a due date."""
RUSH_DELAY_DISCOUNT = 0.25
"""The most that a piece of raised priority loses by waiting for a later shift. It outweighs
`WORKER_TIME_PRICE`, or a rush order would be kept for whoever is quickest at it, days later."""

# Prices, in standard minutes.
WORKER_TIME_PRICE = 0.1
"""For a minute of a worker."""
MOVE_PRICE = 0.002
"""For each standard minute of a piece that is moved away from its shift."""
MOVE_PRICE_IF_BEGUN = 0.01
"""The same, if that shift has begun."""

LEAST_PIECE_WORTH = 0.1
"""In standard minutes. A product that takes no time is still worth planning."""
_ROUNDING_TOLERANCE = 1e-6


def repair(
    plant: Plant,
    state: State,
    near: Plan,
    load: float,
    seconds: float,
    deterministic_time: float,
    seed: int,
    until: float = NEVER,
) -> Plan | None:
    """A plan with quotas for each worker, or None if none was found in time.

    See `RepairModel` for `near`, `load` and `until`, and `IntegerProgram.solve` for the limits.
    """
    model = RepairModel(plant, state, near, load, until)
    values = model.program.solve(model.rounded, seconds, deterministic_time, seed)
    return None if values is None else model.plan(values)


@dataclass
class _Variables:
    """The variables of one product in one shift, each by its number in the program."""

    by_order: dict[str, int] = field(default_factory=dict)
    """The most urgent order comes first."""
    by_worker: dict[str, int] = field(default_factory=dict)
    moved_away: int = -1
    wanted: int = 0
    """No variable, but the pieces that the given plan has still to release here."""


class RepairModel:
    """The integer program that stays as near to the plan `near` as pays.

    Workers and stations are filled to the share `load` of their time. Shifts that start at `until`
    or later get no work.
    """

    def __init__(
        self, plant: Plant, state: State, near: Plan, load: float, until: float = NEVER
    ) -> None:
        self._plant = plant
        self._state = state
        self._load = load
        self._times = piece_times(plant)
        self._lateness_factors = lateness_factors(state)
        self._capacity = Capacity(plant, state)
        self._shifts = self._capacity.shifts
        self._variables: dict[str, dict[str, _Variables]] = {
            shift.id: defaultdict(_Variables) for shift in self._shifts
        }
        self.program = IntegerProgram()
        self._add_order_quantities(until)
        self._add_worker_time()
        self._add_station_time()
        self._add_a_worker_for_every_piece()
        self._add_price_of_moves(near)

    def _add_order_quantities(self, until: float) -> None:
        """The variables by order. Together, the shifts release no more than an order lacks."""
        releases = planned_releases(self._plant, self._state)
        waiting = [self._state.orders[name] for name in releases]
        lowest_priority = min((order.terms.priority for order in waiting), default=0)
        weights = priority_weights(self._state)
        for order in sorted(waiting, key=lambda order: order.rank):
            product = routing_name_of(self._plant, order)
            to_release = releases[order.id]
            minutes = max(self._times.in_house_minutes[product], LEAST_PIECE_WORTH)
            worth = weights[order.terms.priority] * minutes
            in_all_shifts: Terms = []
            for number, shift in enumerate(self._shifts):
                after_release = self._capacity.share_after(shift, order.terms.release or 0.0)
                most = int(after_release * self._capacity.most_pieces(shift, product))
                if most <= 0 or shift.start >= until:
                    continue
                discount = self._discount(order, shift, position=number / len(self._shifts))
                if order.terms.priority > lowest_priority:
                    discount += RUSH_DELAY_DISCOUNT * number / (number + 2)
                pieces = self.program.variable(min(to_release, most), worth * (1 - discount))
                self._variables[shift.id][product].by_order[order.id] = pieces
                in_all_shifts.append((pieces, 1))
            self.program.at_most(in_all_shifts, to_release)

    def _discount(self, order: Order, shift: Shift, position: float) -> float:
        """What a piece loses in a shift, whose `position` in the horizon goes from 0 to 1.

        A due date brings a bonus that lateness takes away again. So an order that can be on time
        goes before one without a date, and a late one is worth about as much as that.
        """
        due = order.terms.due
        if due is None:
            return DELAY_DISCOUNT * position
        # A piece that must dry or go to a subcontractor has to be released so much earlier.
        due -= self._times.unattended_minutes(routing_name_of(self._plant, order))
        factor = self._lateness_factors.get(order.id, 1.0)
        late_share = self._capacity.share_after(shift, due)
        for_lateness = factor * late_share * LATE_DISCOUNT * (1 + LATE_DISCOUNT_GROWTH * position)
        # However much its lateness weighs, a late piece must stay worth making.
        bonus = LATE_DISCOUNT * (
            factor * self._nearness(due) + max(factor - 1, 0) * LATE_DISCOUNT_GROWTH
        )
        return for_lateness + DELAY_DISCOUNT_IF_DUE * position - bonus

    def _nearness(self, due: float) -> float:
        """1 within the horizon. It falls beyond, where later plans can still make the order."""
        now = self._state.now
        end = max(self._shifts[-1].end, now + 1)
        return (end - now) / (due - now) if due > end else 1.0

    def _add_worker_time(self) -> None:
        """The variables by worker. A worker's rounds fit into their time in the shift."""
        for shift in self._shifts:
            for worker in self._capacity.crews[shift.id]:
                minutes = self._load * self._capacity.worker_minutes(worker, shift)
                rounds: Terms = []
                for product, variables in self._variables[shift.id].items():
                    if self._plant.skill(worker, product) > 0:
                        cycle = self._capacity.cycle_minutes(worker, product)
                        cost = WORKER_TIME_PRICE * cycle
                        pieces = self.program.variable(int(minutes / cycle), gain=-cost)
                        variables.by_worker[worker] = pieces
                        rounds.append((pieces, cycle))
                self.program.at_most(rounds, minutes)

    def _add_station_time(self) -> None:
        """Each set of alternative stations has the time for the steps that can go nowhere else.

        These are Hall's conditions for sharing out the steps, for the sets that some step has.
        """
        for shift in self._shifts:
            share = self._capacity.share_of_stations(shift)
            products = self._variables[shift.id]
            steps = [step for product in products for step in self._plant.routings[product]]
            for stations in self._sets_of_stations(steps, shift):
                minutes = sum(
                    self._capacity.station_minutes(station, shift) for station in sorted(stations)
                )
                work = self._work_confined_to(stations, shift)
                self.program.at_most(work, self._load * minutes * share)

    def _sets_of_stations(self, steps: list[Step], shift: Shift) -> list[frozenset[str]]:
        """Those of each step, and those that each worker may use. A subcontractor has no limit."""
        plant = self._plant
        workers = self._capacity.crews[shift.id] if plant.station_skills else []
        sets = (
            frozenset(able_stations(plant, step, name))
            for step in steps
            for name in (None, *workers)
        )
        return [stations for stations in dict.fromkeys(sets) if stations.isdisjoint(plant.outside)]

    def _work_confined_to(self, stations: frozenset[str], shift: Shift) -> Terms:
        """The minutes of the shift's steps that only these stations can do."""
        plant = self._plant
        work: Terms = []
        for product, variables in self._variables[shift.id].items():
            if not self._times.is_plain(product):
                work += self._work_by_worker(product, variables, stations)
                continue
            confined = [step for step in plant.routings[product] if step.stations <= stations]
            if not confined:
                continue
            minutes = sum(plant.mean_duration(step.key) for step in confined)
            for worker, pieces in variables.by_worker.items():
                work.append((pieces, minutes * plant.pace(worker, product)))
        return work

    def _work_by_worker(
        self, product: str, variables: _Variables, stations: frozenset[str]
    ) -> Terms:
        """The same for one product, whose stations and paces may differ from worker to worker."""
        work: Terms = []
        for worker, pieces in variables.by_worker.items():
            minutes = sum(
                self._times.step_minutes(worker, product, step.position)
                for step in self._plant.routings[product]
                if stations.issuperset(able_stations(self._plant, step, worker))
            )
            if minutes:
                work.append((pieces, minutes))
        return work

    def _add_a_worker_for_every_piece(self) -> None:
        """The pieces by order are no more than the pieces by worker."""
        for products in self._variables.values():
            for variables in products.values():
                released = [(pieces, 1.0) for pieces in variables.by_order.values()]
                made = [(pieces, -1.0) for pieces in variables.by_worker.values()]
                self.program.at_most(released + made, 0)

    def _add_price_of_moves(self, near: Plan) -> None:
        """The variables moved away. With those by order, they are at least what `near` wants."""
        for shift in self._shifts:
            price = MOVE_PRICE_IF_BEGUN if shift.start < self._state.now else MOVE_PRICE
            planned = near.shifts.get(shift.id, {})
            released = released_in(self._state, shift.id)
            for product, variables in self._variables[shift.id].items():
                variables.wanted = max(planned.get(product, 0) - released.get(product, 0), 0)
                cost = price * self._times.in_house_minutes[product]
                variables.moved_away = self.program.variable(variables.wanted, gain=-cost)
                accounted_for = [variables.moved_away, *variables.by_order.values()]
                self.program.at_most(((pieces, -1) for pieces in accounted_for), -variables.wanted)

    def rounded(self, relaxed: list[float]) -> list[int]:
        """A feasible solution in whole pieces, from one of the linear relaxation.

        Rounding down keeps within all time. The least urgent orders then lose the pieces that no
        worker is left for, and whatever is missing counts as moved away.
        """
        values = [int(value + _ROUNDING_TOLERANCE) for value in relaxed]
        for products in self._variables.values():
            for variables in products.values():
                made = sum(values[pieces] for pieces in variables.by_worker.values())
                released = 0
                for pieces in variables.by_order.values():
                    values[pieces] = min(values[pieces], made - released)
                    released += values[pieces]
                values[variables.moved_away] = max(variables.wanted - released, 0)
        return values

    def plan(self, values: list[int]) -> Plan:
        """The plan of a solution. Its quantities and quotas include what is already released."""
        plan = Plan(method="repair")
        for shift_id, products in self._variables.items():
            quantities = released_in(self._state, shift_id)
            tally = self._state.tallies.get(shift_id)
            released_by = tally.by_worker if tally else {}
            quotas = {worker: dict(released) for worker, released in released_by.items()}
            for product, variables in products.items():
                unassigned = sum(values[pieces] for pieces in variables.by_order.values())
                quantities[product] = quantities.get(product, 0) + unassigned
                for worker, pieces in variables.by_worker.items():
                    if count := min(values[pieces], unassigned):
                        quota = quotas.setdefault(worker, {})
                        quota[product] = quota.get(product, 0) + count
                        unassigned -= count
            plan.shifts[shift_id] = quantities
            plan.quotas[shift_id] = quotas
        return plan
