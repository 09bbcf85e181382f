"""With many messages waiting, the plain rule answers in place of the look-ahead."""

import json

from daemon.core.inbound import InboundMessage
from daemon.core.ledger import CROWD
from tests.support.plants import MONDAY

TWO_PRODUCTS = "order,product,quantity | O1,P,10 | O2,Q,10"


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
