"""Machines that publish JSON, or a bare value, on a topic of their own."""

import asyncio
import time
import uuid
from collections.abc import Mapping

import msgspec

from adapters.connections import TopicStation
from adapters.feeds.mapping import StationMap
from adapters.feeds.readings import Sink
from adapters.mqtt.address import Broker
from adapters.mqtt.link import Delivery, Link

MAX_BYTES = 256 * 1024
FIRST_WORD_SECONDS = 60.0


def _decoded(payload: bytes) -> object:
    try:
        return msgspec.json.decode(payload)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return payload.decode(errors="replace")


def pick(value: object, path: str) -> object:
    """The field at a dotted path, or None. An empty path is the whole message."""
    if isinstance(value, dict) and path in value:
        return value[path]
    for key in path.split(".") if path else ():
        if isinstance(value, list) and key.isdecimal() and int(key) < len(value):
            value = value[int(key)]
        else:
            value = value.get(key) if isinstance(value, dict) else None
    return value


class PlainFeed:
    """A retained message may be from a machine long dead: it only gives a counter its start."""

    def __init__(self, stations: Mapping[str, TopicStation], broker: Broker, sink: Sink) -> None:
        self._stations = stations
        self._maps = {name: StationMap(name, each, sink) for name, each in stations.items()}
        self._by_topic: dict[str, list[str]] = {}
        for name, each in stations.items():
            self._by_topic.setdefault(each.topic, []).append(name)
        self._started = time.monotonic()
        self._heard: dict[str, float] = {}
        client_id = f"floortwin-feed-{uuid.uuid4().hex[:8]}"
        self._link = Link(broker, client_id, list(self._by_topic), self._received)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self._link.run())
            while True:
                await asyncio.sleep(0.25)
                self._watch(time.monotonic())

    def _watch(self, now: float) -> None:
        for name, station in self._stations.items():
            limit = station.silence_seconds or (0 if name in self._heard else FIRST_WORD_SECONDS)
            if self._link.trouble:
                self._maps[name].lost(self._link.trouble)
            elif limit and now - self._heard.get(name, self._started) > limit:
                self._maps[name].lost(f"nothing came on {station.topic} for {limit:g} s")

    def _received(self, delivery: Delivery) -> None:
        large = len(delivery.payload) > MAX_BYTES
        message = None if large else _decoded(delivery.payload)
        for name in self._by_topic.get(delivery.topic, ()):
            target, places = self._maps[name], self._stations[name].places
            found = {s: v for s, path in places.items() if (v := pick(message, path)) is not None}
            if delivery.retained:
                for counter in found.keys() & {"good", "scrap"}:
                    target.count(counter, found[counter], None, old=True)
                continue
            self._heard[name] = time.monotonic()
            for signal, value in found.items():
                target.value(signal, value)
            if not found:
                fault = f"is over {MAX_BYTES} bytes" if large else f"lacks {list(places.values())}"
                target.lost(f"the message on {delivery.topic} {fault}")
