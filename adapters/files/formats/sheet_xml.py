"""Finds in the XML of a sheet what calamine would hide or choke on.

calamine gives an empty cell for an error, and for a formula without a saved value. It gives 0.95
for a cell that shows 95%. And it needs memory for the whole rectangle around the filled cells.

A cell stands in the XML as `<c r="B7" s="3" t="e"><f>formula</f><v>value</v></c>`, where `r` is its
place, `s` its style and `t` its type. Regular expressions find the few cells that matter without
the cost of parsing them all.
"""

import re
from collections.abc import Iterator, Sequence

from adapters.files.formats.grids import ERROR_CELL, UNCALCULATED_CELL
from twin.errors import bad_input

MAX_CELLS = 30_000_000
PERCENT = "%"
"""The mark of a cell that is shown as a percentage."""

Marks = dict[int, dict[int, str]]
"""By row and column, both from 0: `ERROR_CELL`, `UNCALCULATED_CELL` or `PERCENT`."""

_LETTERS = 26
_PLACE_BYTES = 30
"""More than the place of any cell takes."""
_PLACE = rb'c r="(?P<column>[A-Z]+)(?P<row>\d+)"'
_FILLED_BEYOND_Z = re.compile(rb'c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_ERROR = re.compile(_PLACE + rb'[^>]* t="e"')
_FORMULA_WITHOUT_VALUE = re.compile(
    _PLACE + rb"[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)
_TEXT_RESULT = b't="str"'
"""The type of a formula whose value is a text, which may rightly be empty."""


def check_extent(label: str, xml: bytes) -> None:
    """Raise InputError if the rectangle around the filled cells is too large to read."""
    # Cells stand row by row, so the last one with a value or an inline text is in the last row.
    last_value = max(xml.rfind(b"v>"), xml.rfind(b"is>"), 0)
    start = xml.rfind(b'c r="', 0, last_value)
    last_cell = re.match(_PLACE, xml[start : start + _PLACE_BYTES])
    if last_cell is None:
        return
    wide_columns = set(_FILLED_BEYOND_Z.findall(xml))
    columns = max(map(_column_number, wide_columns), default=_LETTERS)
    if int(last_cell["row"]) * columns > MAX_CELLS:
        cause = f"its filled cells span {last_cell['row'].decode()} rows and {columns} columns"
        raise bad_input(label, cause, "Delete the stray cells far from the table")


def find_marks(xml: bytes, percent_styles: Sequence[int]) -> Marks:
    """Return the cells whose value calamine does not give as the user sees it."""
    # Where several apply to a cell, the last one wins.
    patterns: dict[str, re.Pattern[bytes]] = {}
    if percent_styles:
        any_style = b"|".join(b"%d" % style for style in percent_styles)
        patterns[PERCENT] = re.compile(_PLACE + rb'[^>]* s="(?:%s)"' % any_style)
    if b"<f" in xml:
        patterns[UNCALCULATED_CELL] = _FORMULA_WITHOUT_VALUE
    if b't="e"' in xml:
        patterns[ERROR_CELL] = _ERROR
    marks: Marks = {}
    for mark, pattern in patterns.items():
        for row, column in _cells_matching(pattern, xml):
            marks.setdefault(row, {})[column] = mark
    return marks


def _cells_matching(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[int, int]]:
    """Yield the row and column of each, both from 0."""
    for match in pattern.finditer(xml):
        if _TEXT_RESULT not in match[0]:
            yield int(match["row"]) - 1, _column_number(match["column"]) - 1


def _column_number(letters: bytes) -> int:
    """Return 1 for A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters:
        number = number * _LETTERS + letter - ord("A") + 1
    return number
