"""Cells that hold numbers and durations."""

import math
import re
from datetime import datetime, time, timedelta

from adapters.files.cells.spelling import EITHER_WAY, CellError, Spelling
from adapters.files.formats.grids import Cell
from twin.plant.tables import MAX_QUANTITY

UNITS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_CLOCKED = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)\.?")
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)


def _either_way(text: str, mark: str, spelling: Spelling, whole: bool) -> float:
    decimal = spelling.decimal
    if decimal is None and mark == "." and not whole and spelling.delimiter != ";":
        decimal = "."
    small, large = float(text.replace(",", ".")), float(text.replace(mark, ""))
    if decimal is None:
        remedy = (
            f'Write {large:g} or {small:g}, or set decimal = "." or "," under [tables] in'
            " plant.toml"
        )
        raise CellError(f"{text} is ambiguous: it may be {large:g} or {small:g}", remedy)
    return small if decimal == mark else large


def _value(cell: Cell, spelling: Spelling, whole: bool) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = " ".join(str(cell).replace("−", "-").replace("’", "'").lstrip("'").split())
    if match := EITHER_WAY.fullmatch(text):
        return _either_way(text, match[1], spelling, whole)
    if _PLAIN.fullmatch(plain := text.replace(",", ".")):
        return float(plain)
    if match := _GROUPED.fullmatch(text):
        return float(f"{match[1].replace(match[2], '')}.{match[3] or 0}")
    raise CellError(f"{text[:60]!r} is not a number", "Write digits only")


def within(value: float, low: float, high: float) -> float:
    if not low <= value <= high or math.isnan(value):
        raise CellError(f"{value:g} is out of range", f"Give a number from {low:,} to {high:,}")
    return value


def _whole(cell: Cell, spelling: Spelling, low: int, high: int) -> int:
    if not (value := within(_value(cell, spelling, True), low, high)).is_integer():
        doubt = ", or check `decimal` under [tables] in plant.toml" * bool(
            EITHER_WAY.fullmatch(str(cell))
        )
        raise CellError(f"{cell} is not a whole number", f"Round it{doubt}")
    return int(value)


def coordinate(cell: Cell, spelling: Spelling) -> float:
    return within(_value(cell, spelling, False), -100_000, 100_000)


def speed(cell: Cell, spelling: Spelling) -> float:
    return within(_value(cell, spelling, False), 0.01, 20)


def step(cell: Cell, spelling: Spelling) -> int:
    return _whole(cell, spelling, 1, 10_000)


def quantity(cell: Cell, spelling: Spelling) -> int:
    return _whole(cell, spelling, 1, MAX_QUANTITY)


def count(cell: Cell, spelling: Spelling) -> int:
    return _whole(cell, spelling, 0, MAX_QUANTITY)


def priority(cell: Cell, spelling: Spelling) -> int:
    return _whole(cell, spelling, -1_000_000, 1_000_000)


def percent(cell: Cell, spelling: Spelling) -> float:
    signed = isinstance(cell, str) and cell.endswith("%")
    value = _value(str(cell)[:-1] if signed else cell, spelling, False)
    if 0 < value < 2 and not signed:
        raise CellError(
            f"{value:g} may be {value:g} % or {100 * value:g} %", "Write it with a % sign"
        )
    if value >= 200:
        raise CellError(f"{value:g} % would take no time at all", "Give less than 200")
    return within(value, 0, 200)


def minutes(cell: Cell, spelling: Spelling, unit: float = 1.0) -> float:
    """`unit` is the minutes in what the column's heading names."""
    if isinstance(cell, time):
        cell = datetime.combine(_EXCEL_DAY_ZERO, cell)
    if isinstance(cell, datetime) and cell < datetime(1900, 2, 28):
        cell -= _EXCEL_DAY_ZERO
    if isinstance(cell, timedelta):
        value = round(cell.total_seconds(), 3) / 60
    elif clocked := _CLOCKED.fullmatch(str(cell)):
        value = _clocked(clocked, spelling)
    elif (match := _WITH_UNIT.fullmatch(str(cell).casefold())) and match[2] in UNITS:
        value = _value(match[1], spelling, False) * UNITS[match[2]]
    else:
        value = _value(cell, spelling, False) * unit
    return within(value, 0, 1_000_000)


def _clocked(match: re.Match[str], spelling: Spelling) -> float:
    if match[3] is None and spelling.settings.durations == "m:ss":
        return int(match[1]) + int(match[2]) / 60
    if match[3] is None and spelling.settings.durations is None:
        remedy = 'Set durations = "h:mm" or "m:ss" under [tables] in plant.toml'
        spelling.assumed["durations such as 1:30 are read as hours and minutes"] = remedy
    return int(match[1]) * 60 + int(match[2]) + float((match[3] or "0").replace(",", ".")) / 60
