"""The Sparkplug host, against a client that shares no code with it."""

import signal

from tests.support.feeds import station_a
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
