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


def test_a_flood_is_refused_until_the_daemons_clock_moves_and_others_go_on(local):
    d = local("[limits]\nburst = 5\nmessages_per_second = 0.1", rule="quota")
    d.worker("Ben", "clock_in")
    assert [d.worker("Ana", "clock_in")["ok"] for _ in range(7)] == [True] * 5 + [False] * 2
    assert d.worker("Ben", "next_job", 1)["job"]
    assert d.worker("Ana", "next_job")["job"]
