"""The feed of machines that publish JSON, or a bare value, on a topic of their own.

Such a machine does not say when it goes away, so only its silence shows that. A retained message
may be from a machine long dead: it only gives a counter a value to start from.
"""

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
FIRST_MESSAGE_SECONDS = 60.0
"""How long a machine that has no limit on its silence may take to send its first message."""
_WATCH_SECONDS = 0.25


class PlainFeed:
    """Reads all stations under `[mqtt.stations]`, over one connection."""

    def __init__(self, stations: Mapping[str, TopicStation], broker: Broker, sink: Sink) -> None:
        self._stations = stations
        self._maps = {name: StationMap(name, signals, sink) for name, signals in stations.items()}
        self._stations_on: dict[str, list[str]] = {}
        """The stations on each topic."""
        for name, station in stations.items():
            self._stations_on.setdefault(station.topic, []).append(name)
        self._started = time.monotonic()
        self._last_heard: dict[str, float] = {}
        client_id = f"floortwin-feed-{uuid.uuid4().hex[:8]}"
        self._link = Link(broker, client_id, list(self._stations_on), self._received)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self._link.run())
            while True:
                await asyncio.sleep(_WATCH_SECONDS)
                self._mark_silent_stations(time.monotonic())

    def _mark_silent_stations(self, now: float) -> None:
        for name, station in self._stations.items():
            limit = station.silence_seconds
            if not limit and name not in self._last_heard:
                limit = FIRST_MESSAGE_SECONDS
            silence = now - self._last_heard.get(name, self._started)
            if self._link.trouble:
                self._maps[name].mark_lost(self._link.trouble)
            elif limit and silence > limit:
                self._maps[name].mark_lost(f"nothing came on {station.topic} for {limit:g} s")

    def _received(self, delivery: Delivery) -> None:
        is_too_large = len(delivery.payload) > MAX_BYTES
        message = None if is_too_large else _decode(delivery.payload)
        for name in self._stations_on.get(delivery.topic, ()):
            station_map = self._maps[name]
            places = self._stations[name].places
            values = _signal_values(message, places)
            if delivery.retained:
                for counter in values.keys() & {"good", "scrap"}:
                    station_map.take_old_count(counter, values[counter])
                continue
            self._last_heard[name] = time.monotonic()
            for signal, value in values.items():
                station_map.take_value(signal, value)
            about = f"the message on {delivery.topic}"
            if is_too_large:
                station_map.mark_lost(f"{about} is over {MAX_BYTES} bytes")
            elif not values:
                station_map.mark_lost(f"{about} lacks {list(places.values())}")


def _decode(payload: bytes) -> object:
    """Return the payload's JSON value, or else its text."""
    try:
        return msgspec.json.decode(payload)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return payload.decode(errors="replace")


def _signal_values(message: object, places: Mapping[str, str]) -> dict[str, object]:
    """Return the value of each signal that the message has."""
    values = {signal: field_at(message, path) for signal, path in places.items()}
    return {signal: value for signal, value in values.items() if value is not None}


def field_at(message: object, path: str) -> object:
    """Return the field at a dotted path such as `axes.0.state`, or None if there is none.

    A key that itself has dots is found too. An empty path is the whole message.
    """
    if isinstance(message, dict) and path in message:
        return message[path]
    if not path:
        return message
    value = message
    for key in path.split("."):
        if isinstance(value, dict):
            value = value.get(key)
        elif isinstance(value, list) and key.isdecimal() and int(key) < len(value):
            value = value[int(key)]
        else:
            return None
    return value
