"""A supervisor adds, holds, cancels and changes orders."""

from tui.actions.dialogue import REASON, Dialogue
from tui.picture import Picture
from tui.widgets.dialogs import Field, time_reader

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
