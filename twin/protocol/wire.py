"""Replies, notices and alerts as JSON: how the daemon writes them and a client reads them."""

import json
from collections.abc import Mapping
from typing import Any, TypeVar

import msgspec

from twin.protocol.notices import Notice, PublishedAlert
from twin.protocol.replies.base import ErrorDetail, RefusalReply, Reply
from twin.protocol.replies.status import StatusHead
from twin.protocol.requests import MessageId, Refusal

JsonObject = dict[str, Any]
"""A message, reply or notice as it came or will be sent, with keys that no type here knows."""

ReplyT = TypeVar("ReplyT", bound=Reply)

_encode = msgspec.json.Encoder().encode


class EncodedStatus(Reply):
    """A `StatusReply` whose parts are JSON already, so that many screens can share them."""

    head: StatusHead
    parts: Mapping[str, msgspec.Raw]


def encode_reply(message_id: MessageId | None, result: Reply | Refusal) -> str:
    """The JSON that answers a message. The id is None if the message had none."""
    if isinstance(result, Refusal):
        refusal = RefusalReply(ErrorDetail(result.code, result.message))
        return _merge({"id": message_id, "ok": False}, refusal)
    envelope = {"id": message_id, "ok": True}
    if isinstance(result, EncodedStatus):
        return _merge(envelope, result.head, result.parts)
    return _merge(envelope, result)


def encode_notice(notice_id: str, notice: Notice) -> str:
    """The JSON of a notice."""
    return _merge({"id": notice_id, "ok": True, "notice": True}, notice)


def encode_alert(alert: PublishedAlert) -> str:
    """The JSON of an alert. Unlike a reply, it is written in ASCII."""
    return json.dumps(msgspec.to_builtins(alert))


def _merge(*objects: object) -> str:
    """One JSON object with the keys of all `objects`, in their order."""
    without_braces = [_encode(part)[1:-1] for part in objects]
    members = b",".join(filter(None, without_braces))
    return f"{{{members.decode()}}}"


def read_reply(fields: JsonObject, *reply_types: type[ReplyT]) -> ReplyT:
    """A reply as the first of `reply_types` that fits it. Unknown keys are passed over.

    Raises Refusal if the reply is one, and msgspec.ValidationError if no type fits.
    """
    if refusal := refusal_in(fields):
        raise refusal
    for reply_type in reply_types[:-1]:
        try:
            return msgspec.convert(fields, reply_type)
        except msgspec.ValidationError:
            continue
    return msgspec.convert(fields, reply_types[-1])


def refusal_in(fields: JsonObject) -> Refusal | None:
    """The refusal that a reply tells of, or None if the message was carried out."""
    if "error" not in fields:
        return None
    error = msgspec.convert(fields, RefusalReply).error
    return Refusal(error.code, error.message)


def read_notice(fields: JsonObject) -> Notice | None:
    """A notice as its type, or None if it is of a type that only a newer daemon knows."""
    try:
        notice: Notice = msgspec.convert(fields, Notice)
    except msgspec.ValidationError:
        return None
    return notice
