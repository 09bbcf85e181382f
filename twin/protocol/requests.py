"""The messages of the protocol, and the refusal of anything else."""

import hashlib
import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal

import msgspec
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)

from twin.plant.tables import MAX_QUANTITY

MAX_BYTES = 64 * 1024
MAX_SCHEDULE_BYTES = 8 * 1024 * 1024
MAX_DEPTH = 8
MAX_ID = 128

MessageId = str | int

_ID = re.compile(rb'"id"\s*:\s*("[^"\\]{1,128}"|\d{1,18}\b)')
_SET_SCHEDULE = re.compile(rb'"type"\s*:\s*"set_schedule"')


class Refusal(Exception):
    """The sender's error. It has changed nothing."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message


def _time(value: object) -> datetime:
    try:
        moment = datetime.fromisoformat(value.upper() if isinstance(value, str) else "")
    except ValueError:
        raise ValueError("write a time like 2027-01-04T06:00:00+01:00") from None
    if not 1900 <= moment.year <= 9000:
        raise ValueError("the year is out of range")
    return moment


def _deadline(value: object) -> datetime:
    """A date alone means the end of that day, as in the orders table."""
    moment = _time(value)
    try:
        date.fromisoformat(str(value))
    except ValueError:
        return moment
    return moment + timedelta(days=1)


def _whole(value: object) -> object:
    """JSON has one kind of number, so 12.0 is as whole as 12."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _printable(name: str) -> str:
    if not name.strip() or "\0" in name:
        raise ValueError("a name must not be blank or hold NUL")
    return name


Time = Annotated[datetime, BeforeValidator(_time)]
Deadline = Annotated[datetime, BeforeValidator(_deadline)]
Name = Annotated[str, Field(max_length=300), AfterValidator(_printable)]
Text = Annotated[str, Field(max_length=1000)]
Count = Annotated[int, Field(ge=0, le=MAX_QUANTITY), BeforeValidator(_whole)]
Quantity = Annotated[int, Field(ge=1, le=MAX_QUANTITY), BeforeValidator(_whole)]
Priority = Annotated[int, Field(ge=-1_000_000, le=1_000_000), BeforeValidator(_whole)]


class Message(BaseModel):
    """Terminals may send fields of their own, which are passed over."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False)

    id: MessageId = ""
    type: str = ""
    at: Time | None = None


class Expiring(Message):
    """A supervisor's message, which is not carried out after the real time `expires`."""

    expires: Time | None = None


class Command(Expiring):
    """A supervisor's message, in which a misspelt field must not go unnoticed."""

    model_config = ConfigDict(extra="forbid")


class Status(Message):
    parts: list[str] | None = None
    max_age: Annotated[float, Field(ge=0, le=60)] = 0


class AtStation(Message):
    station: Name | None = None


class AboutJob(Message):
    job: Name
    reason: Text | None = None


class Report(AboutJob):
    station: Name | None = None
    step: Quantity | None = None
    good: Count | None = None
    scrap: Count | None = None


class Pause(AboutJob):
    free: bool = False


class Scrap(AboutJob):
    quantity: Quantity | None = None


class Rework(AboutJob):
    step: Quantity


class Remark(Message):
    reason: Text | None = None


class Down(Remark):
    until: Time | None = None


class OrderTerms(BaseModel):
    model_config = Command.model_config

    order: Name
    product: Name
    quantity: Quantity
    release: Time | None = None
    due: Deadline | None = None
    priority: Priority | None = None


class AddOrder(Command, OrderTerms):
    pass


class ImportOrders(Command):
    orders: list[OrderTerms]


class AboutOrder(Command):
    order: Name
    reason: Text | None = None


class ChangeOrder(AboutOrder):
    """A field that is left out stays; `null` removes a release or due date."""

    quantity: Quantity | None = None
    release: Time | None = None
    due: Deadline | None = None
    priority: Priority | None = None


class Period(Command):
    start: Time | None = None
    end: Deadline | None = None
    minutes: Annotated[float, Field(gt=0, le=1e7)] | None = None
    reason: Text | None = None
    cancel: bool = False


class Absence(Period):
    worker: Name


class Downtime(Period):
    station: Name


class Overtime(Command):
    shift: Name | None = None
    minutes: Annotated[float, Field(ge=0, le=720)]


class Reassign(Command):
    job: Name
    worker: Name


class Pin(Command):
    job: Name
    station: Name | None = None
    start: Time | None = None
    cancel: bool = False


class SetSchedule(Command):
    """Each operation is a job and its station."""

    operations: list[Annotated[list[str], Field(min_length=2, max_length=2)]]


class Correct(Command):
    reason: Name
    entry: Quantity | None = None
    order: Name | None = None
    finished: Count | None = None
    scrapped: Count | None = None
    job: Name | None = None
    step: Quantity | None = None


class Acknowledge(Command):
    alert: Text


class WhatIf(Command):
    changes: Annotated[list[dict[str, Any]], Field(max_length=50)]


class History(Command):
    text: Text = ""
    before: Annotated[int, Field(ge=1, le=2**62), BeforeValidator(_whole)] | None = None
    limit: Annotated[int, Field(ge=1, le=500), BeforeValidator(_whole)] = 100


def _check_size(payload: bytes, role: str) -> None:
    if len(payload) <= MAX_BYTES:
        return
    is_schedule = role == "supervisor" and _SET_SCHEDULE.search(_ends(payload))
    limit = MAX_SCHEDULE_BYTES if is_schedule else MAX_BYTES
    if len(payload) > limit:
        raise Refusal("too_large", f"this message may have {limit} bytes, not {len(payload)}")


def _ends(payload: bytes) -> bytes:
    """Where the small fields of a large message stand."""
    return payload[:2048] + payload[-2048:]


def salvaged_id(payload: bytes) -> MessageId | None:
    """The id of a message that is too large to read, so that its sender sees the refusal."""
    if match := _ID.search(_ends(payload)):
        with suppress(msgspec.DecodeError, UnicodeError):
            found: MessageId = msgspec.json.decode(match[1])
            return found
    return None


def digest(fields: dict[str, Any]) -> str:
    """What a repeat of a message has in common with it: all but its times and its spelling."""

    def plain(value: object) -> object:
        if isinstance(value, dict):
            return {key: plain(each) for key, each in sorted(value.items())}
        return [plain(each) for each in value] if isinstance(value, list) else _whole(value)

    content = {key: value for key, value in fields.items() if key not in ("id", "at", "expires")}
    return hashlib.blake2b(msgspec.json.encode(plain(content)), digest_size=8).hexdigest()


def envelope(payload: bytes, role: str) -> dict[str, Any]:
    """The JSON object in `payload`, if it is one, has an id and keeps the limit of size."""
    _check_size(payload, role)
    try:
        fields = msgspec.json.decode(payload.removeprefix(b"\xef\xbb\xbf"))
    except RecursionError:
        raise _too_deep() from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise Refusal("malformed", f"send one JSON object in UTF-8: {error}") from None
    if not isinstance(fields, dict):
        raise Refusal("malformed", 'send a JSON object like {"id": "1", "type": "clock_in"}')
    if type(fields.get("id")) not in (str, int) or not 0 < len(str(fields["id"])) <= MAX_ID:
        raise Refusal("malformed", f"give the message an `id` of 1 to {MAX_ID} characters")
    return fields


def _too_deep() -> Refusal:
    return Refusal("too_deep", f"a message may nest {MAX_DEPTH} levels deep")


def check_depth(value: object, levels: int = MAX_DEPTH) -> None:
    if isinstance(value, dict | list):
        if not levels:
            raise _too_deep()
        for each in value.values() if isinstance(value, dict) else value:
            check_depth(each, levels - 1)


def parse(kind: type[Message], fields: dict[str, Any]) -> Message:
    try:
        return kind.model_validate(fields)
    except ValidationError as error:
        faults = (
            f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors()[:5]
        )
        raise Refusal("invalid", "; ".join(faults).replace("Value error, ", "")[:1000]) from None


Role = Literal["worker", "station", "supervisor"]
