"""Machines on plain MQTT topics."""

import json

import pytest

from adapters.feeds.plain import field_at
from tests.support.feeds import station_a
from tests.support.plants import stamp
from tests.support.servers import until
from tests.support.terminal import Terminal

PLAIN = """[mqtt]
prefix = "acme/gyor"
[mqtt.stations.A]
topic = "machines/a"
state = "status.run"
states = {true = "busy", false = "idle"}
good = "parts"
silence_seconds = 2
"""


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
    ("path", "expected"),
    [("a.b", 1), ("axes.1.on", True), ("axes.2.on", None), ("a.b.c", None), ("", "whole")],
)
def test_fields_are_found_by_dotted_paths(path, expected):
    message = {"a.b": 1, "axes": [{}, {"on": True}]} if path else "whole"
    assert field_at(message, path) == expected
