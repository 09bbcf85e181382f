"""States as a symbol and a colour, and users' text as nothing but text."""

from datetime import datetime

from rich.text import Text

from twin.text import cell_text, printable

GOOD, WARN, BAD, CALM, DIM = "#5fd787", "#ffd75f", "bold #ff6b6b", "#6cb6ff", "#8b93a3"
STATES = {
    "busy": ("▶", GOOD),
    "working": ("▶", GOOD),
    "tending": ("▶", GOOD),
    "walking": ("→", CALM),
    "setup": ("◆", CALM),
    "open": ("●", CALM),
    "waiting": ("…", WARN),
    "paused": ("‖", WARN),
    "held": ("‖", WARN),
    "unknown": ("?", WARN),
    "down": ("✖", BAD),
    "absent": ("✖", BAD),
    "late": ("!", BAD),
    "at risk": ("▲", WARN),
    "done": ("✓", GOOD),
}
Cell = tuple[str, str]
"""Text and its style."""


def plain(value: object, style: str = "") -> Text:
    """Never read as markup, and with control characters spelt out."""
    return Text(printable(cell_text(value)), style)


def look(state: str) -> Cell:
    return STATES.get(state, ("○", DIM))


def state_cell(state: str) -> Cell:
    symbol, style = look(state)
    return f"{symbol} {state}", style


def bar(done: float, whole: float, width: int) -> str:
    filled = round(width * min(done / whole, 1)) if whole else 0
    return "━" * filled + "┄" * (width - filled)


def sparkline(values: list[int]) -> str:
    top = max(values, default=0) or 1
    return "".join("▁▂▃▄▅▆▇█"[round(7 * value / top)] for value in values)


def share(value: float | None) -> str:
    return "-" if value is None else f"{value:.0%}"


def clock(stamp: str | None, now: str | None = None) -> str:
    """Plant-local, as the daemon sends it; with the date only if it is not within the week."""
    if stamp is None:
        return "-"
    at = datetime.fromisoformat(stamp)
    near = now is None or abs((at - datetime.fromisoformat(now)).days) < 6
    return f"{at:%a %H:%M}" if near else f"{at:%d %b %H:%M}"
