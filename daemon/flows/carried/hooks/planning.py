"""When a carried plant is replanned, and why a rush order is not a qualified worker's next job."""

from daemon.context import HandlerContext
from daemon.handlers.off_shift import work_goes_on
from planners.carried.dispatch.published import Ajw
from twin.floor.shifts import crew
from twin.floor.stations import expected_up
from twin.flows.carried.piece_times import piece_times
from twin.flows.carried.quantities import routing_name_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import Order, State
from twin.times import next_open, work_end


def check_order_size(plant: Plant, product: str, quantity: int) -> None:
    """Any size will do, since shift quotas do not grow with the number of pieces."""


def has_work(plant: Plant, state: State) -> bool:
    """While a shift runs, or pieces are at a subcontractor."""
    return bool(state.shifts) or work_goes_on(plant, state)


def review_plan(context: HandlerContext) -> None:
    """Nothing to check: shift quotas have no pins, and cannot be handed in."""


def why_rush_orders_wait(context: HandlerContext) -> dict[str, str]:
    """By order, what keeps a rush order from being next. The others are left out."""
    reasons = {}
    for order in _rush_orders(context.state):
        if reason := _why_it_waits(context, routing_name_of(context.plant, order)):
            reasons[order.id] = reason
    return reasons


def _rush_orders(state: State) -> list[Order]:
    """The released orders that a supervisor has added or raised above other waiting work."""
    waiting = [order for order in state.orders.values() if order.to_release]
    lowest_priority = min((order.terms.priority for order in waiting), default=0)
    return [
        order
        for order in waiting
        if order.terms.priority > lowest_priority
        and (order.listed is None or order.terms.priority > order.listed.priority)
        and (order.terms.release or 0.0) <= state.now
    ]


def _why_it_waits(context: HandlerContext, product: str) -> str | None:
    """None if nothing keeps the product from being next, and between shifts, when nothing is."""
    plant = context.plant
    state = context.state
    if isinstance(context.worker_dispatcher, Ajw):
        return "the dispatch rules ajw and fsjs do not rank products by priority"
    if not state.shifts:
        return None
    qualified = _qualified_at_work(plant, state, product)
    if not qualified:
        return f"nobody who is at work now is qualified for {plant.product_of(product)}"
    if not plant.settings.handover and all(
        work_end(state.now, piece_times(plant).stretch_minutes(worker, product), shift.breaks)
        > shift.end
        for worker, shift in qualified
    ):
        return "no piece of it would be finished before the shift ends"
    for step in plant.routings[product]:
        if all(expected_up(plant, state, station) > state.now for station in step.stations):
            stopped = "down" if plant.station_shifts.keys().isdisjoint(step.stations) else "closed"
            return f"it needs {' or '.join(step.stations)}, which is {stopped}"
    return None


def _qualified_at_work(plant: Plant, state: State, product: str) -> list[tuple[str, Shift]]:
    """Each worker of a running shift who is qualified and not absent, with that shift."""
    return [
        (worker, shift)
        for shift in state.shifts.values()
        for worker in crew(plant, state, shift)
        if plant.skill(worker, product) > 0
        and next_open(state.now, state.worker(worker).absences) == state.now
    ]
