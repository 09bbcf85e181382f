"""Words for what stands still for a reason: closed stations, and pieces that must wait."""

from msgspec import UNSET

from tui.formatting import clock_time
from twin.protocol.replies.status import OrderSummary, StationStatus, WaitingJob


def shown_state(station: StationStatus) -> str:
    """A station's state. The protocol calls one `idle` that is outside its own shifts."""
    return "closed" if station.opens is not UNSET and station.state == "idle" else station.state


def wait_state(wait: WaitingJob) -> str:
    """`drying`, `sent out` or `overdue`. On the screen, `away` is a word for workers."""
    if wait.state == "drying":
        return "drying"
    return "overdue" if wait.overdue else "sent out"


def order_state(order: OrderSummary) -> str | None:
    """What most needs to be known of an order's waiting pieces; None if it has none."""
    states = {wait_state(wait) for wait in order.waits or ()}
    if order.quarantined:
        states.add("quarantine")
    by_urgency = ("overdue", "quarantine", "sent out", "drying")
    return next((state for state in by_urgency if state in states), None)


def in_words(order: OrderSummary, now: str | None) -> list[str]:
    """A phrase for each of the order's jobs that is in quarantine, dries or is away."""
    phrases = []
    for entry in order.quarantine or ():
        reason = f" ({entry.reason})" if entry.reason else ""
        phrases.append(f"{entry.pieces} of {entry.job} in quarantine{reason}")
    for wait in order.waits or ():
        until = clock_time(wait.until, now)
        if wait.state == "drying":
            phrases.append(f"{wait.job} dries until {until}")
        elif wait.overdue:
            phrases.append(f"{wait.job} was due from {wait.station} {until}")
        else:
            phrases.append(f"{wait.job} at {wait.station} until {until}")
    return phrases
