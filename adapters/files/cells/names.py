"""Cells that hold names and words."""

import re
import unicodedata
from collections.abc import Callable

from adapters.files.cells.spelling import CellError, Spelling
from adapters.files.formats.grids import Cell

MAX_NAME = 256
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""A spreadsheet takes text that starts with one of these for a formula."""
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "igen", "oui", "wahr"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "nem", "non", "falsch"), False),
}


def as_name(cell: Cell) -> str:
    """A name as it was typed, before a spreadsheet took it for a number."""
    text = unicodedata.normalize("NFC", str(cell).replace("\xa0", " ").strip())
    if match := re.fullmatch(r'(\d+)[.,]0|="(.*)"', text):
        return match[1] or match[2]
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text


def name(cell: Cell, _: Spelling) -> str:
    text = as_name(cell)
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d\d", text):
        raise CellError(f"a spreadsheet has cut this name to {text}", "Format the column as text")
    if not 0 < len(text) <= MAX_NAME:
        raise CellError(f"the name has {len(text)} characters", f"Give it 1 to {MAX_NAME}")
    return text


def yes_no(cell: Cell, _: Spelling) -> bool:
    if (text := as_name(cell).casefold()) not in _YES_NO:
        raise CellError(f"{text[:60]!r} is neither yes nor no", "Write yes or no")
    return _YES_NO[text]


def station_kind(cell: Cell, _: Spelling) -> str | None:
    text = as_name(cell).casefold()
    if text not in ("input", "output", "work", "machine", "station"):
        raise CellError(f"unknown kind {text[:60]!r}", "Write input or output, or leave it blank")
    return text if text in ("input", "output") else None


def one_of(*words: str) -> Callable[[Cell, Spelling], str]:
    def parse(cell: Cell, _: Spelling) -> str:
        if (text := " ".join(as_name(cell).casefold().split())) not in words:
            raise CellError(f"{text[:60]!r} is not known here", f"Write {' or '.join(words)}")
        return text

    return parse
