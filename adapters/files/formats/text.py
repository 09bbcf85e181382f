"""Reads a file as text, in whatever encoding a spreadsheet saved it."""

from pathlib import Path

from adapters.files.formats.encodings import code_page, unicode_encoding
from twin.errors import bad_input

MAX_BYTES = 200_000_000
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""How an .xlsx and an .xls file begin."""
_BYTE_ORDER_MARK = "\ufeff"
_PADDING = "\x1a\0"
"""What old programs put at the end of a file: DOS's end-of-file mark, and zeros."""


def check_size(path: Path, limit: int = MAX_BYTES) -> None:
    """Raise InputError unless there is such a file, of at most `limit` bytes."""
    if not path.is_file():
        raise bad_input(str(path), "there is no such file", "Check its name")
    if path.stat().st_size > limit:
        raise bad_input(path.name, f"it is larger than {limit:,} bytes", "Split it or shorten it")


def read_text(
    path: Path, encoding: str | None = None, zone: str = "", limit: int = MAX_BYTES
) -> str:
    """Return the text of a file, or raise InputError.

    `encoding` counts only if the file is not Unicode. Without it, the plant's time `zone` helps to
    find the code page.
    """
    data = _read_bytes(path, limit)
    if data.startswith(_WORKBOOK_SIGNATURES):
        raise bad_input(path.name, "it is a workbook, not text", "Save it as CSV, or as .xlsx")
    encoding = unicode_encoding(data) or encoding or code_page(data, path.name, zone)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise bad_input(path.name, f"it is not all {encoding}", "Save it again as UTF-8") from None
    text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_PADDING)
    if "\0" in text:
        raise bad_input(path.name, "it is not a text file", "Save it again as UTF-8")
    return text


def _read_bytes(path: Path, limit: int) -> bytes:
    try:
        check_size(path, limit)
        return path.read_bytes()
    except OSError as error:
        cause = f"it cannot be read ({error.strerror})"
        raise bad_input(path.name, cause, "Check its rights") from None
