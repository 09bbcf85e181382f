"""Changes tried on the twin before they are made."""

from datetime import datetime

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from tui import keys
from tui.actions.what_if import Trial
from tui.formatting import clock_time, percent, plain, stacked
from tui.panes.pane import Pane
from tui.picture import Picture
from tui.theme import BAD, DIM, GOOD, Styled
from tui.widgets.table import LazyRows, Row, Rows, Table
from twin.protocol.replies.forecasts import ForecastReply, OrderProspect
from twin.text import duration

HEADINGS = ("order", "P50", "with it", "on time", "with it", "effect")
_HOW_TO_BEGIN = "Set up a change with a, b, r or o. Nothing happens until you apply it."
_NEED_WORKERS = ("absence", "overtime")


class WhatIfPane(Pane):
    """The forecast as it is, beside the forecast with the changes that are being tried."""

    TITLE = "What-if"
    PARTS = {"forecast"}
    BINDINGS = keys.WHAT_IF_PAGE

    def __init__(self, picture: Picture, id: str) -> None:
        super().__init__(picture, id)
        self._trial = Trial(self.dialogue, self.draw)

    def compose(self) -> ComposeResult:
        yield Static(id="trial")
        yield Table("As it is, and with the change (simulated)", HEADINGS)

    def draw(self) -> None:
        trial = self._trial
        before = trial.result.before if trial.result else self.picture.forecast
        after = trial.result.after if trial.result else None
        self.query_one(Table).show(_comparison(before, after, self.picture.now))
        if trial.changes:
            title = plain(f"What if: {trial.description}", "bold")
        else:
            title = plain(_HOW_TO_BEGIN, DIM)
        totals = stacked(title, self._totals("As it is", before), self._totals("With it ", after))
        self.query_one(Static).update(totals, layout=False)

    def _totals(self, label: str, forecast: ForecastReply | None) -> Text:
        if forecast is None:
            waiting = "simulating…" if self._trial.changes else ""
            return plain(f"{label}  {waiting}", DIM)
        return plain(
            f"{label}  {forecast.finished:,.0f} more pieces,"
            f" {forecast.earned_minutes:,.0f} earned minutes,"
            f" last at {clock_time(forecast.end, self.picture.now)}"
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in _NEED_WORKERS or bool(self.picture.worker_names)

    def action_absence(self) -> None:
        self.run_worker(self._trial.add_absence())

    def action_breakdown(self) -> None:
        self.run_worker(self._trial.add_breakdown())

    def action_rush(self) -> None:
        self.run_worker(self._trial.add_rush_order())

    def action_overtime(self) -> None:
        self.run_worker(self._trial.add_overtime())

    def action_apply(self) -> None:
        self.run_worker(self._trial.apply())

    def action_drop(self) -> None:
        self._trial.drop()


def _comparison(before: ForecastReply | None, after: ForecastReply | None, now: str | None) -> Rows:
    """A row for each order of the newer forecast."""
    orders_before = before.orders if before else {}
    orders_after = after.orders if after else {}

    def row(name: str) -> Row:
        old = orders_before.get(name)
        new = orders_after.get(name)
        return (
            name,
            clock_time(old.finish_p50 if old else None, now),
            clock_time(new.finish_p50 if new else None, now),
            percent(old.on_time if old else None),
            percent(new.on_time if new else None),
            _effect(old, new) if old and new else "",
        )

    return LazyRows(orders_after if after else orders_before, row)


def _effect(old: OrderProspect, new: OrderProspect) -> Styled:
    """How the changes move an order's median finish."""
    if old.finish_p50 == new.finish_p50:
        return Styled("")
    if old.finish_p50 is None:
        return Styled("▼ in the plan", GOOD)
    if new.finish_p50 is None:
        return Styled("▲ beyond the plan", BAD)
    delay = datetime.fromisoformat(new.finish_p50) - datetime.fromisoformat(old.finish_p50)
    minutes = round(delay.total_seconds() / 60)
    if minutes > 0:
        return Styled(f"▲ {duration(minutes)} later", BAD)
    if minutes < 0:
        return Styled(f"▼ {duration(-minutes)} sooner", GOOD)
    return Styled("")
