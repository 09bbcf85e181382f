"""When a queued plant is replanned, and what is checked of its schedule."""

from daemon.context import HandlerContext
from daemon.flows.queued import plan_alerts
from daemon.handlers.off_shift import work_goes_on
from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.plant.tables import MAX_SUBLOTS
from twin.protocol.requests import Refusal
from twin.state.model import State

MAX_SUBLOTS_OF_AN_ORDER = MAX_SUBLOTS // 10


def check_order_size(plant: Plant, product: str, quantity: int) -> None:
    """Refuse an order that would make too many sublots."""
    if lots.sublot_count(plant.routings[product], quantity) > MAX_SUBLOTS_OF_AN_ORDER:
        text = f"an order may make {MAX_SUBLOTS_OF_AN_ORDER:,} sublots; split it"
        raise Refusal("too_many", text)


def has_work(plant: Plant, state: State) -> bool:
    """With a roster, while a shift runs or work goes on. Without one, while any lot is open."""
    if plant.crewed:
        return bool(state.shifts) or work_goes_on(plant, state)
    return any(lots.open_lots(plant, state))


def review_plan(context: HandlerContext) -> None:
    """Say where the schedule does not keep a pin, a rush order or a handed-in schedule."""
    plan_alerts.review(context)


def why_rush_orders_wait(context: HandlerContext) -> None:
    """None, because `review_plan` reads that from the schedule and raises the alerts."""
