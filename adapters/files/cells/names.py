"""Parsers of the cells that hold names and words."""

import re
import unicodedata
from collections.abc import Callable

from adapters.files.cells.spelling import CellError, Spelling
from adapters.files.formats.grids import Cell
from twin.plant.tables import OUTSIDE, STORE_KINDS

MAX_NAME = 256
MAX_TEXT = 4000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""A spreadsheet takes text that starts with one of these for a formula."""

_DRESSED_UP = re.compile(r'(?P<digits>\d+)[.,]0|="(?P<quoted>.*)"')
"""`12.0` is what a spreadsheet makes of 12, and `="007"` is how an export keeps it from that."""
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")
_YES = ("yes", "y", "true", "1", "x", "ja", "igen", "oui", "wahr")
_NO = ("no", "n", "false", "0", "nein", "nem", "non", "falsch")
_WORK_STATION_KINDS = ("work", "machine", "station")


def as_name(cell: Cell) -> str:
    """Return a name as it was typed, before a spreadsheet or an export changed it."""
    # One form of Unicode, so that an accented letter is equal to itself however it was encoded.
    text = unicodedata.normalize("NFC", str(cell).replace("\xa0", " ").strip())
    if match := _DRESSED_UP.fullmatch(text):
        return match["digits"] or match["quoted"]
    is_escaped_formula = text.startswith("'") and text[1:].startswith(FORMULA_STARTS)
    return text[1:] if is_escaped_formula else text


def name(cell: Cell, _: Spelling) -> str:
    """Read a name. A long number that has lost its last digits, like `1.23E+15`, is refused."""
    text = as_name(cell)
    if _SCIENTIFIC.fullmatch(text):
        raise CellError(f"a spreadsheet has cut this name to {text}", "Format the column as text")
    if not 0 < len(text) <= MAX_NAME:
        raise CellError(f"the name has {len(text)} characters", f"Give it 1 to {MAX_NAME}")
    return text


def text(cell: Cell, _: Spelling) -> str:
    """Read words for people."""
    words = as_name(cell)
    if len(words) > MAX_TEXT:
        remedy = f"Shorten it to {MAX_TEXT:,}, or give a link"
        raise CellError(f"the text has {len(words):,} characters", remedy)
    return words


def yes_no(cell: Cell, _: Spelling) -> bool:
    """Read yes or no, in English, German, Hungarian or French."""
    text = as_name(cell).casefold()
    if text in _YES:
        return True
    if text in _NO:
        return False
    raise CellError(f"{text[:60]!r} is neither yes nor no", "Write yes or no")


def station_kind(cell: Cell, _: Spelling) -> str | None:
    """Read the kind of a store or of a subcontractor. A word for an ordinary station gives None."""
    text = as_name(cell).casefold()
    if text in (*STORE_KINDS, OUTSIDE):
        return text
    if text in _WORK_STATION_KINDS:
        return None
    raise CellError(
        f"unknown kind {text[:60]!r}", "Write input, output or outside, or leave it blank"
    )


def one_of(*choices: str) -> Callable[[Cell, Spelling], str]:
    """Return a parser that accepts only these choices, in any case and spacing."""

    def parse(cell: Cell, _: Spelling) -> str:
        text = " ".join(as_name(cell).casefold().split())
        if text not in choices:
            raise CellError(f"{text[:60]!r} is not known here", f"Write {' or '.join(choices)}")
        return text

    return parse
