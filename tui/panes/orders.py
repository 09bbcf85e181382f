"""Orders: how far they are, when they will be done, and why not sooner."""

from copy import copy
from functools import partial

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from tui import keys
from tui.actions import orders as actions
from tui.formatting import clock_time, percent, plain, progress_bar
from tui.panes.pane import Pane
from tui.picture import Picture
from tui.theme import DIM, WARN, state_label
from tui.widgets.table import LazyRows, Row, Table

HEADINGS = (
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
BAR_WIDTH = 16
_RANKS = {"late": 0, "at risk": 1, "open": 2, "held": 3}
"""Orders are listed in this order of their standing, and all others after them."""


class OrdersPane(Pane):
    """The orders, those in trouble first, over the details of the selected one."""

    TITLE = "Orders"
    PARTS = {"orders", "forecast", "plan"}
    BINDINGS = keys.ORDERS_PAGE

    def compose(self) -> ComposeResult:
        yield Table("Orders", HEADINGS)
        yield Static(classes="detail")

    @property
    def _selected_order(self) -> str | None:
        return self.query_one(Table).selected

    def draw(self) -> None:
        picture = self.picture
        names = sorted(
            picture.orders, key=lambda name: _RANKS.get(picture.standing(name), len(_RANKS))
        )
        # Rows are made later, when the picture may have lost an order; the copy keeps them all.
        self.query_one(Table).show(LazyRows(names, partial(_order_row, copy(picture))))

    def on_table_moved(self) -> None:
        details = _details(self.picture, self._selected_order or "")
        self.query_one(Static).update(details, layout=False)

    def action_add(self) -> None:
        self.run_worker(actions.add(self.dialogue))

    def action_hold(self) -> None:
        if order := self._selected_order:
            self.run_worker(actions.hold_or_resume(self.dialogue, order))

    def action_cancel(self) -> None:
        if order := self._selected_order:
            self.run_worker(actions.cancel(self.dialogue, order))

    def action_prioritise(self) -> None:
        if order := self._selected_order:
            self.run_worker(actions.prioritise(self.dialogue, order))


def _order_row(picture: Picture, name: str) -> Row:
    order = picture.orders[name]
    prospect = picture.prospect(name)
    return (
        name,
        state_label(picture.standing(name)),
        f"{order.finished}/{order.quantity}",
        percent(prospect.on_time if prospect and order.due else None),
        clock_time(order.due, picture.now),
        _finish(prospect.finish_p50, picture.now) if prospect else "-",
        _finish(prospect.finish_p90, picture.now) if prospect else "-",
        order.priority,
        order.product,
        progress_bar(order.finished, order.quantity, BAR_WIDTH),
        picture.why(name),
    )


def _finish(time: str | None, now: str | None) -> str:
    """A forecast without a time means that the runs ended before the order did."""
    return clock_time(time, now) if time else "beyond"


def _details(picture: Picture, name: str) -> Text:
    order = picture.orders.get(name)
    if order is None:
        return Text()
    counts = f"{order.running} under way, {order.scrapped} scrapped, {order.reworked} reworked"
    terms = plain(f"{name}: {order.product}, priority {order.priority}, {counts}", DIM)
    return terms + "\n" + plain(picture.why(name), WARN)
