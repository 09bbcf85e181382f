"""Values as text for people."""

from datetime import datetime

HOURS_FROM_MINUTES = 120
"""A duration of so many minutes or more is shown in hours."""
DAYS_FROM_MINUTES = 2880
"""A duration of so many minutes or more is shown in days."""


def printable(text: str) -> str:
    """`text` with its control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(map(_spelt_out, text))


def _spelt_out(character: str) -> str:
    return character if character.isprintable() else repr(character).strip("'")


def short_time(stamp: str | None) -> str | None:
    """An RFC 3339 time as the clock on the plant's wall shows it."""
    return None if stamp is None else cell_text(datetime.fromisoformat(stamp))


def cell_text(value: object) -> str:
    """A value as it stands in a table on the screen. Numbers get two decimal places at most."""
    if value is None:
        return "-"
    if isinstance(value, datetime):
        return f"{value:%a %d %b %H:%M}"
    if isinstance(value, float):
        return f"{round(value, 2):,.10g}"
    return str(value)


def duration(minutes: float) -> str:
    """A length of time in minutes, hours or days, whichever reads best."""
    if minutes < HOURS_FROM_MINUTES:
        return f"{minutes:.4g} min"
    if minutes < DAYS_FROM_MINUTES:
        return f"{minutes / 60:.1f} h"
    return f"{minutes / (24 * 60):.2f} days"
