import json

import pytest

from floortwin.console.replies import show_reply
from twin.errors import Failure
from twin.protocol.replies.supervision import OvertimeReply

NEWER = {"id": "1", "ok": True, "shift": "T1", "end": None, "added_later": 3}


def test_json_keeps_the_keys_that_the_type_lacks(capsys):
    show_reply(NEWER, OvertimeReply, True, print)
    assert capsys.readouterr().out == json.dumps(NEWER) + "\n"


def test_people_get_the_reply_as_its_type():
    shown = []
    show_reply(NEWER, OvertimeReply, False, shown.append)
    assert shown == [OvertimeReply(shift="T1", end=None)]


def test_a_reply_that_does_not_fit_is_a_failure_that_names_the_remedy():
    with pytest.raises(Failure, match="same release"):
        show_reply({"id": "1", "ok": True}, OvertimeReply, False, print)
