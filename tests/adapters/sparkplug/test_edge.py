"""The session and the sequence of one edge node."""

from adapters.connections import Signals
from adapters.feeds.mapping import StationMap
from adapters.sparkplug.edge import Edge
from adapters.sparkplug.payload import Payload
from tests.support.feeds import Readings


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
