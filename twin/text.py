"""Values as words for people."""

from datetime import datetime


def printable(text: str) -> str:
    """`text` with its control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def short_time(stamp: str | None) -> str | None:
    """An RFC 3339 time as the clock on the plant's wall shows it."""
    return None if stamp is None else cell_text(datetime.fromisoformat(stamp))


def cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return f"{value:%a %d %b %H:%M}"
    return (
        "-"
        if value is None
        else f"{round(value, 2):,.10g}"
        if isinstance(value, float)
        else str(value)
    )


def duration(minutes: float) -> str:
    if minutes < 120:
        return f"{minutes:.4g} min"
    return f"{minutes / 60:.1f} h" if minutes < 2880 else f"{minutes / 1440:.2f} days"
