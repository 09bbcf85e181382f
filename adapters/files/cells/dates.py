"""Cells that hold dates and clock times."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from adapters.files.cells.spelling import DAY_AND_MONTH, CellError, Spelling
from adapters.files.formats.grids import Cell
from twin.plant.tables import When
from twin.times import to_minutes

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    "jan|feb|mar mär mrz már|apr ápr|may mai máj|jun jún|jul júl|aug|sep sze|oct okt|nov|dec dez"
)
_MONTH = {name: n for n, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()}
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m)) ?(?:([ap])\.?m\.?)?$"
)
_ZONED = re.compile(r"(.*\d:\d\d(?:[.,]\d+)?) ?(z|utc|gmt|[-+]\d\d:?\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.] ?(\d{1,2})[-/.] ?(\d{1,2})\.?")
_DOTTED = re.compile(r"(\d{1,2})\. ?(\d{1,2})\. ?(\d{4}|\d{2})\.?")
_EXCEL_EPOCH = datetime(1899, 12, 30)


def _not_a_date(cell: Cell) -> CellError:
    return CellError(f"{str(cell)[:60]!r} is not a date", "Write it like 2027-01-04 06:00")


def _since_midnight(match: re.Match[str]) -> timedelta:
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if minute > 59 or second > 59 or (hour, minute) > ((12, 59) if match[4] else (24, 0)):
        raise ValueError
    hour = hour % 12 + 12 * (match[4] == "p") if match[4] else hour
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _year(text: str) -> int:
    return int(text) + 2000 * (len(text) == 2)


def _day_or_month_first(match: re.Match[str], spelling: Spelling) -> datetime:
    first, second, order = int(match[1]), int(match[2]), spelling.date_order
    if order is None and first != second and max(first, second) <= 12:
        one, other = (f"{date(2000, m, d):%-d %B}" for d, m in ((first, second), (second, first)))
        remedy = 'Set date_order = "dmy" or "mdy" under [tables] in plant.toml'
        raise CellError(f"{match[0]} is ambiguous: it may be {one} or {other}", remedy)
    day_first = order == "dmy" if order else first > 12
    return datetime(_year(match[3]), *((second, first) if day_first else (first, second)))


def _midnight(text: str, spelling: Spelling) -> datetime:
    text = re.sub(rf"^({'|'.join(day[:3] for day in WEEKDAYS)})[a-z]*[.,]* ", "", text)
    if match := _YEAR_FIRST.fullmatch(text):
        return datetime(int(match[1]), int(match[2]), int(match[3]))
    if match := _DOTTED.fullmatch(text):
        return datetime(_year(match[3]), int(match[2]), int(match[1]))
    if match := DAY_AND_MONTH.fullmatch(text):
        return _day_or_month_first(match, spelling)
    (month,) = re.findall(r"[^\W\d]{3,}", text)
    day, year = re.findall(r"\d+", text)
    day, year = (year, day) if len(day) == 4 else (day, year)
    return datetime(_year(year), _MONTH[month[:3]], int(day))


def _from_text(text: str, spelling: Spelling) -> datetime | date:
    with suppress(ValueError):
        if text[:4].isdecimal() and (len(text) == 8 or text[4:5] == "-" or "T" in text):
            return date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
    text = " ".join(text.casefold().split())
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return _parsed(float(text.replace(",", ".")), spelling)
    if zoned := _ZONED.fullmatch(text):
        offset = datetime.strptime(zoned[2] if zoned[2][0] in "+-" else "Z", "%z").tzinfo
        return _datetime(zoned[1], spelling).replace(tzinfo=offset)
    if clock := _CLOCK.search(text):
        day = re.sub(r"(?<=\d)t$| at $", "", text[: clock.start()]).rstrip(" ,")
        return _midnight(day, spelling) + _since_midnight(clock)
    return _midnight(text, spelling).date()


def _parsed(cell: Cell, spelling: Spelling) -> datetime | date:
    found: object = cell
    if isinstance(cell, int | float) and 20_000 < cell < 100_000:
        whole = _EXCEL_EPOCH + timedelta(seconds=round(cell * 86_400))
        found = whole if cell % 1 else whole.date()
    elif isinstance(cell, str):
        with suppress(ValueError, KeyError, OverflowError):
            found = _from_text(cell, spelling)
    elif isinstance(cell, datetime):
        found = (cell + timedelta(milliseconds=500 * (cell.year < 9000))).replace(microsecond=0)
    if not isinstance(found, date) or not 1971 <= found.year <= 9999:
        raise _not_a_date(cell)
    return found if found.year < 9000 else date(9000, 1, 1)  # ERP systems write "never" as 9999.


def _datetime(cell: Cell, spelling: Spelling, days_if_bare: int = 0) -> datetime:
    found = _parsed(cell, spelling)
    if isinstance(found, datetime):
        return found
    return datetime.combine(found, time()) + timedelta(days=days_if_bare)


def day(cell: Cell, spelling: Spelling) -> date:
    return _datetime(cell, spelling).date()


def moment(cell: Cell, spelling: Spelling) -> float:
    return to_minutes(_datetime(cell, spelling), spelling.zone)


def deadline(cell: Cell, spelling: Spelling) -> float:
    """A date alone means the end of that day."""
    return to_minutes(_datetime(cell, spelling, days_if_bare=1), spelling.zone)


def when(cell: Cell, spelling: Spelling) -> When:
    since = None
    if isinstance(cell, time):
        since = datetime.combine(_EXCEL_EPOCH, cell) - _EXCEL_EPOCH
    elif isinstance(cell, timedelta) or isinstance(cell, float) and 0 <= cell <= 1:
        since = cell if isinstance(cell, timedelta) else timedelta(days=cell)
    elif clock := _CLOCK.match(str(cell).casefold()):
        with suppress(ValueError):
            since = _since_midnight(clock)
    if since is None:
        return moment(cell, spelling)
    return (_EXCEL_EPOCH + timedelta(seconds=round(since.total_seconds()) % 86_400)).time()


def weekdays(cell: Cell, _: Spelling) -> frozenset[int]:
    days: set[int] = set()
    text = re.sub(r" ?(-|–|—|\.\.| to ) ?", "-", str(cell).casefold())
    for part in re.findall(r"[^\s,;/+]+", "mon-sun" if text in ("daily", "all") else text):
        first, last = _weekday(part.split("-")[0]), _weekday(part.split("-")[-1])
        days |= {(first + offset) % 7 for offset in range((last - first) % 7 + 1)}
    return frozenset(days or [_weekday(text)])


def _weekday(text: str) -> int:
    for number, day_name in enumerate(WEEKDAYS):
        if len(text) > 1 and day_name.startswith(text.rstrip(".")):
            return number
    raise CellError(f"{text!r} is not a day of the week", "Write days like Mon-Fri or Sat,Sun")
