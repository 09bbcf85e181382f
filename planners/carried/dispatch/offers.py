"""What a worker could be given now, whatever the rule."""

from collections.abc import Iterable

from twin.floor.stations import expected_up
from twin.flows.carried.actions import fits
from twin.plant.model import Plant
from twin.simulation.decisions import Choice
from twin.state.model import Order, PieceJob, State
from twin.state.plan import Quantities

NOTHING_OPEN = "no released order has pieces left"
NOT_QUALIFIED = "you are not qualified for any open order"
TOO_LATE = "no piece would be finished before the shift ends"
PLAN_DONE = "this shift's planned pieces that you can make are all released"


def open_orders(state: State) -> dict[str, Order]:
    """For each product the most urgent order with a piece to release, in order of entry."""
    best: dict[str, Order] = {}
    for order in state.orders.values():
        if order.to_release and (order.terms.release or 0.0) <= state.now:
            rival = best.get(order.terms.product)
            if rival is None or order.rank < rival.rank:
                best[order.terms.product] = order
    return best


def open_quantities(orders: Iterable[Order]) -> Quantities:
    quantities: Quantities = {}
    for order in orders:
        if order.to_release:
            product = order.terms.product
            quantities[product] = quantities.get(product, 0) + order.to_release
    return quantities


def offers(plant: Plant, state: State, worker: str) -> dict[str, Order] | Choice:
    """The orders, by product, that `worker` may start; or the refusal that says why none."""
    orders = open_orders(state)
    able = [product for product in orders if plant.skill(worker, product) > 0]
    fitting = {product: orders[product] for product in able if fits(plant, state, worker, product)}
    reason = TOO_LATE if able else NOT_QUALIFIED if orders else NOTHING_OPEN
    return fitting or Choice(None, reason=reason)


def shift_plan(state: State, worker: str) -> tuple[Quantities, Quantities]:
    """The pieces planned and released in a worker's shift. With no plan, all open work is."""
    shift = state.workers[worker].shift
    tally = state.tallies.get(shift.id) if shift else None
    released = tally.released if tally else {}
    planned = state.plan.shifts.get(shift.id) if shift else None
    if planned is None:
        left = open_quantities(state.orders.values())
        planned = {product: count + released.get(product, 0) for product, count in left.items()}
    return planned, released


def usable_stations(plant: Plant, state: State, job: PieceJob) -> list[str]:
    """The able stations that work; if none does, the one that is expected back first."""
    able = list(plant.step(job.product, job.step).stations)
    if len(able) == 1:
        return able
    back = {station: expected_up(plant, state, station) for station in able}
    return [name for name in able if back[name] <= state.now] or [min(able, key=back.__getitem__)]
