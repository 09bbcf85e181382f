"""Names, numbers and times as short text for a screen."""

from collections.abc import Sequence
from datetime import datetime

from rich.text import Text

from tui.theme import CALM, Styled
from twin.text import cell_text, printable

_SPARK_LEVELS = "▁▂▃▄▅▆▇█"
_WEEKDAY_SUFFICES_DAYS = 6


def plain(value: object, style: str = "") -> Text:
    """A value as text that is never read as markup, with its control characters spelt out.

    Every name or reason that a user has typed must pass through this.
    """
    return Text(printable(cell_text(value)), style)


def stacked(*lines: Text) -> Text:
    """The lines, one below the other."""
    return Text("\n").join(lines)


def progress_bar(done: float, whole: float, width: int) -> Styled:
    """A bar of `width` characters."""
    filled = round(width * min(done / whole, 1)) if whole else 0
    return Styled("━" * filled + "┄" * (width - filled), CALM)


def sparkline(values: Sequence[int]) -> str:
    """One character for each value, as high as its share of the largest."""
    largest = max(values, default=0) or 1
    top_level = len(_SPARK_LEVELS) - 1
    return "".join(_SPARK_LEVELS[round(top_level * value / largest)] for value in values)


def percent(share: float | None) -> str:
    """A share from 0 to 1 in whole percent."""
    return "-" if share is None else f"{share:.0%}"


def clock_time(stamp: str | None, now: str | None = None) -> str:
    """A time in the plant's zone with its weekday, or with its date if it is far from `now`."""
    if stamp is None:
        return "-"
    moment = datetime.fromisoformat(stamp)
    days_away = 0 if now is None else abs((moment - datetime.fromisoformat(now)).days)
    if days_away < _WEEKDAY_SUFFICES_DAYS:
        return f"{moment:%a %H:%M}"
    return f"{moment:%d %b %H:%M}"


def time_of_day(stamp: str | None) -> str:
    """Hours and minutes in the plant's zone."""
    return "-" if stamp is None else f"{datetime.fromisoformat(stamp):%H:%M}"
