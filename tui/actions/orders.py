"""A supervisor adds, holds, cancels and changes orders."""

from typing import get_args

from tui.actions.dialogue import REASON, Dialogue
from tui.picture import Picture
from tui.widgets.dialogs import Field, time_reader
from twin.state.events import Outcome

_TIME_HINT = "14:00 or 2027-01-08 14:00"
_PRIORITY = Field("priority", "a whole number; higher wins", read=int)


def order_fields(picture: Picture, priority: int = 0) -> list[Field]:
    """The form for a new order."""
    products = picture.plant.products if picture.plant else []
    return [
        Field("order", "its number", required=True),
        Field("product", "a product", choices=products, required=True),
        Field("quantity", "a whole number", read=int, required=True),
        Field("due", _TIME_HINT, read=time_reader(picture.now)),
        _PRIORITY._replace(value=priority),
    ]


async def add(dialogue: Dialogue) -> None:
    """Ask for a new order's terms, and add it."""
    terms = await dialogue.form("A new order", order_fields(dialogue.picture))
    if terms:
        await dialogue.change("add_order", terms, success=f"{terms['order']} is added.")


async def hold_or_resume(dialogue: Dialogue, order: str) -> None:
    """Resume an order that is on hold or cancelled, and put any other on hold."""
    if dialogue.picture.orders[order].status in ("held", "cancelled"):
        await dialogue.change("resume_order", {"order": order}, success=f"{order} is open.")
    else:
        await dialogue.change("hold_order", {"order": order}, success=f"{order} is on hold.")


async def cancel(dialogue: Dialogue, order: str) -> None:
    """Cancel an order, once that is confirmed."""
    if await dialogue.confirm(f"Cancel {order}? No more of it will be started."):
        await dialogue.change("cancel_order", {"order": order}, success=f"{order} is cancelled.")


async def prioritise(dialogue: Dialogue, order: str) -> None:
    """Change an order's priority, and perhaps its due time."""
    picture = dialogue.picture
    priority = _PRIORITY._replace(value=picture.orders[order].priority, required=True)
    due = Field("due", f"{_TIME_HINT}; blank keeps it", read=time_reader(picture.now))
    terms = await dialogue.form(f"Change {order}", [priority, due, REASON])
    if terms:
        fields = {"order": order, **terms}
        await dialogue.change("change_order", fields, success=f"{order} is changed.")


async def report_ready(dialogue: Dialogue, order: str) -> None:
    """Say that a job of the order is dry or back, or when it will be."""
    picture = dialogue.picture
    jobs = [wait.job for wait in picture.orders[order].waits or ()]
    if not jobs:
        return
    fields = [
        Field("until", f"{_TIME_HINT}; blank for now", read=time_reader(picture.now)),
        Field("job", "which one", value=jobs[0], choices=jobs, required=True),
    ]
    given = await dialogue.form("When is it dry, or back?", fields)
    if given:
        success = "has its new time" if "until" in given else "is ready"
        await dialogue.change("ready", given, success=f"{given['job']} {success}.")


async def dispose(dialogue: Dialogue, order: str) -> None:
    """Decide what becomes of the order's pieces in quarantine."""
    jobs = [entry.job for entry in dialogue.picture.orders[order].quarantine or ()]
    if not jobs:
        return
    fields = [
        Field("outcome", "good, rework or scrap", choices=get_args(Outcome), required=True),
        Field("quantity", "how many; blank for all", read=int),
        Field("step", "for rework; blank for their last", read=int),
        Field("job", "which one", value=jobs[0], choices=jobs, required=True),
        REASON,
    ]
    given = await dialogue.form("What are the pieces in quarantine?", fields)
    if given:
        await dialogue.change("disposition", given, success=f"They are {given['outcome']}.")
