"""Parsers of the cells that hold dates, clock times and days of the week.

A date may be a spreadsheet's own, its serial number, or a text in one of these forms:

    2027-01-04    2027. 01. 04.    04.01.2027    04/01/2027    4 Jan 2027    Jan 4, 2027

A day of the week may stand before it, and a clock time and a time zone after it. Only the form
`04/01/2027` is ambiguous; `spelling` says how that is settled.

Within this module, ValueError means that a text is not what it was tried as.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from adapters.files.cells.spelling import LAST_MONTH, YEAR_LAST_DATE, CellError, Spelling
from adapters.files.formats.grids import Cell
from twin.plant.tables import When
from twin.times import FIRST_YEAR, LAST_YEAR, to_minutes

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTH_NAMES = (
    ("jan",),
    ("feb",),
    ("mar", "mär", "mrz", "már"),
    ("apr", "ápr"),
    ("may", "mai", "máj"),
    ("jun", "jún"),
    ("jul", "júl"),
    ("aug",),
    ("sep", "sze"),
    ("oct", "okt"),
    ("nov",),
    ("dec", "dez"),
)
"""The first three letters, in English, German and Hungarian."""
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names}

_NEVER = date(LAST_YEAR, 1, 1)
"""ERP systems write "never" as the year 9999, to which a day could not always be added."""
_SECONDS_A_DAY = 86_400
_EXCEL_EPOCH = datetime(1899, 12, 30)
_LOWEST_SERIAL = 20_000
_HIGHEST_SERIAL = 100_000
"""A number between these two is taken for a spreadsheet's count of days."""

_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/.] ?(?P<month>\d{1,2})[-/.] ?(?P<day>\d{1,2})\.?")
_DOTTED = re.compile(r"(?P<day>\d{1,2})\. ?(?P<month>\d{1,2})\. ?(?P<year>\d{4}|\d{2})\.?")
_LEADING_WEEKDAY = re.compile(rf"^({'|'.join(name[:3] for name in WEEKDAYS)})[a-z]*[.,]* ")
_WORD = re.compile(r"[^\W\d]{3,}")
_DIGITS = re.compile(r"\d+")
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?$"
)
"""A clock time at the end of a text: `14:00`, `14:00:00.5`, `2:00 pm` or `2 p.m.`."""
_BEFORE_CLOCK = re.compile(r"(?<=\d)t$| at $")
_ZONED = re.compile(r"(?P<local>.*\d:\d\d(?:[.,]\d+)?) ?(?P<zone>z|utc|gmt|[-+]\d\d:?\d\d)")
_RANGE_SIGN = re.compile(r" ?(-|–|—|\.\.| to ) ?")
_LIST_ITEM = re.compile(r"[^\s,;/+]+")


def day(cell: Cell, spelling: Spelling) -> date:
    """Read a date. A clock time after it is ignored."""
    return _as_datetime(_date_or_datetime(cell, spelling)).date()


def moment(cell: Cell, spelling: Spelling) -> float:
    """Read a point in time, as minutes since 1970. A date alone means the start of that day."""
    return to_minutes(_as_datetime(_date_or_datetime(cell, spelling)), spelling.zone)


def deadline(cell: Cell, spelling: Spelling) -> float:
    """Read a point in time, as minutes since 1970. A date alone means the end of that day."""
    value = _date_or_datetime(cell, spelling)
    if not isinstance(value, datetime):
        value = _as_datetime(value) + timedelta(days=1)
    return to_minutes(value, spelling.zone)


def when(cell: Cell, spelling: Spelling) -> When:
    """Read a clock time, which repeats every day, or else a `moment`."""
    since_midnight = _clock_time(cell)
    if since_midnight is None:
        return moment(cell, spelling)
    seconds = round(since_midnight.total_seconds()) % _SECONDS_A_DAY
    return (datetime.min + timedelta(seconds=seconds)).time()


def weekdays(cell: Cell, _: Spelling) -> frozenset[int]:
    """Read days like `Mon-Fri`, `Sat,Sun` or `daily`, with Monday as 0. `Fri-Mon` is four days."""
    text = _RANGE_SIGN.sub("-", str(cell).casefold())
    if text in ("daily", "all"):
        text = "mon-sun"
    week = len(WEEKDAYS)
    days: set[int] = set()
    for item in _LIST_ITEM.findall(text):
        ends = item.split("-")
        first = _weekday(ends[0])
        last = _weekday(ends[-1])
        length = (last - first) % week + 1
        days |= {(first + offset) % week for offset in range(length)}
    if not days:
        raise _not_a_weekday(text)
    return frozenset(days)


def _weekday(text: str) -> int:
    for number, name in enumerate(WEEKDAYS):
        if len(text) > 1 and name.startswith(text.rstrip(".")):
            return number
    raise _not_a_weekday(text)


def _not_a_weekday(text: str) -> CellError:
    return CellError(f"{text!r} is not a day of the week", "Write days like Mon-Fri or Sat,Sun")


def _clock_time(cell: Cell) -> timedelta | None:
    """Return the time since midnight, if the cell holds a clock time and no date."""
    if isinstance(cell, time):
        return datetime.combine(_EXCEL_EPOCH, cell) - _EXCEL_EPOCH
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, float) and 0 <= cell <= 1:
        return timedelta(days=cell)
    if clock := _CLOCK.match(str(cell).casefold()):
        with suppress(ValueError):
            return _since_midnight(clock)
    return None


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hour = int(clock["hour"])
    minute = int(clock["minute"] or 0)
    second = int(clock["second"] or 0)
    latest = (12, 59) if clock["half"] else (24, 0)
    if minute > 59 or second > 59 or (hour, minute) > latest:
        raise ValueError(clock[0])
    if clock["half"] == "a":
        hour %= 12
    elif clock["half"] == "p":
        hour = hour % 12 + 12
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _as_datetime(value: date) -> datetime:
    return value if isinstance(value, datetime) else datetime.combine(value, time())


def _date_or_datetime(cell: Cell, spelling: Spelling) -> date:
    """Return a datetime if the cell gives a time of day, and otherwise a date."""
    value: date | None = None
    if isinstance(cell, str):
        with suppress(ValueError, KeyError, OverflowError):
            value = _from_text(cell, spelling)
    elif isinstance(cell, datetime):
        value = _to_nearest_second(cell)
    elif isinstance(cell, date):
        value = cell
    elif isinstance(cell, int | float) and _LOWEST_SERIAL < cell < _HIGHEST_SERIAL:
        value = _from_serial(cell)
    if value is None or value.year < FIRST_YEAR:
        raise CellError(f"{str(cell)[:60]!r} is not a date", "Write it like 2027-01-04 06:00")
    return value if value.year < _NEVER.year else _NEVER


def _to_nearest_second(value: datetime) -> datetime:
    """Round a spreadsheet's time, which is a fraction of a day and so may be just short."""
    if value.year < _NEVER.year:
        value += timedelta(milliseconds=500)
    return value.replace(microsecond=0)


def _from_serial(days: float) -> date:
    value = _EXCEL_EPOCH + timedelta(seconds=round(days * _SECONDS_A_DAY))
    has_time_of_day = days % 1 != 0
    return value if has_time_of_day else value.date()


def _from_text(text: str, spelling: Spelling) -> date:
    if iso := _from_iso_8601(text):
        return iso
    text = " ".join(text.casefold().split())
    if _SERIAL.fullmatch(text):
        return _date_or_datetime(float(text.replace(",", ".")), spelling)
    if zoned := _ZONED.fullmatch(text):
        offset = zoned["zone"] if zoned["zone"].startswith(("+", "-")) else "Z"
        zone = datetime.strptime(offset, "%z").tzinfo
        return _as_datetime(_date_or_datetime(zoned["local"], spelling)).replace(tzinfo=zone)
    if clock := _CLOCK.search(text):
        date_text = _BEFORE_CLOCK.sub("", text[: clock.start()]).rstrip(" ,")
        return _midnight_of(date_text, spelling) + _since_midnight(clock)
    return _midnight_of(text, spelling).date()


def _from_iso_8601(text: str) -> date | None:
    """Read `2027-01-04` or `20270104`, perhaps with a time. This is the quick and common way."""
    if not text[:4].isdecimal():
        return None
    if len(text) != len("20270104") and text[4:5] != "-" and "T" not in text:
        return None
    try:
        if len(text) <= len("2027-01-04"):
            return date.fromisoformat(text)
        return datetime.fromisoformat(text)
    except ValueError:
        return None


def _midnight_of(text: str, spelling: Spelling) -> datetime:
    """Read a date without a clock time."""
    text = _LEADING_WEEKDAY.sub("", text)
    if match := _YEAR_FIRST.fullmatch(text) or _DOTTED.fullmatch(text):
        return datetime(_year(match["year"]), int(match["month"]), int(match["day"]))
    if match := YEAR_LAST_DATE.fullmatch(text):
        return _with_day_or_month_first(match, spelling)
    return _with_month_name(text)


def _with_day_or_month_first(match: re.Match[str], spelling: Spelling) -> datetime:
    first = int(match["first"])
    second = int(match["second"])
    if spelling.date_order is not None:
        is_day_first = spelling.date_order == "dmy"
    elif first == second or max(first, second) > LAST_MONTH:
        is_day_first = first > LAST_MONTH
    else:
        readings = f"{_day_in_words(first, second)} or {_day_in_words(second, first)}"
        remedy = 'Set date_order = "dmy" or "mdy" under [tables] in plant.toml'
        raise CellError(f"{match[0]} is ambiguous: it may be {readings}", remedy)
    year = _year(match["year"])
    return datetime(year, second, first) if is_day_first else datetime(year, first, second)


def _day_in_words(day_of_month: int, month: int) -> str:
    return f"{date(2000, month, day_of_month):%-d %B}"


def _with_month_name(text: str) -> datetime:
    """Read one word and two numbers. The day is the first number, unless that has four digits."""
    (month,) = _WORD.findall(text)
    day_of_month, year = _DIGITS.findall(text)
    if len(day_of_month) == 4:
        year, day_of_month = day_of_month, year
    return datetime(_year(year), _MONTH_NUMBERS[month[:3]], int(day_of_month))


def _year(digits: str) -> int:
    return 2000 + int(digits) if len(digits) == 2 else int(digits)
