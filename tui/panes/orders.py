"""Orders: how far they are, when they will be done, and why not sooner."""

from textual.app import ComposeResult
from textual.widgets import Static

from tui.panes.pane import REASON, Pane, dialogue
from tui.picture import Picture
from tui.theme import CALM, DIM, WARN, bar, clock, plain, share, state_cell
from tui.widgets.dialogs import Field, time_reader
from tui.widgets.table import LazyRows, Table

_FIRST = {"late": 0, "at risk": 1, "open": 2, "held": 3}


def order_fields(picture: Picture, priority: int = 0) -> list[Field]:
    return [
        Field("order", "its number", required=True),
        Field("product", "a product", choices=picture.about.get("products", ()), required=True),
        Field("quantity", "a whole number", read=int, required=True),
        Field("due", "14:00 or 2027-01-08 14:00", read=time_reader(picture.now)),
        Field("priority", "a whole number; higher wins", priority, int),
    ]


class OrdersPane(Pane):
    TITLE, PARTS = "Orders", {"orders", "forecast", "plan"}
    BINDINGS = [
        ("a", "add", "Add"),
        ("h", "hold", "Hold/resume"),
        ("x", "cancel", "Cancel"),
        ("p", "prioritise", "Priority"),
    ]

    def compose(self) -> ComposeResult:
        yield Table(
            "Orders",
            "order",
            "state",
            "done",
            "on time",
            "due",
            "P50",
            "P90",
            "prio",
            "product",
            "progress",
            "why",
        )
        yield Static(classes="detail")

    def draw(self) -> None:
        picture, orders = self.picture, self.picture["orders"]
        standings = {name: picture.standing(name) for name in orders}

        def row(name: str) -> list[object]:
            order, prospect = orders[name], picture.prospect(name)
            ends = (prospect.get(key) for key in ("finish_p50", "finish_p90"))
            return [
                *(name, state_cell(standings[name]), f"{order['finished']}/{order['quantity']}"),
                share(prospect.get("on_time") if order["due"] else None),
                clock(order["due"], picture.now),
                *("beyond" if prospect and not end else clock(end, picture.now) for end in ends),
                *(order["priority"], order["product"]),
                (bar(order["finished"], order["quantity"], 16), CALM),
                picture.why(name),
            ]

        names = sorted(standings, key=lambda name: _FIRST.get(standings[name], 9))
        self.query_one(Table).show(LazyRows(names, row))

    def on_table_moved(self) -> None:
        text = plain("")
        if (name := self.query_one(Table).selected) and (order := self.picture["orders"].get(name)):
            counts = (
                f"{order['running']} under way, {order['scrapped']} scrapped, {order['reworked']}"
                " reworked"
            )
            text = plain(f"{name}: {order['product']}, priority {order['priority']}, {counts}", DIM)
            text += "\n"
            text += plain(self.picture.why(name), WARN)
        self.query_one(Static).update(text, layout=False)

    @dialogue
    async def action_add(self) -> None:
        if given := await self.form("A new order", *order_fields(self.picture)):
            await self.send("add_order", f"{given['order']} is added.", **given)

    @dialogue
    async def action_hold(self) -> None:
        if name := self.query_one(Table).selected:
            stopped = self.picture["orders"][name]["status"] in ("held", "cancelled")
            await self.send(
                "resume_order" if stopped else "hold_order",
                f"{name} is {'open' if stopped else 'on hold'}.",
                order=name,
            )

    @dialogue
    async def action_cancel(self) -> None:
        if (name := self.query_one(Table).selected) and await self.confirm(
            f"Cancel {name}? No more of it will be started."
        ):
            await self.send("cancel_order", f"{name} is cancelled.", order=name)

    @dialogue
    async def action_prioritise(self) -> None:
        if name := self.query_one(Table).selected:
            priority = Field(
                "priority",
                "a whole number; higher wins",
                self.picture["orders"][name]["priority"],
                int,
                required=True,
            )
            due = Field(
                "due",
                "14:00 or 2027-01-08 14:00; blank keeps it",
                read=time_reader(self.picture.now),
            )
            if given := await self.form(f"Change {name}", priority, due, REASON):
                await self.send("change_order", f"{name} is changed.", order=name, **given)
