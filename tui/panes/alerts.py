"""The list of alerts, which stands on two pages."""

from collections.abc import Iterable

from tui.formatting import time_of_day
from tui.theme import BAD, WARN, Styled
from tui.widgets.table import Row, Rows
from twin.protocol.replies.status import OpenAlert

ALERT_HEADINGS = ("", "since", "alert")
GRAVE_CODES = (
    "station_down",
    "storage",
    "feed",
    "late_order",
    "overdue",
    "quarantine",
    "help",
    "replan_failed",
    "reload_refused",
)


def alert_rows(alerts: Iterable[OpenAlert]) -> Rows:
    """The grave alerts and then the others, each group with the newest first."""
    least_urgent_first = sorted(alerts, key=lambda alert: alert.code in GRAVE_CODES)
    return {alert.id: _alert_row(alert) for alert in reversed(least_urgent_first)}


def _alert_row(alert: OpenAlert) -> Row:
    symbol = Styled("✖", BAD) if alert.code in GRAVE_CODES else Styled("▲", WARN)
    repeats = f" ({alert.count}×)" if alert.count > 1 else ""
    return symbol, time_of_day(alert.at), alert.message + repeats
