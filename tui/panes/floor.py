"""The floor at a glance."""

from collections import Counter

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container
from textual.widgets import Static

from tui import keys
from tui.actions.log import acknowledge
from tui.formatting import clock_time, plain, progress_bar, sparkline, stacked
from tui.panes.alerts import ALERT_HEADINGS, alert_rows
from tui.panes.pane import Pane
from tui.picture import Picture
from tui.standstills import shown_state
from tui.theme import DIM, GOOD, WARN, state_symbol
from tui.widgets.map import FloorMap
from tui.widgets.table import Table
from twin.protocol.replies.status import ShiftStatus

WIDE_ABOVE = 110
"""A page with more columns has a longer progress bar, and more hours of output."""
PACE_SHARE = 0.95
PACE_SLACK_PIECES = 2
"""A shift keeps its pace if it has that share of the pieces due by now, less these."""
_GAP = Text("    ")


class FloorPane(Pane):
    """Two lines of figures, the map and the alerts."""

    TITLE = "Floor"
    PARTS = {"stations", "alerts", "plan", "forecast", "finished", "now"}
    BINDINGS = keys.FLOOR_PAGE

    def compose(self) -> ComposeResult:
        yield Static(id="figures")
        with Container(id="overview"):
            yield FloorMap()
            yield Table("Needs attention", ALERT_HEADINGS, id="attention", empty="✓ Nothing.")

    def opened(self) -> None:
        self.draw()
        self.query_one(Table).focus()

    def draw(self) -> None:
        picture = self.picture
        figures = _figures(picture, is_wide=self.size.width > WIDE_ABOVE)
        self.query_one("#figures", Static).update(figures, layout=False)
        floor_map = self.query_one(FloorMap)
        floor_map.filter_text = self.filter_text.casefold()
        floor_map.show(picture.plant.stations if picture.plant else {}, picture.stations)
        self.query_one(Table).show(alert_rows(picture.alerts))

    def action_acknowledge(self) -> None:
        if alert := self.query_one(Table).selected:
            self.run_worker(acknowledge(self.dialogue, alert))


def _figures(picture: Picture, is_wide: bool) -> Text:
    bar_width = 40 if is_wide else 14
    shift = picture.shift
    if shift and shift.planned is not None:
        progress = _shift_progress(shift, shift.planned, bar_width)
    else:
        progress = _order_progress(picture, bar_width)
    return stacked(
        _GAP.join([progress, _output(picture, hours=24 if is_wide else 10)]),
        _GAP.join([_station_counts(picture), _bottleneck(picture)]),
    )


def _shift_progress(shift: ShiftStatus, planned: int, bar_width: int) -> Text:
    due_by_now = round(planned * shift.elapsed)
    keeps_pace = shift.finished >= PACE_SHARE * due_by_now - PACE_SLACK_PIECES
    return Text.assemble(
        plain(f"{shift.name} ", "bold"),
        progress_bar(shift.finished, planned, bar_width),
        f" {shift.finished} of {planned}  ",
        plain(f"{shift.finished - due_by_now:+} on pace", GOOD if keeps_pace else WARN),
    )


def _order_progress(picture: Picture, bar_width: int) -> Text:
    orders = [order for order in picture.orders.values() if order.status != "cancelled"]
    finished = sum(order.finished for order in orders)
    ordered = sum(order.quantity for order in orders)
    words = f" {finished} of {ordered}"
    if picture.plan and picture.plan.end:
        words += f"  ends {clock_time(picture.plan.end, picture.now)}"
    return Text.assemble(("Orders ", "bold"), progress_bar(finished, ordered, bar_width), words)


def _output(picture: Picture, hours: int) -> Text:
    hourly = picture.status.hourly[-hours:] if picture.status else [0, 0]
    last_full_hour = hourly[-2]
    return Text.assemble(("Output ", "bold"), (sparkline(hourly), GOOD), f" {last_full_hour}/h")


def _station_counts(picture: Picture) -> Text:
    counts = Counter(shown_state(station) for station in picture.stations.values())
    parts = []
    for state, count in sorted(counts.items()):
        symbol = state_symbol(state)
        parts.append(plain(f"{symbol.text} {count} {state}", symbol.style))
    return Text("  ").join(parts)


def _bottleneck(picture: Picture) -> Text:
    forecast = picture.forecast
    if forecast is None or not forecast.bottleneck:
        return Text()
    utilisation = forecast.utilisation[forecast.bottleneck]
    return plain(f"Bottleneck {forecast.bottleneck} {utilisation:.0f}%", DIM)
