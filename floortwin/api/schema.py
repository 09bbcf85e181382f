"""`schema`: the JSON Schema of all that programs exchange with floortwin.

The whole document is a catalogue, which sets no condition itself. A part of it is a schema that a
validator can use as it is, with just the definitions that it needs. A part is named for a family,
such as `replies`, or for one member of a family, such as `replies.next_job`.
"""

from collections.abc import Iterator

from twin.errors import InputError, bad_input, suggest
from twin.protocol.schema import Schema, protocol_schema
from twin.results.schema import result_schemas

REFERENCE_PREFIX = "#/$defs/"


def whole_schema() -> Schema:
    """Make the catalogue of requests, replies, notices, published topics and results."""
    document = protocol_schema()
    results = result_schemas()
    protocol_definitions = document.pop("$defs")
    document["title"] = "The MQTT protocol of floortwin, and the results of its commands"
    document["results"] = results.by_command
    document["$defs"] = protocol_definitions | results.definitions
    return document


def schema_part(name: str) -> Schema:
    """Make the schema of one part. An unknown name is bad input."""
    document = whole_schema()
    parts = _parts(document)
    if name not in parts:
        raise _unknown_name(name, list(parts))
    return {
        "$schema": document["$schema"],
        "title": f"floortwin: {name}",
        **parts[name],
        "$defs": _definitions_used(parts[name], document["$defs"]),
    }


def _parts(document: Schema) -> dict[str, Schema]:
    families = {
        "requests": _by_message_type(document, "request"),
        "replies": _by_message_type(document, "reply"),
        "results": document["results"],
    }
    parts = {"notices": document["notice"], "alerts": document["topics"]["alerts"]}
    for family, members in families.items():
        parts[family] = {"anyOf": list(members.values())}
        for member, schema in members.items():
            parts[f"{family}.{member}"] = schema
    return parts


def _by_message_type(document: Schema, side: str) -> dict[str, Schema]:
    """For each type of message, the forms that its request or reply has in any flow and role."""
    forms: dict[str, list[Schema]] = {}
    for roles in document["messages"].values():
        for messages in roles.values():
            for message_type, message in messages.items():
                known = forms.setdefault(message_type, [])
                if message[side] not in known:
                    known.append(message[side])
    return {message_type: {"anyOf": known} for message_type, known in forms.items()}


def _definitions_used(schema: Schema, definitions: dict[str, Schema]) -> dict[str, Schema]:
    """The definitions that a schema refers to, directly or through others."""
    used: dict[str, Schema] = {}
    to_visit = list(_references(schema))
    while to_visit:
        name = to_visit.pop()
        if name not in used:
            used[name] = definitions[name]
            to_visit.extend(_references(definitions[name]))
    return dict(sorted(used.items()))


def _references(value: object) -> Iterator[str]:
    if isinstance(value, list):
        for item in value:
            yield from _references(item)
    elif isinstance(value, dict):
        if "$ref" in value:
            yield value["$ref"].removeprefix(REFERENCE_PREFIX)
        yield from _references(list(value.values()))


def _unknown_name(name: str, known: list[str]) -> InputError:
    def members(family: str) -> str:
        prefix = f"{family}."
        return ", ".join(part.removeprefix(prefix) for part in known if part.startswith(prefix))

    families = ", ".join(part for part in known if "." not in part)
    choices = (
        f"Choose from {families};"
        f" or results.NAME with one of {members('results')};"
        f" or requests.NAME or replies.NAME with one of {members('requests')}"
    )
    return bad_input("schema", f"it has no part {name!r}", suggest(name, known, choices))
