"""Replies and notices on their way to JSON and back."""

import json

import msgspec
import pytest

from twin.protocol.notices import PostNotice, WithdrawnNotice
from twin.protocol.replies.base import EmptyReply
from twin.protocol.replies.status import StatusReply
from twin.protocol.replies.sublots import Post
from twin.protocol.replies.supervision import DowntimeReply
from twin.protocol.requests import Refusal
from twin.protocol.wire import encode_notice, encode_reply, read_notice, read_reply


def test_a_reply_without_fields_has_only_its_id_and_ok():
    assert encode_reply(1, EmptyReply()) == '{"id":1,"ok":true}'


def test_an_unset_field_is_absent_and_none_is_null():
    written = encode_reply("a", DowntimeReply("A", end=None))
    assert written == '{"id":"a","ok":true,"station":"A","end":null}'


def test_a_refusal_is_raised_again_by_its_reader():
    fields = json.loads(encode_reply(None, Refusal("busy", "later")))
    assert fields == {"id": None, "ok": False, "error": {"code": "busy", "message": "later"}}
    with pytest.raises(Refusal) as raised:
        read_reply(fields, EmptyReply)
    assert (raised.value.code, raised.value.message) == ("busy", "later")


def test_further_keys_from_a_newer_daemon_are_passed_over(local):
    fields = local().boss("status")
    known = read_reply(fields, StatusReply)
    fields["areas"] = {}
    fields["orders"]["O1"]["batch"] = "H7"
    fields["stations"]["A"]["oee"]["loading"] = 0.5
    assert read_reply(fields, StatusReply) == known


@pytest.mark.parametrize(
    "notice",
    [
        WithdrawnNotice("O1.1", "it is scrap"),
        PostNotice.of(Post(job=None, reason="none", stations=[], mode="team", mates=[], tasks=[])),
    ],
)
def test_a_notice_is_read_back_as_it_was_written(notice):
    fields = json.loads(encode_notice("notice-1-0", notice))
    head = {"id": "notice-1-0", "ok": True, "notice": True}
    assert fields == head | msgspec.to_builtins(notice)
    assert read_notice(fields) == notice


def test_a_notice_of_an_unknown_type_is_read_as_none():
    assert read_notice({"id": "n", "ok": True, "notice": True, "type": "quarantined"}) is None
