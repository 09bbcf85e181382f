"""Finds out in which encoding a text file was saved.

Unicode can be recognised from the bytes. A Windows code page cannot, so one is assumed only where
that is safe: where it gives nothing but the letters of the plant's own country, or where the two
common ones for Latin letters agree. Otherwise the user is shown both readings, and asked.
"""

import codecs
import re
from typing import NamedTuple

from twin.errors import InputError, InputProblem

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark is the start of this one.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 200
_ASCII = frozenset(range(128))
_WESTERN = "cp1252"
_CENTRAL = "cp1250"
_COMMON_SIGNS = "\xa0–—‘’“”„…°µ€§®©·×"
"""Characters beyond ASCII that may stand in the text of any country."""
_ANOTHER_SCRIPT = rb"[\x80-\xff]{4}"
"""So many letters beyond ASCII in a row are hardly Latin ones."""
_CELL_BOUNDARY = re.compile(rb"[,;\t\r\n\"]")
_EXCERPT_BYTES = 20


class _Region(NamedTuple):
    """Countries with a code page and an alphabet in common."""

    code_page: str
    cities: str
    """The cities that name their time zones."""
    letters: str
    """Their letters beyond ASCII."""


_REGIONS = (
    _Region("cp1250", "Budapest", "áéíóöőúüű"),
    _Region("cp1250", "Warsaw", "ąćęłńóśźż"),
    _Region("cp1250", "Prague Bratislava", "áäčďéěíĺľňóôŕřšťúůýž"),
    _Region("cp1250", "Ljubljana Zagreb Sarajevo Belgrade", "čćđšž"),
    _Region("cp1250", "Bucharest", "ăâîşţ"),
    _Region("cp1251", "Moscow Kyiv Kiev Minsk Sofia", "абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґў"),
    _Region("cp1254", "Istanbul", "çğıİöşü"),
    _Region(
        "cp1252", "Paris Brussels Zurich Rome Amsterdam Luxembourg Toronto", "àâäæçèéêëìîïòôöœùûü"
    ),
    _Region(
        "cp1252",
        "Madrid Lisbon Sao_Paulo Mexico_City New_York Chicago Los_Angeles",
        "áàâãçéêíñóôõúü",
    ),
    _Region("cp1252", "Stockholm Oslo Copenhagen Helsinki", "åäæéöøü"),
)


def unicode_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark or the bytes themselves prove, or None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, every second byte of ASCII text is zero.
    sample = data[:_SAMPLE_BYTES]
    zeros_first = sample[0::2].count(0)
    zeros_second = sample[1::2].count(0)
    if max(zeros_first, zeros_second) > len(sample) / 4:
        return "utf-16-be" if zeros_first > zeros_second else "utf-16-le"
    if data.isascii():
        return "utf-8"
    try:
        data.decode()
    except UnicodeError:
        return None
    return "utf-8"


def code_page(data: bytes, label: str, zone: str) -> str:
    """Return the code page of a text that is not Unicode, or raise InputError if it is unclear.

    `zone` is the plant's time zone, which tells its country. `label` names the file.
    """
    high_bytes = bytes(sorted(set(data) - _ASCII))
    if local := _local_code_page(high_bytes, zone):
        return local
    differing = bytes(byte for byte in high_bytes if _reads_differently(byte))
    doubtful = re.search(b"[%s]" % differing if differing else _ANOTHER_SCRIPT, data)
    if doubtful is None:
        return _WESTERN
    raise InputError(_unclear_encoding(data, doubtful.start(), label))


def _local_code_page(high_bytes: bytes, zone: str) -> str | None:
    city = zone.rpartition("/")[2]
    for region in _REGIONS:
        if city not in region.cities.split():
            continue
        expected = set(region.letters + region.letters.upper() + _COMMON_SIGNS)
        if set(high_bytes.decode(region.code_page, "replace")) <= expected:
            return region.code_page
    return None


def _reads_differently(byte: int) -> bool:
    """Tell whether the two Latin code pages disagree on a byte, or either of them lacks it."""
    character = bytes([byte])
    return character.decode(_CENTRAL, "replace") != character.decode(_WESTERN, "ignore")


def _unclear_encoding(data: bytes, position: int, label: str) -> InputProblem:
    """Describe the doubt by the two readings of the cell at `position`."""
    before = data[max(position - _EXCERPT_BYTES, 0) : position]
    after = data[position : position + _EXCERPT_BYTES]
    cell = _CELL_BOUNDARY.split(before)[-1] + _CELL_BOUNDARY.split(after)[0]
    readings = [f"{cell.decode(page, 'replace')!r} ({page})" for page in (_WESTERN, _CENTRAL)]
    cause = f"its encoding is unclear: this may be {' or '.join(readings)}"
    remedy = (
        'Save it as "CSV UTF-8", or set encoding = "cp1252" or another under [tables] in plant.toml'
    )
    return InputProblem(label, cause, remedy, row=data.count(b"\n", 0, position) + 1)
