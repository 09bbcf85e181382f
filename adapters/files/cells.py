"""One cell's text as a value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo

from twin.tables import MAX_QUANTITY, When
from twin.times import to_minutes

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class CellError(Exception):
    """Its two arguments are the cause and the remedy."""


@dataclass(frozen=True)
class Spelling:
    """What is needed to read a plant's cells."""

    zone: tzinfo


Parser = Callable[[str, Spelling], object]


def name(text: str, _: Spelling) -> str:
    return text


def _number(text: str, low: float, high: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise CellError(f"{text!r} is not a number", "Write digits only")
    if not low <= value <= high:
        raise CellError(f"{text} is out of range", f"Give a number from {low:,} to {high:,}")
    return value


def _whole(text: str, low: int, high: int) -> int:
    if not (value := _number(text, low, high)).is_integer():
        raise CellError(f"{text} is not a whole number", "Round it")
    return int(value)


def coordinate(text: str, _: Spelling) -> float:
    return _number(text, -100_000, 100_000)


def minutes(text: str, _: Spelling) -> float:
    return _number(text, 0, 1_000_000)


def speed(text: str, _: Spelling) -> float:
    return _number(text, 0.01, 20)


def percent(text: str, _: Spelling) -> float:
    return _number(text, 0, 199.9)


def step(text: str, _: Spelling) -> int:
    return _whole(text, 1, 10_000)


def quantity(text: str, _: Spelling) -> int:
    return _whole(text, 1, MAX_QUANTITY)


def priority(text: str, _: Spelling) -> int:
    return _whole(text, -1_000_000, 1_000_000)


def yes_no(text: str, _: Spelling) -> bool:
    if text.casefold() not in ("yes", "no"):
        raise CellError(f"{text!r} is neither yes nor no", "Write yes or no")
    return text.casefold() == "yes"


def station_kind(text: str, _: Spelling) -> str:
    if text.casefold() not in ("input", "output"):
        raise CellError(f"unknown kind {text!r}", "Write input or output, or leave it blank")
    return text.casefold()


def weekdays(text: str, _: Spelling) -> frozenset[int]:
    days: set[int] = set()
    for part in text.replace(" - ", "-").replace(",", " ").split():
        first, last = _weekday(part.split("-")[0]), _weekday(part.split("-")[-1])
        days |= {(first + offset) % 7 for offset in range((last - first) % 7 + 1)}
    return frozenset(days)


def _weekday(text: str) -> int:
    for number, day_name in enumerate(WEEKDAYS):
        if len(text) > 1 and day_name.startswith(text.casefold()):
            return number
    raise CellError(f"{text!r} is not a day of the week", "Write days like Mon-Fri or Sat,Sun")


def _datetime(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise CellError(f"{text!r} is not a date", "Write it like 2027-01-04 06:00") from None


def day(text: str, _: Spelling) -> date:
    return _datetime(text).date()


def moment(text: str, spelling: Spelling) -> float:
    return to_minutes(_datetime(text), spelling.zone)


def deadline(text: str, spelling: Spelling) -> float:
    return to_minutes(_datetime(text) + timedelta(days=":" not in text), spelling.zone)


def when(text: str, spelling: Spelling) -> When:
    try:
        return time.fromisoformat(text.zfill(5))
    except ValueError:
        return moment(text, spelling)
