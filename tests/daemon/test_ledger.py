"""Each message is carried out once, and `ok` means that it is stored."""

import json

import pytest

from adapters.store import journal
from adapters.store.database import StoreError
from daemon.core import ledger, stored_state
from daemon.core.inbound import InboundMessage
from daemon.handlers import orders
from floortwin.api.reporting import report_of
from tests.support.local import code
from tests.support.plants import stamp

ORDER = {"id": 7, "type": "add_order", "order": "N", "product": "P", "quantity": 2}


@pytest.fixture
def d(local):
    return local(rule="quota")


def test_ok_does_not_leave_when_the_database_is_back_right_after_a_failed_commit(d, monkeypatch):
    def fail_once(*_):
        monkeypatch.delattr(d.journal, "append")
        raise StoreError("The disk is full.")

    monkeypatch.setattr(ledger, "FIRST_RETRY_SECONDS", 0)
    d.journal.append = fail_once
    assert code(d.send("supervisor", "Sue", ORDER)) == "storage_failed"
    assert "N" not in d.state.orders
    assert d.send("supervisor", "Sue", ORDER)["added"]
    assert "N" in d.journal.recover()[0].orders


def test_a_reused_id_is_refused_with_an_alert_also_after_a_restart(d, local):
    first = d.send("supervisor", "Sue", ORDER)
    d = local(rule="quota")
    respelt = dict(reversed(ORDER.items())) | {"quantity": 2.0, "at": stamp(5)}
    assert d.send("supervisor", "Sue", respelt) == first and not d.alerts
    for other in ({"order": "M"}, {"type": "status"}):
        assert code(d.send("supervisor", "Sue", ORDER | other)) == "id_reused"
    assert "M" not in d.state.orders and "id_reused:Sue" in d.journal.recover()[0].alerts


def test_a_reused_id_is_noticed_within_one_batch(d):
    payloads = [json.dumps(ORDER | {"order": name}).encode() for name in "NNM"]
    batch = [InboundMessage("supervisor", "Sue", each, 0.0) for each in payloads]
    d.ledger.answer(batch, lambda: True)
    assert [json.loads(each.reply)["ok"] for each in batch] == [True, True, False]


def test_the_id_of_a_query_swallows_no_other_message(d):
    d.send("supervisor", "Sue", {"id": 7, "type": "status"})
    assert d.send("supervisor", "Sue", ORDER)["added"]


def test_an_expired_message_is_not_carried_out_and_a_repeat_keeps_its_reply(d):
    past, future = {"expires": "2001-01-01T00:00:00Z"}, {"expires": "2999-01-01T00:00:00Z"}
    assert code(d.send("supervisor", "Sue", ORDER | past)) == "expired"
    assert "N" not in d.state.orders
    assert d.send("supervisor", "Sue", ORDER | future)["added"]
    assert d.send("supervisor", "Sue", ORDER | past)["added"]


def test_a_fault_in_a_handler_undoes_what_it_had_begun(d, monkeypatch):
    def half_done(context, *arguments):
        set_terms(context, *arguments)
        raise RuntimeError

    job, set_terms = d.take("Ana"), orders.set_terms
    monkeypatch.setattr(orders, "set_terms", half_done)
    assert code(d.send("supervisor", "Sue", ORDER)) == "internal"
    assert list(d.state.orders) == ["O1"] and d.state.workers["Ana"].job == job
    assert d.ledger.faults == 1


def test_undo_goes_back_to_what_is_stored(d):
    d.take("Ana")
    stored = d.state.copy()
    with d.controller.recording("feed") as context:
        context.raise_alert("feed", "A", "never stored")
    d.ledger.undo()
    assert d.state == stored and not d.controller.entries
    assert d.take("Ben") == "O1.2" and d.journal.recover()[0] == d.state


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


def test_a_schedule_is_journalled_packed_and_comes_back_exactly(local):
    d = local("[replan]\nseconds = 0.05", "queued", orders="order,product,quantity | O1,P,2000")
    d.boss("replan")
    d.replan()
    size = "SELECT max(length(events) + length(schedules)) FROM entries"
    stored = d.journal.database.connection.exec_driver_sql(size).scalar()
    assert stored < len(json.dumps(d.boss("schedule")["operations"])) / 4
    assert d.journal.recover()[0].plan == d.state.plan


def test_a_report_starts_from_a_snapshot_before_its_range(local, monkeypatch, tmp_path):
    monkeypatch.setattr(stored_state, "SNAPSHOT_EVERY", 5)
    monkeypatch.setattr(journal, "CHECKPOINT_EVERY", 15)
    d = local(rule="quota")
    for _ in range(8):
        job = d.take("Ana")
        d.do_step("Ana", job, 10)
        d.do_step("Ana", job, 20)
    arguments = str(tmp_path / "journal.db"), None, stamp(125), stamp(185)
    whole = report_of(*arguments)
    connection = d.journal.database.connection
    connection.exec_driver_sql("UPDATE entries SET events = 'unreadable' WHERE seq < 15")
    connection.commit()
    assert report_of(*arguments) == whole and whole["finished"] == 2
