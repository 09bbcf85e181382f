"""A file's bytes as text, in whatever encoding a spreadsheet saved it."""

import codecs
import re
from pathlib import Path

from twin.errors import InputError, InputProblem, bad_input

MAX_BYTES = 200_000_000
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNS = "\xa0–—‘’“”„…°µ€§®©·×"
_LOCAL_LETTERS = (
    ("cp1250", "Budapest", "áéíóöőúüű"),
    ("cp1250", "Warsaw", "ąćęłńóśźż"),
    ("cp1250", "Prague Bratislava", "áäčďéěíĺľňóôŕřšťúůýž"),
    ("cp1250", "Ljubljana Zagreb Sarajevo Belgrade", "čćđšž"),
    ("cp1250", "Bucharest", "ăâîşţ"),
    ("cp1251", "Moscow Kyiv Kiev Minsk Sofia", "абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґў"),
    ("cp1254", "Istanbul", "çğıİöşü"),
    ("cp1252", "Paris Brussels Zurich Rome Amsterdam Luxembourg Toronto", "àâäæçèéêëìîïòôöœùûü"),
    (
        "cp1252",
        "Madrid Lisbon Sao_Paulo Mexico_City New_York Chicago Los_Angeles",
        "áàâãçéêíñóôõúü",
    ),
    ("cp1252", "Stockholm Oslo Copenhagen Helsinki", "åäæéöøü"),
)
"""A code page is taken where it gives only the letters of the plant's own country."""


def check_size(path: Path, limit: int = MAX_BYTES) -> None:
    if not path.is_file():
        raise bad_input(str(path), "there is no such file", "Check its name")
    if path.stat().st_size > limit:
        raise bad_input(path.name, f"it is larger than {limit:,} bytes", "Split it or shorten it")


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        check_size(path, limit)
        return path.read_bytes()
    except OSError as error:
        raise bad_input(
            path.name, f"it cannot be read ({error.strerror})", "Check its rights"
        ) from None


def unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark or the bytes themselves prove."""
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        return "utf-8" if data.isascii() or data.decode() else None
    except UnicodeError:
        return None


def _code_page(data: bytes, name: str, zone: str) -> str:
    high = bytes(sorted(set(data) - set(range(128))))
    for page, cities, letters in _LOCAL_LETTERS:
        fits = set(high.decode(page, "replace")) <= set(letters + letters.upper() + _SIGNS)
        if fits and zone.rpartition("/")[2] in cities.split():
            return page
    differing = [
        b
        for b in high
        if bytes([b]).decode("cp1250", "replace") != bytes([b]).decode("cp1252", "ignore")
    ]
    found = re.search(b"[%s]" % bytes(differing) if differing else rb"[\x80-\xff]{4}", data)
    if found is None:
        return "cp1252"
    word = re.split(rb"[,;\t\r\n\"]", data[max(found.start() - 20, 0) : found.start()])[-1]
    word += re.split(rb"[,;\t\r\n\"]", data[found.start() : found.start() + 20])[0]
    readings = " or ".join(
        f"{word.decode(page, 'replace')!r} ({page})" for page in ("cp1252", "cp1250")
    )
    remedy = (
        'Save it as "CSV UTF-8", or set encoding = "cp1252" or another under [tables] in plant.toml'
    )
    row = data.count(b"\n", 0, found.start()) + 1
    raise InputError(
        InputProblem(name, f"its encoding is unclear: this may be {readings}", remedy, row)
    )


def read_text(
    path: Path, encoding: str | None = None, zone: str = "", limit: int = MAX_BYTES
) -> str:
    """`encoding` and the time `zone` only count where the file is not Unicode."""
    data = read_bytes(path, limit)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise bad_input(path.name, "it is a workbook, not text", "Save it as CSV, or as .xlsx")
    encoding = unicode_encoding(data) or encoding or _code_page(data, path.name, zone)
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeError:
        raise bad_input(path.name, f"it is not all {encoding}", "Save it again as UTF-8") from None
    if "\0" in text:
        raise bad_input(path.name, "it is not a text file", "Save it again as UTF-8")
    return text
