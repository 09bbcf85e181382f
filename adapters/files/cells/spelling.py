"""How one table writes its numbers and dates: by plant.toml, or else by its own other cells."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from zoneinfo import ZoneInfo

from adapters.files.formats.grids import Cell
from twin.plant.settings import TableSpelling

EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
"""A number whose one separator may part thousands or decimals."""
DAY_AND_MONTH = re.compile(r"(\d{1,2})[/-](\d{1,2})[/-](\d{4}|\d{2})(?!\d)")
_DECIMALS = re.compile(r"[-+]?[\d.,' ]*?\d*([.,])(\d+) ?[a-z%]*")


class CellError(Exception):
    """Its two arguments are the cause and the remedy."""


@dataclass
class Spelling:
    """`numbers` and `dates` go through such cells again, and are called only in case of doubt."""

    zone: ZoneInfo
    settings: TableSpelling
    delimiter: str = ""
    numbers: Callable[[], Iterable[Cell]] = tuple
    dates: Callable[[], Iterable[Cell]] = tuple
    assumed: dict[str, str] = field(default_factory=dict)

    @cached_property
    def decimal(self) -> str | None:
        if self.settings.decimal:
            return self.settings.decimal
        texts = {cell.strip() for cell in self.numbers() if isinstance(cell, str)}
        clear = (text for text in texts if not EITHER_WAY.fullmatch(text.rstrip("% ")))
        marks = {
            m[1] for text in clear if (m := _DECIMALS.fullmatch(text)) and text.count(m[1]) == 1
        }
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def date_order(self) -> str | None:
        if self.settings.date_order:
            return self.settings.date_order
        dates = (DAY_AND_MONTH.search(f"{cell}".strip()[:14]) for cell in self.dates())
        pairs = {
            (int(m[1]), int(m[2])) for m in dates if m and not m.string[: m.start()][-1:].isdigit()
        }
        orders = {"dmy" if a > 12 else "mdy" for a, b in pairs if max(a, b) > 12}
        return orders.pop() if len(orders) == 1 else None
