"""The first checks on a message's bytes, before its type is known: size, JSON, id and depth."""

import hashlib
import re
from typing import Any

import msgspec

from twin.protocol.fields import whole_as_int
from twin.protocol.requests import MessageId, Refusal

MAX_BYTES = 64 * 1024
MAX_SCHEDULE_BYTES = 8 * 1024 * 1024
"""The limit for a supervisor's `set_schedule`."""
MAX_DEPTH = 8
MAX_ID = 128
"""Characters."""

_END_BYTES = 2048
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_ID = re.compile(rb'"id"\s*:\s*("[^"\\]{1,128}"|\d{1,18}\b)')
_SET_SCHEDULE = re.compile(rb'"type"\s*:\s*"set_schedule"')
_NOT_IN_DIGEST = ("id", "at", "expires")


def envelope(payload: bytes, role: str) -> dict[str, Any]:
    """The JSON object in `payload`. It is refused if it is too large, no object, or has no id."""
    _check_size(payload, role)
    try:
        fields = msgspec.json.decode(payload.removeprefix(_BYTE_ORDER_MARK))
    except RecursionError:
        raise _too_deep() from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise Refusal("malformed", f"send one JSON object in UTF-8: {error}") from None
    if not isinstance(fields, dict):
        raise Refusal("malformed", 'send a JSON object like {"id": "1", "type": "clock_in"}')
    message_id = fields.get("id")
    # Not isinstance, which would take true and false for numbers.
    if type(message_id) not in (str, int) or not 0 < len(str(message_id)) <= MAX_ID:
        raise Refusal("malformed", f"give the message an `id` of 1 to {MAX_ID} characters")
    return fields


def _check_size(payload: bytes, role: str) -> None:
    if len(payload) <= MAX_BYTES:
        return
    is_schedule = role == "supervisor" and _SET_SCHEDULE.search(_both_ends(payload))
    limit = MAX_SCHEDULE_BYTES if is_schedule else MAX_BYTES
    if len(payload) > limit:
        raise Refusal("too_large", f"this message may have {limit} bytes, not {len(payload)}")


def _both_ends(payload: bytes) -> bytes:
    """The start and the end of a large message, which is where its small fields stand."""
    return payload[:_END_BYTES] + payload[-_END_BYTES:]


def salvaged_id(payload: bytes) -> MessageId | None:
    """The id of a message that is too large to read, so that its sender sees the refusal."""
    match = _ID.search(_both_ends(payload))
    if match is None:
        return None
    try:
        message_id: MessageId = msgspec.json.decode(match[1])
    except (msgspec.DecodeError, UnicodeError):
        return None
    return message_id


def check_depth(value: object, levels: int = MAX_DEPTH) -> None:
    """Refuse a value whose objects and lists nest more than `levels` deep."""
    if not isinstance(value, dict | list):
        return
    if levels == 0:
        raise _too_deep()
    members = value.values() if isinstance(value, dict) else value
    for member in members:
        check_depth(member, levels - 1)


def _too_deep() -> Refusal:
    return Refusal("too_deep", f"a message may nest {MAX_DEPTH} levels deep")


def digest(fields: dict[str, Any]) -> str:
    """A checksum that tells the repeat of a message from another message with the same id.

    A repeat may differ in its times, in the order of its keys, and in writing 12 as 12.0.
    """
    content = {key: value for key, value in fields.items() if key not in _NOT_IN_DIGEST}
    encoded = msgspec.json.encode(_canonical(content))
    return hashlib.blake2b(encoded, digest_size=8).hexdigest()


def _canonical(value: object) -> object:
    if isinstance(value, dict):
        return {key: _canonical(member) for key, member in sorted(value.items())}
    if isinstance(value, list):
        return [_canonical(member) for member in value]
    return whole_as_int(value)
