"""The types of a request's fields, with the limits and spellings that each accepts."""

import re
from datetime import date, datetime, timedelta
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from twin.plant.tables import MAX_PRIORITY, MAX_QUANTITY
from twin.times import LAST_YEAR

FIRST_MESSAGE_YEAR = 1900
MAX_STEP = 999_999_999
MAX_LATE_WEIGHT = 1_000_000


def whole_as_int(value: object) -> object:
    """12.0 as 12, since JSON has one kind of number. Any other value stays as it is."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _read_time(value: object) -> datetime:
    # RFC 3339 allows a small `t` and `z`, which Python does not read.
    text = value.upper() if isinstance(value, str) else ""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("write a time like 2027-01-04T06:00:00+01:00") from None
    if not FIRST_MESSAGE_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError("the year is out of range")
    return moment


def _read_deadline(value: object) -> datetime:
    moment = _read_time(value)
    try:
        date.fromisoformat(str(value))
    except ValueError:
        return moment
    return moment + timedelta(days=1)


def _check_name(name: str) -> str:
    if not name.strip() or "\0" in name:
        raise ValueError("a name must not be blank or hold NUL")
    return name


def _number_as_text(value: object) -> object:
    """A heat or serial number may be sent as a JSON number. A blank field gives none."""
    if type(value) is int:
        return str(value)
    return (value.strip() or None) if isinstance(value, str) else value


def _digits_as_int(value: object) -> object:
    """A terminal may send a step as the table writes it, such as "0010"."""
    if isinstance(value, str) and re.fullmatch("[0-9]{1,18}", value):
        return int(value)
    return whole_as_int(value)


def _in_lower_case(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


AnyCase = BeforeValidator(_in_lower_case)
Whole = BeforeValidator(whole_as_int)

Time = Annotated[datetime, BeforeValidator(_read_time)]
"""A date alone means the start of that day."""
Deadline = Annotated[datetime, BeforeValidator(_read_deadline)]
"""A date alone means the end of that day, as in the orders table."""
Name = Annotated[str, Field(max_length=300), AfterValidator(_check_name)]
Text = Annotated[str, Field(max_length=1000)]
Count = Annotated[int, Field(ge=0, le=MAX_QUANTITY), Whole]
Quantity = Annotated[int, Field(ge=1, le=MAX_QUANTITY), Whole]
Priority = Annotated[int, Field(ge=-MAX_PRIORITY, le=MAX_PRIORITY), Whole]
StepNumber = Annotated[int, Field(ge=1, le=MAX_STEP), BeforeValidator(_digits_as_int)]
"""The number that the routings table gives a step."""
LateWeight = Annotated[float, Field(ge=0, le=MAX_LATE_WEIGHT)]
Batch = Annotated[Name | None, BeforeValidator(_number_as_text)]
