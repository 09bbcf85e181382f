"""Sparkplug B, plain MQTT, and what all feeds share."""

import json
import signal

import pytest

from adapters.connections import Signals
from adapters.feeds.mapping import StationMap
from adapters.feeds.readings import CountReading
from adapters.sparkplug.edge import Edge
from adapters.sparkplug.payload import Payload
from daemon.handlers.counts import book_reading
from tests.support.plants import stamp
from tests.support.servers import Peer, until
from tests.support.terminal import Terminal

SPARKPLUG = """[sparkplug.stations.A]
group = "Hall 1"
node = "Edge"
device = "Press"
state = "State"
states = "packml"
good = "Good"
"""
PLAIN = """[mqtt]
prefix = "acme/gyor"
[mqtt.stations.A]
topic = "machines/a"
state = "status.run"
states = {true = "busy", false = "idle"}
good = "parts"
silence_seconds = 2
"""


class Readings(list):
    read = list.append


def station_a(terminal):
    station = terminal.boss("status")["stations"]["A"]
    return station["state"], station["good"]


def test_the_npm_sparkplug_client_through_mosquitto(live, broker, stack, tmp_path):
    edge = stack.enter_context(Peer("sparkplug.js", tmp_path, url=broker.url))
    host = stack.enter_context(
        Terminal(broker.port, "STATE", topics=["floortwin"], prefix="spBv1.0")
    )
    daemon, terminal = live(SPARKPLUG)
    until(lambda: station_a(terminal) == ("idle", 0))
    births = edge.tell(set={"State": 6, "Good": 1})
    until(lambda: station_a(terminal) == ("busy", 3))
    edge.tell(lose=True, set={"Good": 5})
    until(lambda: edge.tell() > births and station_a(terminal) == ("busy", 7))
    edge.tell(die=True)
    assert "Edge/Press is offline" in until(lambda: terminal.alert("feed:A"))
    edge.stop(signal.SIGKILL)
    until(lambda: "Edge is offline" in terminal.alert("feed:A"))
    daemon.stop()
    until(lambda: len(host.heard) == 2)
    (_, born), (_, gone) = host.heard
    assert born["online"] and gone == {"online": False, "timestamp": born["timestamp"]}


def metrics(seq=0, **values):
    payload = Payload(seq=seq)
    for name, value in values.items():
        payload.metrics.add(name=name, datatype=3, int_value=value)
    return payload


def test_sparkplug_reorders_ignores_history_and_an_old_death():
    readings, asked = Readings(), []
    edge = Edge("G/N", lambda: asked.append(1), 0)
    edge.stations[None] = [StationMap("A", Signals(state="State", states="packml"), readings)]
    edge.receive("NBIRTH", None, metrics(254, bdSeq=8, State=4), 0)
    edge.receive("NDATA", None, metrics(0, State=9), 0)
    edge.receive("NDATA", None, metrics(255, State=6), 0)
    old = metrics(1, State=4)
    old.metrics[0].is_historical = True
    edge.receive("NDATA", None, old, 0)
    edge.receive("NDEATH", None, metrics(bdSeq=7), 0)
    assert [each.state for each in readings] == ["unknown", "idle", "busy", "down"] and not asked
    edge.receive("NDATA", None, metrics(2, Unheard=1), 0)
    assert readings[-1].state == "unknown" and asked


def test_plain_mqtt_under_a_prefix(live, broker, stack):
    terminal = stack.enter_context(Terminal(broker.port, prefix="acme/gyor"))

    def report(run, parts, retain=False):
        message = json.dumps({"status": {"run": run}, "parts": parts})
        terminal.client.publish("machines/a", message, 1, retain).wait_for_publish()

    report(True, 40, retain=True)
    live(PLAIN)
    assert "nothing came" in until(lambda: terminal.alert("feed:A"))
    assert station_a(terminal) == ("unknown", 0)
    report(False, 42)
    until(lambda: station_a(terminal) == ("idle", 2))
    until(lambda: station_a(terminal) == ("unknown", 2))
    assert terminal.ask("worker", "Ana", "clock_in", at=stamp(0))["ok"]


@pytest.mark.parametrize(
    ("states", "value", "mode", "expected"),
    [
        ("packml", "Execute", 3, "busy"),
        ("packml", 11.0, 3, "down"),
        ("machinery", "i=5007", 3, "idle"),
        ("machinery", "Out of service", "Setup", "down"),
        ("machinery", 3, "Setup", "setup"),
        ({"7": "setup"}, 7, 0, "setup"),
        ({"7": "setup"}, 8, 0, "unknown"),
    ],
)
def test_state_maps(states, value, mode, expected):
    readings = Readings()
    station = StationMap("A", Signals(state="s", mode="m", states=states), readings)
    station.take_value("state", value)
    station.take_value("mode", mode)
    assert readings[-1].state == expected


@pytest.mark.parametrize("counts", ["machine", "worker"])
@pytest.mark.parametrize("machine_first", [True, False])
def test_a_piece_that_machine_and_worker_report_is_counted_once(local, machine_first, counts):
    feed = f'[mqtt.stations.B1]\ntopic = "b"\ngood = "n"\ncounts = "{counts}"'
    d = local(feed, rule="quota", orders="order,product,quantity | O1,Q,9")

    def tick(value):
        with d.controller.recording("feed") as desk:
            book_reading(desk, CountReading("B1", "good", value))

    tick(10)
    first, second = d.take("Ana"), d.take("Ben")
    d.begin("Ana", first), d.worker("Ben", "arrived", job=second, station="B1")
    if machine_first:
        tick(11)
    assert d.worker("Ana", "finished", 5, job=first, station="B1")["done"]
    tick(11)
    assert (d.state.finished, d.state.stations["B1"].good, list(d.state.jobs)) == (1, 1, [second])
