"""How one table writes its numbers and dates.

`1,200` may be 1200 or 1.2, and `04/01/2027` may be in January or in April. `[tables]` in plant.toml
can settle that. If it does not, the table's other cells may: a `0,5` shows the decimal mark, and a
`25/01/2027` the order of day and month. They are looked at only once such a doubt has come up.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from zoneinfo import ZoneInfo

from adapters.files.formats.grids import Cell
from twin.plant.settings import TableSpelling

LAST_MONTH = 12
AMBIGUOUS_NUMBER = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
"""A number whose one mark may part thousands or decimals."""
YEAR_LAST_DATE = re.compile(
    r"(?P<first>\d{1,2})[/-](?P<second>\d{1,2})[/-](?P<year>\d{4}|\d{2})(?!\d)"
)
"""A date that may have the day or the month first."""
_NUMBER_WITH_MARK = re.compile(r"[-+]?[\d.,' ]*?\d*(?P<last_mark>[.,])\d+ ?[a-z%]*")
_DATE_CHARACTERS = 14
"""A date is looked for only so far into a cell, which leaves room for `Mon ` before it."""


class CellError(Exception):
    """A cell cannot be read. The reader of the table adds where it is."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


@dataclass
class Spelling:
    """What a parser needs to know besides its own cell. Each table has its own copy."""

    zone: ZoneInfo
    """The time zone of the times that name none."""
    settings: TableSpelling
    delimiter: str = ""
    """That of the CSV file; empty for a sheet."""
    number_cells: Callable[[], Iterable[Cell]] = tuple
    """Goes through all cells in the table's columns of numbers."""
    date_cells: Callable[[], Iterable[Cell]] = tuple
    """Goes through all cells in its columns of dates."""
    assumptions: dict[str, str] = field(default_factory=dict)
    """What parsers have assumed, each with the way to settle it. These become warnings."""

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark; None if the table shows none, or both."""
        if self.settings.decimal:
            return self.settings.decimal
        texts = {cell.strip() for cell in self.number_cells() if isinstance(cell, str)}
        return _only_answer(map(_decimal_mark_shown_by, texts))

    @cached_property
    def date_order(self) -> str | None:
        """`dmy` or `mdy`; None if the table shows neither, or both."""
        if self.settings.date_order:
            return self.settings.date_order
        return _only_answer(map(_date_order_shown_by, self.date_cells()))


def _only_answer(answers: Iterable[str | None]) -> str | None:
    distinct = set(answers) - {None}
    return distinct.pop() if len(distinct) == 1 else None


def _decimal_mark_shown_by(text: str) -> str | None:
    if AMBIGUOUS_NUMBER.fullmatch(text.rstrip("% ")):
        return None
    match = _NUMBER_WITH_MARK.fullmatch(text)
    # A mark that stands twice parts thousands.
    if match and text.count(match["last_mark"]) == 1:
        return match["last_mark"]
    return None


def _date_order_shown_by(cell: Cell) -> str | None:
    text = str(cell).strip()[:_DATE_CHARACTERS]
    match = YEAR_LAST_DATE.search(text)
    if match is None:
        return None
    if text[: match.start()][-1:].isdigit():
        return None  # This is only the end of a date that has its year first.
    if int(match["first"]) > LAST_MONTH:
        return "dmy"
    if int(match["second"]) > LAST_MONTH:
        return "mdy"
    return None
