"""The feed of Sparkplug B edge nodes, for which the daemon is a host application.

A host must use a clean session, so it cannot share the daemon's durable connection. It says whether
it is online in a retained message on its STATE topic, which edge nodes may wait for. Its will says
that it is offline, with the same timestamp. `edge` follows the messages of each node.
"""

import asyncio
import json
import time
import uuid
from functools import partial

from google.protobuf.message import DecodeError

from adapters.connections import Sparkplug
from adapters.feeds.mapping import StationMap
from adapters.feeds.readings import Sink
from adapters.mqtt.address import Broker
from adapters.mqtt.link import Delivery, Link, Will
from adapters.sparkplug.edge import Edge
from adapters.sparkplug.payload import Payload, now_in_milliseconds, rebirth_request

NAMESPACE = "spBv1.0"
MAX_BYTES = 16 * 1024 * 1024
_EDGE_MESSAGE_TYPES = ("NBIRTH", "NDEATH", "NDATA", "DBIRTH", "DDEATH", "DDATA")
_WATCH_SECONDS = 0.2
_GOODBYE_SECONDS = 1
"""How long a host that stops waits for the broker to have its last STATE."""


class SparkplugHost:
    """Reads all stations under `[sparkplug.stations]`.

    In a `trial` it publishes no STATE, since a running daemon may be using the same host id.
    """

    def __init__(self, settings: Sparkplug, broker: Broker, sink: Sink, trial: bool) -> None:
        self._state_topic = f"{NAMESPACE}/STATE/{settings.host_id}"
        self._publishes_state = not trial
        self._state_timestamp = 0
        self._edges: dict[tuple[str, str], Edge] = {}
        """The edge nodes, by group and name."""
        for name, station in settings.stations.items():
            edge = self._edge_for(station.group, station.node)
            edge.stations.setdefault(station.device, []).append(StationMap(name, station, sink))
        edge_filters = [f"{NAMESPACE}/{group}/+/{node}/#" for group, node in self._edges]
        self._link = Link(
            broker,
            client_id=f"floortwin-host-{uuid.uuid4().hex[:8]}",
            filters=[self._state_topic, *edge_filters],
            on_message=self._received,
            on_subscribed=self._subscribed,
            will=None if trial else self._new_will,
        )

    def _edge_for(self, group: str, node: str) -> Edge:
        if (group, node) not in self._edges:
            ask_for_rebirth = partial(self._ask_for_rebirth, group, node)
            self._edges[group, node] = Edge(f"{group}/{node}", ask_for_rebirth, time.monotonic())
        return self._edges[group, node]

    async def run(self) -> None:
        link_task = asyncio.create_task(self._link.run())
        try:
            while not link_task.done():
                await asyncio.sleep(_WATCH_SECONDS)
                self._watch_edges()
            link_task.result()  # The link ends only by an error, and this raises it.
        finally:
            self._publish_state(online=False)
            self._publishes_state = False  # Or the host would contradict its own last word.
            await self._link.drain(_GOODBYE_SECONDS)
            link_task.cancel()

    def _watch_edges(self) -> None:
        for edge in self._edges.values():
            if self._link.trouble:
                edge.forget(self._link.trouble)
            else:
                edge.check_timeouts(time.monotonic())

    def _state_payload(self, online: bool) -> str:
        return json.dumps({"online": online, "timestamp": self._state_timestamp})

    def _new_will(self) -> Will:
        """Return the will of a new connection. Every STATE on that connection has its time."""
        self._state_timestamp = now_in_milliseconds()
        return Will(self._state_topic, self._state_payload(online=False))

    def _publish_state(self, online: bool) -> None:
        if self._publishes_state:
            self._link.publish(self._state_topic, self._state_payload(online), retain=True)

    def _subscribed(self) -> None:
        self._publish_state(online=True)
        for edge in self._edges.values():
            if self._link.connections > 1:
                edge.forget("the connection to the broker was cut")
            edge.request_rebirth(time.monotonic())

    def _ask_for_rebirth(self, group: str, node: str) -> None:
        self._link.publish(f"{NAMESPACE}/{group}/NCMD/{node}", rebirth_request(), qos=0)

    def _received(self, delivery: Delivery) -> None:
        if delivery.retained:
            return  # It is from before this connection, and says nothing about the present.
        if delivery.topic != self._state_topic:
            self._pass_to_edge(delivery)
        elif b"false" in delivery.payload:
            # The will of an earlier connection has come late, and calls this host offline.
            self._publish_state(online=True)

    def _pass_to_edge(self, delivery: Delivery) -> None:
        _, group, message_type, node, *rest = delivery.topic.split("/", 4)
        device = rest[0] if rest else None
        edge = self._edges.get((group, node))
        if edge is None or message_type not in _EDGE_MESSAGE_TYPES:
            return
        payload = _decode(delivery.payload)
        if payload is None:
            edge.forget(f"{edge.name} sent a {message_type} that cannot be read")
        else:
            edge.receive(message_type, device, payload, time.monotonic())


def _decode(data: bytes) -> object:
    """Return the `Payload` in a message, or None if it is too large or broken."""
    if len(data) > MAX_BYTES:
        return None
    try:
        return Payload.FromString(data)
    except DecodeError:
        return None
