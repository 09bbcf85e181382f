"""Why a rush order in a carried plant is not the next job of a qualified worker."""

from daemon.context import HandlerContext
from planners.carried.dispatch.published import Ajw
from twin.floor.shifts import crew
from twin.floor.stations import expected_up
from twin.state.model import Order, State
from twin.times import next_open, work_end


def rush_orders(state: State) -> list[Order]:
    """The released orders that a supervisor has added or raised above other waiting work."""
    waiting = [order for order in state.orders.values() if order.to_release]
    lowest = min((order.terms.priority for order in waiting), default=0)
    return [
        order
        for order in waiting
        if order.terms.priority > lowest
        and (order.listed is None or order.terms.priority > order.listed.priority)
        and (order.terms.release or 0.0) <= state.now
    ]


def why_it_waits(context: HandlerContext, order: Order) -> str | None:
    """None if nothing keeps it from being next, and between shifts, when nothing is next."""
    plant, state, product = context.plant, context.state, order.terms.product
    if isinstance(context.worker_dispatcher, Ajw):
        return "the dispatch rules ajw and fsjs do not rank products by priority"
    if not state.shifts:
        return None
    able = [
        (name, shift)
        for shift in state.shifts.values()
        for name in crew(plant, state, shift)
        if plant.skill(name, product) > 0
        and next_open(state.now, state.worker(name).absences) == state.now
    ]
    if not able:
        return f"nobody who is at work now is qualified for {product}"
    if not plant.settings.handover and all(
        work_end(state.now, plant.piece_minutes(name, product), shift.breaks) > shift.end
        for name, shift in able
    ):
        return "no piece of it would be finished before the shift ends"
    for step in plant.routings[product]:
        if all(expected_up(plant, state, name) > state.now for name in step.stations):
            return f"it needs {' or '.join(step.stations)}, which is down"
    return None
