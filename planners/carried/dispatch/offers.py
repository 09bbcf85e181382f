"""What a worker could be given now, whatever the rule.

Here and in the rules and plans, a product is a routing by its name. So an order that has its own
routing counts as a product by itself.
"""

from typing import NamedTuple

from twin.floor.stations import expected_up
from twin.flows.carried.actions import fits, is_closed_for_shift
from twin.flows.carried.piece_times import able_stations
from twin.flows.carried.quantities import routing_name_of
from twin.plant.model import Plant
from twin.simulation.decisions import Choice
from twin.state.model import Order, PieceJob, State
from twin.state.plan import Quantities

# Why a worker gets no job.
NOTHING_OPEN = "no released order has pieces left"
NOT_QUALIFIED = "you are not qualified for any open order"
TOO_LATE = "no piece would be finished before the shift ends"
CLOSED = "the first station of each open order is closed for the rest of your shift"
PLAN_DONE = "this shift's planned pieces that you can make are all released"


class ShiftPlan(NamedTuple):
    """The pieces of a shift, by product. Those `planned` include those already `released`."""

    planned: Quantities
    released: Quantities

    def has_room_for(self, product: str) -> bool:
        """Whether a planned piece of the product is still to be released."""
        return self.planned.get(product, 0) > self.released.get(product, 0)


def open_orders(plant: Plant, state: State) -> dict[str, Order]:
    """For each product, the most urgent order of which a piece may be released now.

    The products come in the order in which the first such order of each was entered.
    """
    most_urgent: dict[str, Order] = {}
    for order in state.orders.values():
        if order.to_release and (order.terms.release or 0.0) <= state.now:
            product = routing_name_of(plant, order)
            rival = most_urgent.get(product)
            if rival is None or order.rank < rival.rank:
                most_urgent[product] = order
    return most_urgent


def by_routing(plant: Plant, state: State, pieces_by_order: dict[str, int]) -> Quantities:
    """The sums of the orders' pieces, for each product that has any."""
    quantities: Quantities = {}
    for name, pieces in pieces_by_order.items():
        if pieces:
            product = routing_name_of(plant, state.orders[name])
            quantities[product] = quantities.get(product, 0) + pieces
    return quantities


def offers(plant: Plant, state: State, worker: str) -> dict[str, Order] | Choice:
    """The orders that a worker may start, by product; or the empty choice that says why none."""
    orders = open_orders(plant, state)
    if not orders:
        return Choice(None, reason=NOTHING_OPEN)
    qualified = [product for product in orders if plant.skill(worker, product) > 0]
    if not qualified:
        return Choice(None, reason=NOT_QUALIFIED)
    fitting = [product for product in qualified if fits(plant, state, worker, product)]
    if not fitting:
        return Choice(None, reason=TOO_LATE)
    if plant.station_shifts:
        fitting = [
            product
            for product in fitting
            if not is_closed_for_shift(plant, state, worker, plant.routings[product][0])
        ]
    return {product: orders[product] for product in fitting} or Choice(None, reason=CLOSED)


def shift_plan(plant: Plant, state: State, worker: str) -> ShiftPlan:
    """The plan of the worker's shift. If the shift has none, all open work counts as planned."""
    shift = state.workers[worker].shift
    tally = state.tallies.get(shift.id) if shift else None
    released = tally.released if tally else {}
    planned = state.plan.shifts.get(shift.id) if shift else None
    if planned is None:
        unreleased = {order.id: order.to_release for order in state.orders.values()}
        left = by_routing(plant, state, unreleased)
        planned = {product: count + released.get(product, 0) for product, count in left.items()}
    return ShiftPlan(planned, released)


def usable_stations(plant: Plant, state: State, job: PieceJob) -> list[str]:
    """The stations that can do the job's step and work; if none works, the first to be back."""
    able = able_stations(plant, plant.step(*job.step_key), job.worker)
    if len(able) == 1:
        return able
    up_at = {station: expected_up(plant, state, station) for station in able}
    working = [station for station in able if up_at[station] <= state.now]
    if job.progress and job.lies_at in working:
        return [job.lies_at]  # The progress table has it half done there.
    return working or [min(able, key=up_at.__getitem__)]
