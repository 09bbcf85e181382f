"""The host's own connection, with a clean session and its STATE."""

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

ROOT = "spBv1.0"
MAX_BYTES = 16 * 1024 * 1024
_KINDS = ("NBIRTH", "NDEATH", "NDATA", "DBIRTH", "DDEATH", "DDATA")


class SparkplugHost:
    """On `trial` it leaves STATE alone, which a running daemon may hold."""

    def __init__(self, settings: Sparkplug, broker: Broker, sink: Sink, trial: bool) -> None:
        self._topic, self._trial, self._born = f"{ROOT}/STATE/{settings.host_id}", trial, 0
        self._edges: dict[tuple[str, str], Edge] = {}
        for name, each in settings.stations.items():
            ask = partial(self._ask_for_rebirth, each.group, each.node)
            new = Edge(f"{each.group}/{each.node}", ask, time.monotonic())
            edge = self._edges.setdefault((each.group, each.node), new)
            edge.stations.setdefault(each.device, []).append(StationMap(name, each, sink))
        filters = [self._topic, *(f"{ROOT}/{group}/+/{node}/#" for group, node in self._edges)]
        self._link = Link(
            broker,
            f"floortwin-host-{uuid.uuid4().hex[:8]}",
            filters,
            self._received,
            on_subscribed=self._subscribed,
            will=None if trial else self._will,
        )

    async def run(self) -> None:
        link = asyncio.create_task(self._link.run())
        try:
            while not link.done():
                await asyncio.sleep(0.2)
                for edge in self._edges.values():
                    if self._link.trouble:
                        edge.forget(self._link.trouble)
                    else:
                        edge.watch(time.monotonic())
            link.result()
        finally:
            self._announce(online=False)
            self._trial = True  # Or our own farewell would be contradicted.
            await self._link.drain(1)
            link.cancel()

    def _state(self, online: bool) -> str:
        return json.dumps({"online": online, "timestamp": self._born})

    def _will(self) -> Will:
        self._born = now_in_milliseconds()
        return Will(self._topic, self._state(online=False))

    def _announce(self, online: bool) -> None:
        if not self._trial:
            self._link.publish(self._topic, self._state(online), retain=True)

    def _subscribed(self) -> None:
        self._announce(online=True)
        for edge in self._edges.values():
            if self._link.connections > 1:
                edge.forget("the connection to the broker was cut")
            edge.rebirth(time.monotonic())

    def _ask_for_rebirth(self, group: str, node: str) -> None:
        self._link.publish(f"{ROOT}/{group}/NCMD/{node}", rebirth_request(), qos=0)

    def _received(self, delivery: Delivery) -> None:
        if delivery.topic == self._topic:
            if b"false" in delivery.payload and not delivery.retained:
                self._announce(online=True)
            return
        _, group, kind, node, *device = delivery.topic.split("/", 4)
        if kind in _KINDS and not delivery.retained and (edge := self._edges.get((group, node))):
            try:
                if len(delivery.payload) > MAX_BYTES:
                    raise DecodeError
                payload = Payload.FromString(delivery.payload)
            except DecodeError:
                edge.forget(f"{edge.name} sent a {kind} that cannot be read")
            else:
                edge.receive(kind, device[0] if device else None, payload, time.monotonic())
