"""Orders: how far they are, when they will be done, and why not sooner."""

from copy import copy
from functools import partial

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from tui import keys, standstills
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
_RANKS = {
    "overdue": 0,
    "quarantine": 0,
    "late": 1,
    "at risk": 2,
    "open": 3,
    "sent out": 3,
    "drying": 3,
    "held": 4,
}
"""Orders are listed in this order of their standing, and all others after them."""


class OrdersPane(Pane):
    """The orders, those in trouble first, over the details of the selected one."""

    TITLE = "Orders"
    PARTS = {"orders", "forecast", "plan"}
    BINDINGS = keys.ORDERS_PAGE
    _offered_keys: list[bool] | None = None

    def compose(self) -> ComposeResult:
        yield Table("Orders", HEADINGS)
        yield Static(classes="detail")

    @property
    def _selected_order(self) -> str | None:
        return self.query_one(Table).selected

    def draw(self) -> None:
        picture = self.picture
        names = sorted(
            picture.orders, key=lambda name: _RANKS.get(_state(picture, name), len(_RANKS))
        )
        # Rows are made later, when the picture may have lost an order; the copy keeps them all.
        self.query_one(Table).show(LazyRows(names, partial(_order_row, copy(picture))))

    def on_table_moved(self) -> None:
        details = _details(self.picture, self._selected_order or "")
        self.query_one(Static).update(details, layout=False)
        self._show_keys_of_order()

    def _show_keys_of_order(self) -> None:
        """Redrawing the keys is slow, so it is done only when they change."""
        offered = [self.check_action(action, ()) for action in ("ready", "dispose")]
        if offered != self._offered_keys:
            self._offered_keys = offered
            self.refresh_bindings()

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

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        order = self.picture.orders.get(self._selected_order or "") if self.is_mounted else None
        if action == "ready":
            return bool(order and order.waits)
        if action == "dispose":
            return bool(order and order.quarantine)
        return super().check_action(action, parameters)

    def action_ready(self) -> None:
        if order := self._selected_order:
            self.run_worker(actions.report_ready(self.dialogue, order))

    def action_dispose(self) -> None:
        if order := self._selected_order:
            self.run_worker(actions.dispose(self.dialogue, order))


def _state(picture: Picture, name: str) -> str:
    """The order's standing. Pieces that wait show in its place, if they matter more."""
    standing = picture.standing(name)
    waiting = standstills.order_state(picture.orders[name])
    if waiting in ("overdue", "quarantine") or (waiting and standing == "open"):
        return waiting
    return standing


def _why(picture: Picture, name: str) -> str:
    phrases = [*standstills.in_words(picture.orders[name], picture.now), picture.why(name)]
    return "; ".join(filter(None, phrases))


def _order_row(picture: Picture, name: str) -> Row:
    order = picture.orders[name]
    prospect = picture.prospect(name)
    return (
        name,
        state_label(_state(picture, name)),
        f"{order.finished}/{order.quantity}",
        percent(prospect.on_time if prospect and order.due else None),
        clock_time(order.due, picture.now),
        _finish(prospect.finish_p50, picture.now) if prospect else "-",
        _finish(prospect.finish_p90, picture.now) if prospect else "-",
        order.priority,
        order.product,
        progress_bar(order.finished, order.quantity, BAR_WIDTH),
        _why(picture, name),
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
    return terms + "\n" + plain(_why(picture, name), WARN)
