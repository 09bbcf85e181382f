"""Parsers of the cells that hold numbers and durations."""

import re
from datetime import datetime, time, timedelta

from adapters.files.cells.spelling import AMBIGUOUS_NUMBER, CellError, Spelling
from adapters.files.formats.grids import Cell
from twin.plant.tables import MAX_MACHINES, MAX_PRIORITY, MAX_QUANTITY

UNIT_MINUTES = {
    **dict.fromkeys(("d", "day", "days"), 1440.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
}
"""The minutes in each unit of time that a cell or a heading may name."""

_MAX_METRES = 100_000
_MIN_SPEED = 0.01
_MAX_SPEED = 20
_MAX_STEP = 999_999_999
_MAX_CREW = 100
_MAX_WEIGHT = 1_000_000
_MAX_EFFICIENCY = 10_000
_MAX_MINUTES = 1_000_000
_PERCENT_LIMIT = 200
"""At this skill a job would take no time."""

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9]\d{0,2}(?P<separator>[.,' ])\d{3}(?:(?P=separator)\d{3})*)"
    r"(?:(?!(?P=separator))[.,](?P<decimals>\d+))?"
)
"""A number with its thousands parted, like `1 200`, `1'200.5` or `1.200,50`."""
_WITH_COLONS = re.compile(
    r"(?P<first>\d{1,6}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d(?:[.,]\d+)?))?"
)
_WITH_UNIT = re.compile(r"(?P<number>.*\d) ?(?P<unit>[a-z]+)\.?")

# A duration that a spreadsheet shows as a time reaches us as a date early in 1900.
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)
_LONGEST_DURATION_AS_DATE = datetime(1900, 2, 28)


def coordinate(cell: Cell, spelling: Spelling) -> float:
    """Read a position in metres."""
    return _within(_number(cell, spelling), -_MAX_METRES, _MAX_METRES)


def speed(cell: Cell, spelling: Spelling) -> float:
    """Read a walking speed in metres a second."""
    return _within(_number(cell, spelling), _MIN_SPEED, _MAX_SPEED)


def step(cell: Cell, spelling: Spelling) -> int:
    """Read the number of a step."""
    return _whole_number(cell, spelling, 1, _MAX_STEP)


def quantity(cell: Cell, spelling: Spelling) -> int:
    """Read a number of pieces that is at least 1."""
    return _whole_number(cell, spelling, 1, MAX_QUANTITY)


def count(cell: Cell, spelling: Spelling) -> int:
    """Read a number of pieces that may be 0."""
    return _whole_number(cell, spelling, 0, MAX_QUANTITY)


def priority(cell: Cell, spelling: Spelling) -> int:
    """Read an order's priority."""
    return _whole_number(cell, spelling, -MAX_PRIORITY, MAX_PRIORITY)


def machines(cell: Cell, spelling: Spelling) -> int:
    """Read how many alike machines there are."""
    return _whole_number(cell, spelling, 1, MAX_MACHINES)


def crew_size(cell: Cell, spelling: Spelling) -> int:
    """Read how many workers a step needs."""
    return _whole_number(cell, spelling, 1, _MAX_CREW)


def weight(cell: Cell, spelling: Spelling) -> float:
    """Read what a minute of lateness weighs."""
    return _within(_number(cell, spelling), 0, _MAX_WEIGHT)


def efficiency(cell: Cell, spelling: Spelling) -> float:
    """Read a station's efficiency in percent."""
    return _within(_percent(cell, spelling), 1, _MAX_EFFICIENCY)


def yield_percent(cell: Cell, spelling: Spelling) -> float:
    """Read the share of good pieces in percent."""
    return _within(_percent(cell, spelling), 1, 100)


def percent(cell: Cell, spelling: Spelling) -> float:
    """Read a skill in percent."""
    value = _percent(cell, spelling)
    if value >= _PERCENT_LIMIT:
        cause = f"{value:g} % would take no time at all"
        raise CellError(cause, f"Give less than {_PERCENT_LIMIT}")
    return _within(value, 0, _PERCENT_LIMIT)


def _percent(cell: Cell, spelling: Spelling) -> float:
    """Without its sign, a value like 0.95 is refused as ambiguous."""
    if isinstance(cell, str) and cell.endswith("%"):
        return _number(cell.removesuffix("%"), spelling)
    value = _number(cell, spelling)
    may_be_a_fraction = 0 < value < _PERCENT_LIMIT / 100
    if may_be_a_fraction:
        cause = f"{value:g} may be {value:g} % or {100 * value:g} %"
        raise CellError(cause, "Write it with a % sign")
    return value


def minutes(cell: Cell, spelling: Spelling, unit_minutes: float = 1.0) -> float:
    """Read a duration: a spreadsheet's own, or `1:30`, `1.5 h` or `90`.

    A bare number is in the unit that the column's heading names, which has `unit_minutes`.
    """
    return _within(_minutes(cell, spelling, unit_minutes), 0, _MAX_MINUTES)


def _minutes(cell: Cell, spelling: Spelling, unit_minutes: float) -> float:
    if isinstance(cell, time):
        cell = datetime.combine(_EXCEL_DAY_ZERO, cell)
    if isinstance(cell, datetime) and cell < _LONGEST_DURATION_AS_DATE:
        cell -= _EXCEL_DAY_ZERO
    if isinstance(cell, timedelta):
        return round(cell.total_seconds(), 3) / 60
    text = str(cell)
    if match := _WITH_COLONS.fullmatch(text):
        return _minutes_with_colons(match, spelling)
    match = _WITH_UNIT.fullmatch(text.casefold())
    if match and match["unit"] in UNIT_MINUTES:
        return _number(match["number"], spelling) * UNIT_MINUTES[match["unit"]]
    return _number(cell, spelling) * unit_minutes


def _minutes_with_colons(match: re.Match[str], spelling: Spelling) -> float:
    """Read `h:mm:ss`, or two parts as plant.toml says. If it says nothing, they are `h:mm`."""
    first = int(match["first"])
    second = int(match["second"])
    if match["third"] is not None:
        seconds = float(match["third"].replace(",", "."))
        return first * 60 + second + seconds / 60
    if spelling.settings.durations == "m:ss":
        return first + second / 60
    if spelling.settings.durations is None:
        remedy = 'Set durations = "h:mm" or "m:ss" under [tables] in plant.toml'
        spelling.assumptions["durations such as 1:30 are read as hours and minutes"] = remedy
    return float(first * 60 + second)


def _whole_number(cell: Cell, spelling: Spelling, low: int, high: int) -> int:
    value = _within(_number(cell, spelling, expect_whole=True), low, high)
    if value.is_integer():
        return int(value)
    remedy = "Round it"
    if AMBIGUOUS_NUMBER.fullmatch(str(cell)):
        remedy += ", or check `decimal` under [tables] in plant.toml"
    raise CellError(f"{cell} is not a whole number", remedy)


def _within(value: float, low: float, high: float) -> float:
    if low <= value <= high:
        return value
    raise CellError(f"{value:g} is out of range", f"Give a number from {low:,} to {high:,}")


def _number(cell: Cell, spelling: Spelling, expect_whole: bool = False) -> float:
    """Read a number with either decimal mark, and with or without its thousands parted."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    # Undo a typographer's minus and apostrophe, and the apostrophe that marks a cell as text.
    text = str(cell).replace("−", "-").replace("’", "'").lstrip("'")
    text = " ".join(text.split())
    if match := AMBIGUOUS_NUMBER.fullmatch(text):
        return _ambiguous_number(text, match["mark"], spelling, expect_whole)
    with_point = text.replace(",", ".")
    if _PLAIN.fullmatch(with_point):
        return float(with_point)
    if match := _GROUPED.fullmatch(text):
        whole = match["whole"].replace(match["separator"], "")
        return float(f"{whole}.{match['decimals'] or 0}")
    raise CellError(f"{text[:60]!r} is not a number", "Write digits only")


def _ambiguous_number(text: str, mark: str, spelling: Spelling, expect_whole: bool) -> float:
    """Read a number like `1,200` by the table's decimal mark, or refuse it."""
    small = float(text.replace(",", "."))
    large = float(text.replace(mark, ""))
    if spelling.decimal is not None:
        return small if spelling.decimal == mark else large
    # A point is a decimal point, unless something speaks against it. A count has no decimals,
    # and semicolons part the cells in the countries that write a decimal comma.
    if mark == "." and not expect_whole and spelling.delimiter != ";":
        return small
    remedy = (
        f'Write {large:g} or {small:g}, or set decimal = "." or "," under [tables] in plant.toml'
    )
    raise CellError(f"{text} is ambiguous: it may be {large:g} or {small:g}", remedy)
