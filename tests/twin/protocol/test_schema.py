"""The protocol's JSON Schema."""

import json
import re

from twin.protocol.message_types import MESSAGE_TYPES
from twin.protocol.schema import protocol_schema

SCHEMA = protocol_schema()


def test_every_type_of_message_has_a_schema():
    for flow, roles in MESSAGE_TYPES.items():
        for role, message_types in roles.items():
            assert list(SCHEMA["messages"][flow][role]) == list(message_types)


def test_every_reference_has_its_definition():
    names = re.findall(r'"#/\$defs/([^"]+)"', json.dumps(SCHEMA))
    assert names and set(names) <= SCHEMA["$defs"].keys()


def test_a_key_that_may_be_absent_is_not_required():
    assert SCHEMA["$defs"]["DowntimeReply"]["required"] == ["station"]


def test_keys_have_the_names_under_which_they_are_sent():
    assert "with" in SCHEMA["$defs"]["Post"]["properties"]
