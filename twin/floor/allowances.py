"""How many more pieces than were ordered may be made: for planned scrap, and as an overrun."""

import math

from twin.plant.model import Plant
from twin.plant.routings import pieces_to_start
from twin.state.model import Order

_ROUNDING = 1e-9


def allowed_overrun(plant: Plant, order: Order) -> int:
    """The pieces that the order's first step may report in all, beyond those that it is given."""
    share = plant.settings.orders.overrun_percent / 100
    return math.floor(order.terms.quantity * share + _ROUNDING)


def most_pieces(plant: Plant, order: Order) -> int:
    """How many pieces of the order can be finished or under way, with none of them a surplus."""
    routing = plant.routing(order.terms.product, order.id)
    return pieces_to_start(routing, order.terms.quantity) + allowed_overrun(plant, order)
