"""Screens ask for the parts of `status` that they show, and share what was worked out."""

import pytest

from tests.support.local import code
from twin.protocol.replies.status import StatusReply
from twin.protocol.wire import read_reply


@pytest.mark.parametrize("flow", ["carried", "queued"])
def test_a_whole_status_has_the_type_that_the_protocol_names(local, flow):
    d = local("[replan]\nseconds = 0.05", flow)
    d.boss("replan")
    d.replan()
    status = read_reply(d.boss("status"), StatusReply)
    assert status.orders["O1"].status == "open" and "O1" in status.forecast.orders


def test_only_the_parts_that_are_asked_for_are_sent(local):
    d = local(rule="quota")
    status = d.boss("status", parts=["orders"])
    assert "orders" in status and "stations" not in status
    assert code(d.boss("status", parts=["weather"])) == "unknown_part"


def test_a_part_may_be_as_old_as_the_request_allows(local):
    d = local(rule="quota")
    d.boss("status")
    d.boss("hold_order", order="O1")
    assert d.boss("status", max_age=60)["orders"]["O1"]["status"] == "open"
    assert d.boss("status")["orders"]["O1"]["status"] == "held"
