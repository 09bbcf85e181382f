"""Bad messages, and senders who overstep."""

import pytest

from tests.support.local import code


@pytest.mark.parametrize(
    ("payload", "error"),
    [
        (b"", "malformed"),
        (b"\xff\xfe", "malformed"),
        (b"[1]", "malformed"),
        (b'{"type": "clock_in"}', "malformed"),
        (b'{"id": "1"}', "malformed"),
        (b'{"id": "1", "type": "dance"}', "unknown_type"),
        (b'{"id": "1", "type": "clock_in", "at": "noon"}', "invalid"),
        (b'{"id": "1", "type": "started", "job": 5}', "invalid"),
        (b'{"id": "1", "type": "next_station", "job": "none"}', "unknown_job"),
        (
            b'{"id": "1", "type": "add_order", "order": "X", "product": "P", "quantity": 1}',
            "forbidden",
        ),
        (b'{"id": "1", "type": "clock_in", "x": "%s"}' % (b"a" * 70_000), "too_large"),
        (b'{"id": "1", "type": "clock_in", "x": %s}' % (b"[" * 9 + b"]" * 9), "too_deep"),
        (b'{"id": "1", "x": %s}' % (b"[" * 30_000 + b"]" * 30_000), "too_deep"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_message_is_refused_and_changes_nothing(local, payload, error):
    d = local(rule="quota")
    d.worker("Ben", "clock_in")
    before = d.state.copy()
    assert code(d.send("worker", "Ana", payload)) == error
    assert d.state == before


def test_who_speaks_is_taken_from_the_topic(local):
    d = local(rule="quota")
    job = d.take("Ana")
    assert code(d.worker("Ben", "scrapped", job=job, worker="Ana")) == "not_your_job"
    assert code(d.worker("Mallory", "clock_in")) == "unknown_worker"
    assert code(d.station("Ana", "down")) == "unknown_station"


def test_a_schedule_may_be_large_and_the_refusal_of_a_large_message_names_it(local):
    d = local(flow="queued")
    padding = b" " * 100_000
    schedule = b'{"id":"s","type":"set_schedule","operations":[["O1/1.1","A"]%b]}'
    assert d.send("supervisor", "Sue", schedule % padding)["operations"] == 1
    for role, name, payload in (
        ("supervisor", "Sue", schedule % (padding * 100)),
        ("station", "A", schedule % padding),
        ("supervisor", "Sue", b'{"type":"status"%b,"id":"s"}' % padding),
    ):
        reply = d.send(role, name, payload)
        assert (code(reply), reply["id"]) == ("too_large", "s")
