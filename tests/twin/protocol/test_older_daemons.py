"""A client can read what a daemon of release 1 replies."""

import json

import pytest

from tests.release1 import tour
from twin.protocol.message_types import MESSAGE_TYPES
from twin.protocol.replies.status import StatusReply
from twin.protocol.wire import encode_reply, read_reply

CAPTURED = json.loads((tour.HERE / "captured.json").read_text())
FLOW_OF_PLANT = {"carried": "carried", "queued": "queued", "crewed": "queued"}


@pytest.mark.parametrize("plant", tour.PLANTS)
def test_every_reply_of_release_1_fits_a_type_of_its_message(plant):
    message_types = MESSAGE_TYPES[FLOW_OF_PLANT[plant]]
    conversation = zip(tour.script(plant), CAPTURED[plant]["replies"], strict=True)
    for (role, _, message), reply in conversation:
        if reply["ok"]:
            reply_types = message_types[role][message["type"]].replies
            assert isinstance(read_reply(reply, *reply_types), reply_types)


@pytest.mark.parametrize("plant", tour.PLANTS)
def test_counts_that_release_1_did_not_send_are_zero(plant):
    order = read_reply(CAPTURED[plant]["status"], StatusReply).orders["O1"]
    assert (order.written_off, order.guessed) == (0, 0)


def test_a_field_at_its_default_is_still_sent_in_its_place():
    status = read_reply(CAPTURED["carried"]["status"], StatusReply)
    keys = list(json.loads(encode_reply(1, status))["orders"]["O1"])
    assert keys[keys.index("running") :][:4] == ["running", "written_off", "guessed", "status"]
