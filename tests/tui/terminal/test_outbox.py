"""A key that has no reply is kept on disk."""

import json

from tui.terminal.outbox import Outbox
from twin.protocol.instructions import WorkerMessage


def test_a_message_is_kept_as_the_json_that_is_sent(tmp_path):
    path = tmp_path / "outbox.json"
    message = WorkerMessage(id="1", type="scrapped", job="O1/1.1", quantity=2)
    Outbox(path).put(message)
    on_disk = {"id": "1", "type": "scrapped", "job": "O1/1.1", "quantity": 2}
    assert json.loads(path.read_text()) == on_disk
    assert Outbox(path).message == message


def test_a_broken_file_is_an_empty_outbox(tmp_path):
    path = tmp_path / "outbox.json"
    path.write_text('{"id": ')
    assert Outbox(path).message is None
