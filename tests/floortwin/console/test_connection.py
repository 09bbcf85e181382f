"""A change that its sender gave up on is never carried out later."""

import asyncio
import json
import signal
import time
from types import SimpleNamespace

import pytest

from adapters.mqtt import client as client_module
from adapters.mqtt.address import Broker
from adapters.mqtt.client import Client, NoReply, Unanswered
from daemon.core.routes import ROUTES
from tests.support.servers import floortwin, until
from tests.support.terminal import Terminal
from twin.protocol.message_types import SUPERVISOR_QUERIES

QUICK = "[replan]\nseconds = 0.1"


def supervisor(broker):
    return Client(Broker("127.0.0.1", broker.port), "floortwin", "test", "supervisor", "Sue")


def status_of_the_order(terminal):
    return terminal.boss("status")["orders"]["O1"]["status"]


def test_the_client_knows_which_messages_change_nothing():
    routes = [each for roles in ROUTES.values() for each in roles["supervisor"].items()]
    assert {kind for kind, route in routes if route.query} == SUPERVISOR_QUERIES


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL, signal.SIGSTOP], ids=str)
def test_a_command_that_failed_is_not_carried_out_when_the_daemon_is_back(live, broker, how):
    daemon, terminal = live(QUICK)
    daemon.process.send_signal(how)
    try:
        if how != signal.SIGSTOP:
            daemon.process.wait()
        where = "--broker", broker.url, "--plant", "test", "--timeout", 1
        said = floortwin("order", "cancel", "O1", *where, status=1)
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    if how != signal.SIGSTOP:
        daemon.start()
        daemon.ready()
    assert status_of_the_order(terminal) == "open"
    assert "Nothing was changed" in said


async def test_a_change_that_was_on_its_way_when_the_daemon_died_expires(live, broker, stack):
    daemon, terminal = live(QUICK)
    listener = stack.enter_context(Terminal(broker.port, topics=["supervisor/Sue/out"]))
    async with supervisor(broker) as client:
        publish = client.link.publish

        def publish_to_a_dead_daemon(topic, payload):
            if json.loads(payload)["type"] == "cancel_order":
                daemon.stop(signal.SIGKILL)
            publish(topic, payload)

        client.link.publish = publish_to_a_dead_daemon
        with pytest.raises(Unanswered, match="not known whether it was carried out"):
            await client.ask("cancel_order", 3, order="O1")
    daemon.start()
    daemon.ready()
    (refusal,) = until(lambda: [reply for _, reply in listener.heard if not reply["ok"]][:1])
    assert (refusal["error"]["code"], status_of_the_order(terminal)) == ("expired", "open")


@pytest.mark.parametrize(
    ("minutes_ahead", "status"), [(-5, "held"), (5, "held"), (-60, "open")], ids=str
)
async def test_clocks_may_differ_by_minutes(live, broker, monkeypatch, minutes_ahead, status):
    _, terminal = live(QUICK)
    wrong_clock = SimpleNamespace(time=lambda: time.time() + 60 * minutes_ahead)
    monkeypatch.setattr(client_module, "time", wrong_clock)
    async with supervisor(broker) as client:
        if status == "held":
            assert (await client.ask("hold_order", 30, order="O1"))["ok"]
        else:
            with pytest.raises(NoReply, match="clock is more than 15 minutes ahead"):
                await client.ask("hold_order", 30, order="O1")
    assert status_of_the_order(terminal) == status


async def test_a_workers_report_waits_for_the_daemon(live, broker):
    daemon, terminal = live(QUICK)
    daemon.stop()
    address = Broker("127.0.0.1", broker.port)
    async with Client(address, "floortwin", "test", "worker", "Ana") as client:
        sending = asyncio.create_task(client.send({"id": "1", "type": "clock_in"}, None))
        await client.link.subscribed.wait()
        daemon.start()
        assert (await sending)["shift"] == "T1"
    assert terminal.boss("status")["workers"]["Ana"]["present"]
