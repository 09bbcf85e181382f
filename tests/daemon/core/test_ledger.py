"""Each message is carried out once, and `ok` means that it is stored."""

import json

import pytest

from adapters.store.database import StoreError
from daemon.core import ledger
from daemon.core.inbound import InboundMessage
from daemon.core.ledger import CROWD
from daemon.handlers import orders
from tests.support.local import code
from tests.support.plants import MONDAY, stamp
from tests.support.servers import until

ORDER = {"id": 7, "type": "add_order", "order": "N", "product": "P", "quantity": 2}
TWO_PRODUCTS = "order,product,quantity | O1,P,10 | O2,Q,10"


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
    past = {"expires": "2001-01-01T00:00:00Z"}
    future = {"expires": "2999-01-01T00:00:00Z"}
    assert code(d.send("supervisor", "Sue", ORDER | past)) == "expired"
    assert "N" not in d.state.orders
    assert d.send("supervisor", "Sue", ORDER | future)["added"]
    assert d.send("supervisor", "Sue", ORDER | past)["added"]


def test_a_fault_in_a_handler_undoes_what_it_had_begun(d, monkeypatch):
    def half_done(context, *arguments):
        set_terms(context, *arguments)
        raise RuntimeError

    job = d.take("Ana")
    set_terms = orders.set_terms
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


def test_a_full_disk_gives_errors_and_an_alert_and_never_an_ok(local):
    d = local(rule="quota")
    d.journal.database.connection.exec_driver_sql("PRAGMA max_page_count=1")
    for number in range(500):
        order = {"order": f"N{number}" + "x" * 200, "product": "P", "quantity": 1}
        if not (reply := d.boss("add_order", **order))["ok"]:
            break
    assert code(reply) == "storage_failed"
    assert len(d.state.orders) == number + 1 and d.controller.transient.alerts
    assert until(lambda: d.boss("add_order", **order).get("added"))
    assert "storage" in d.alerts


def test_a_deleted_database_is_noticed(local, tmp_path):
    d = local(rule="quota")
    (tmp_path / "journal.db").unlink()
    assert code(d.worker("Ana", "clock_in")) == "storage_failed"
    status = d.boss("status")
    assert not status["workers"]["Ana"]["present"] and status["alerts"][0]["code"] == "storage"


def rule_among(d, worker, waiting):
    """The rule that answers the worker's `next_job` when so many messages wait, that one too."""
    d.worker(worker, "clock_in")
    messages = [("worker", worker, {"id": "ask", "type": "next_job"})]
    for number in range(waiting - 1):
        messages.append(("supervisor", "Sue", {"id": f"{worker} {number}", "type": "status"}))
    batch = [
        InboundMessage(role, name, json.dumps(fields).encode(), MONDAY)
        for role, name, fields in messages
    ]
    assert d.ledger.answer(batch, lambda: True) == waiting
    d.ledger.commit(batch)
    reply = json.loads(batch[0].reply)
    assert d.state.jobs[reply["job"]].worker == worker
    return reply["why"]["rule"]


def test_the_plain_rule_answers_a_crowd_and_the_look_ahead_returns_after_it(local):
    d = local(orders=TWO_PRODUCTS)
    assert rule_among(d, "Ana", CROWD + 1) == "quota"
    assert rule_among(d, "Ben", CROWD) == "lookahead"


def test_a_published_rule_stays_in_force_in_a_crowd(local):
    assert rule_among(local(rule="ajw", orders=TWO_PRODUCTS), "Ana", CROWD + 1) == "ajw"
