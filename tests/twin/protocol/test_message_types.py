"""What the daemon really sends has the types that the protocol's table names, key for key."""

import json

import msgspec
import pytest

from tests.support.unruly import STATIONS, WORKERS, UnrulyFloor
from twin.protocol.message_types import MESSAGE_TYPES
from twin.protocol.requests import Refusal
from twin.protocol.wire import encode_notice, encode_reply, read_notice, read_reply

ACTS = 400
ACTS_BETWEEN_QUERIES = 20


class Floor(UnrulyFloor):
    def repeat(self):
        """A query that is repeated later gets a newer reply, so nothing is repeated here."""


def ask_everything(floor):
    """The messages that an unruly floor does not send by itself."""
    for name in WORKERS:
        floor.tell("worker", name, "my_work")
        floor.tell("worker", name, "my_work", station=floor.random.choice(STATIONS))
        floor.tell("worker", name, "next_job")
    floor.tell("worker", "Ana", "help")
    for query in ("ping", "status", "plant", "history", "learned", "schedule", "replan"):
        floor.tell("supervisor", "Sue", query)
    floor.tell("supervisor", "Sue", "status", parts=["plan", "orders"])
    floor.tell("supervisor", "Sue", "acknowledge", alert="help:Ana")


def ask_once(floor):
    """The messages that take long, or that would bring the floor to a stop."""
    late = {"order": "O9", "product": "Q", "quantity": 900, "due": "2027-01-04"}
    floor.tell("supervisor", "Sue", "import_orders", orders=[late])
    floor.daemon.replan()
    floor.tell("supervisor", "Sue", "status")
    floor.tell("supervisor", "Sue", "forecast")
    floor.tell("supervisor", "Sue", "what_if", changes=[{"type": "hold_order", "order": "O9"}])
    floor.tell("supervisor", "Sue", "front")
    floor.tell("supervisor", "Sue", "set_schedule", operations=[["O9/1.1", "B1"]])
    floor.tell("supervisor", "Sue", "pin", job="O9/1.1", cancel=True)
    floor.tell("supervisor", "Sue", "downtime", station="A")


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("kind", ["carried", "queued", "crewed", "real"])
def test_every_reply_is_read_as_its_type_and_written_back_unchanged(kind, seed, tmp_path):
    floor = Floor(kind, seed, tmp_path / "floor.db")
    for number in range(ACTS):
        floor.act()
        if number % ACTS_BETWEEN_QUERIES == 0:
            ask_everything(floor)
    ask_once(floor)
    floor.daemon.close()

    roles = MESSAGE_TYPES[floor.plant.settings.flow]
    for role, _, message, reply in floor.sent:
        # The replies that come from the background have no envelope here.
        sent = {"id": message["id"], "ok": True} | json.loads(msgspec.json.encode(reply))
        reply_types = roles[role][message["type"]].replies if sent["ok"] else ()
        try:
            typed = read_reply(sent, *reply_types)
        except Refusal as refusal:
            typed = refusal
        written = json.loads(encode_reply(message["id"], typed))
        assert written == sent, message
        if message["type"] != "status":  # Its parts come in the order in which they were asked.
            assert list(written) == list(sent), message


@pytest.mark.parametrize("kind", ["carried", "queued", "crewed"])
def test_every_notice_is_read_as_its_type(kind, tmp_path):
    floor = Floor(kind, 1, tmp_path / "floor.db")
    notices = []
    for _ in range(ACTS):
        floor.act()
        notices += [addressed.notice for addressed in floor.daemon.notices]
        floor.daemon.notices.clear()
    floor.daemon.close()
    assert notices
    for notice in notices:
        assert read_notice(json.loads(encode_notice("notice-1-0", notice))) == notice
