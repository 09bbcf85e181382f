"""What a worker could be given now, whatever the rule."""

from collections.abc import Iterable
from typing import NamedTuple

from twin.floor.stations import expected_up
from twin.flows.carried.actions import fits
from twin.plant.model import Plant
from twin.simulation.decisions import Choice
from twin.state.model import Order, PieceJob, State
from twin.state.plan import Quantities

# Why a worker gets no job.
NOTHING_OPEN = "no released order has pieces left"
NOT_QUALIFIED = "you are not qualified for any open order"
TOO_LATE = "no piece would be finished before the shift ends"
PLAN_DONE = "this shift's planned pieces that you can make are all released"


class ShiftPlan(NamedTuple):
    """The pieces of a shift, by product. Those `planned` include those already `released`."""

    planned: Quantities
    released: Quantities

    def has_room_for(self, product: str) -> bool:
        """Whether a planned piece of the product is still to be released."""
        return self.planned.get(product, 0) > self.released.get(product, 0)


def open_orders(state: State) -> dict[str, Order]:
    """For each product, the most urgent order of which a piece may be released now.

    The products come in the order in which the first such order of each was entered.
    """
    most_urgent: dict[str, Order] = {}
    for order in state.orders.values():
        if order.to_release and (order.terms.release or 0.0) <= state.now:
            rival = most_urgent.get(order.terms.product)
            if rival is None or order.rank < rival.rank:
                most_urgent[order.terms.product] = order
    return most_urgent


def open_quantities(orders: Iterable[Order]) -> Quantities:
    """The pieces of these orders that are still to be released, by product."""
    quantities: Quantities = {}
    for order in orders:
        if order.to_release:
            product = order.terms.product
            quantities[product] = quantities.get(product, 0) + order.to_release
    return quantities


def offers(plant: Plant, state: State, worker: str) -> dict[str, Order] | Choice:
    """The orders that a worker may start, by product; or the empty choice that says why none."""
    orders = open_orders(state)
    if not orders:
        return Choice(None, reason=NOTHING_OPEN)
    qualified = [product for product in orders if plant.skill(worker, product) > 0]
    if not qualified:
        return Choice(None, reason=NOT_QUALIFIED)
    fitting = [product for product in qualified if fits(plant, state, worker, product)]
    if not fitting:
        return Choice(None, reason=TOO_LATE)
    return {product: orders[product] for product in fitting}


def shift_plan(state: State, worker: str) -> ShiftPlan:
    """The plan of the worker's shift. If the shift has none, all open work counts as planned."""
    shift = state.workers[worker].shift
    tally = state.tallies.get(shift.id) if shift else None
    released = tally.released if tally else {}
    planned = state.plan.shifts.get(shift.id) if shift else None
    if planned is None:
        left = open_quantities(state.orders.values())
        planned = {product: count + released.get(product, 0) for product, count in left.items()}
    return ShiftPlan(planned, released)


def usable_stations(plant: Plant, state: State, job: PieceJob) -> list[str]:
    """The stations that can do the job's step and work; if none works, the first to be back."""
    able = list(plant.step(job.product, job.step).stations)
    if len(able) == 1:
        return able
    up_at = {station: expected_up(plant, state, station) for station in able}
    working = [station for station in able if up_at[station] <= state.now]
    return working or [min(able, key=up_at.__getitem__)]
