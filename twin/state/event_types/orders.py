"""Events of orders."""

from typing import Literal

from msgspec import Struct

from twin.state.event_types.base import Event

OrderStatus = Literal["open", "held", "cancelled"]
"""`held` is on hold: no more of its work is given out until it is resumed."""


class Terms(Struct, frozen=True, omit_defaults=True):
    """What an order asks for."""

    product: str
    quantity: int
    release: float | None = None
    """No work on it starts before this."""
    due: float | None = None
    priority: int = 0
    """The higher is the more urgent."""
    late_weight: float | None = None
    """What a minute of its lateness weighs."""


class OrderSet(Event, frozen=True):
    """An order is new, or has new terms."""

    order: str
    terms: Terms
    listed: bool = False
    """The terms come from the orders table, and not from a message."""


class OrderStatusSet(Event, frozen=True):
    """An order was put on hold, cancelled or resumed."""

    order: str
    status: OrderStatus


class BatchNoted(Event, frozen=True):
    """A report of one of the order's jobs gave a heat or serial number."""

    order: str
    job: str
    batch: str
