"""The whole protocol as one JSON Schema (draft 2020-12), made from the types that the code uses.

The document is a catalogue and sets no condition itself. To check one message, take the
schema under `messages/<flow>/<role>/<type>/request` or `.../reply`, under `notice`, or under
`topics/<name>`, together with the document's `$defs`.
"""

from collections.abc import Iterable
from typing import Any, get_args

import msgspec
from pydantic.json_schema import models_json_schema

from twin.protocol.message_types import MESSAGE_TYPES, MessageType
from twin.protocol.notices import Notice, PublishedAlert
from twin.protocol.replies.base import RefusalReply

Schema = dict[str, Any]

_REQUEST_PREFIX = "request."
"""Keeps the names of requests apart from those of replies."""


def protocol_schema() -> Schema:
    """The JSON Schema of all requests, replies, notices and published topics."""
    messages = {
        flow: {role: _messages_of_role(types) for role, types in roles.items()}
        for flow, roles in MESSAGE_TYPES.items()
    }
    notice = {
        "anyOf": [_reference(notice_type) for notice_type in get_args(Notice)],
        **_with_keys(id={"type": "string"}, ok={"const": True}, notice={"const": True}),
    }
    topics = {
        "online": {"type": "boolean", "description": "Retained: whether the daemon answers."},
        "alerts": _reference(PublishedAlert),
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "The MQTT protocol of floortwin",
        "messages": messages,
        "notice": notice,
        "topics": topics,
        "$defs": _definitions(),
    }


def _messages_of_role(types: dict[str, MessageType]) -> Schema:
    return {name: _message(name, message_type) for name, message_type in types.items()}


def _message(name: str, message_type: MessageType) -> Schema:
    """The schemas of one message and of its reply."""
    request = {
        "$ref": f"#/$defs/{_REQUEST_PREFIX}{message_type.request.__name__}",
        **_with_keys(id={"type": ["string", "integer"]}, type={"const": name}),
    }
    accepted = {
        "anyOf": [_reference(reply_type) for reply_type in message_type.replies],
        **_with_keys(id={"type": ["string", "integer"]}, ok={"const": True}),
    }
    return {
        "query": message_type.query,
        "request": request,
        "reply": {"anyOf": [accepted, {"$ref": "#/$defs/Refusal"}]},
    }


def _with_keys(**keys: Schema) -> Schema:
    """The schema of an object that has at least these keys."""
    return {"type": "object", "properties": keys, "required": list(keys)}


def _reference(struct: type) -> Schema:
    return {"$ref": f"#/$defs/{struct.__name__}"}


def _definitions() -> Schema:
    message_types = [
        message_type
        for roles in MESSAGE_TYPES.values()
        for types in roles.values()
        for message_type in types.values()
    ]
    replies = [reply for message_type in message_types for reply in message_type.replies]
    structs = [*replies, RefusalReply, *get_args(Notice), PublishedAlert]
    _, definitions = msgspec.json.schema_components(structs)
    # The id of a message that cannot be read comes back as it was sent, or as null.
    refusal = _reference(RefusalReply) | _with_keys(id={}, ok={"const": False})
    return _request_definitions(message_types) | definitions | {"Refusal": refusal}


def _request_definitions(message_types: Iterable[MessageType]) -> Schema:
    models = dict.fromkeys(message_type.request for message_type in message_types)
    _, document = models_json_schema(
        [(model, "validation") for model in models],
        ref_template=f"#/$defs/{_REQUEST_PREFIX}{{model}}",
    )
    return {_REQUEST_PREFIX + name: schema for name, schema in document["$defs"].items()}
