"""Makes the machine feeds that plant.toml asks for, and tries them out."""

import asyncio
from contextlib import suppress
from pathlib import Path

from adapters.connections import Connections
from adapters.feeds.plain import PlainFeed
from adapters.feeds.readings import Feed, Reading, Sink, StateReading
from adapters.mqtt.address import Broker

_POLL_SECONDS = 0.1
_LATE_SIGNALS_SECONDS = 0.3
"""A station's other signals come just after its first, so a trial waits this much longer."""


def feeds_of(
    settings: Connections,
    folder: Path,
    state_folder: Path,
    broker: Broker,
    sink: Sink,
    trial: bool = False,
) -> list[Feed]:
    """Return the feeds, not yet running, that hand their readings to `sink`.

    The files that `settings` names are found from `folder`. OPC UA certificates are kept in
    `state_folder`. In a `trial`, no job is written to a machine and no host STATE is published.
    """
    feeds: list[Feed] = []
    # Each protocol is imported only where it is used: asyncua alone takes half a second.
    if settings.opcua:
        from adapters.opcua.client import OpcUaFeed

        for server in settings.opcua:
            feeds.append(OpcUaFeed(server, folder, state_folder, sink, trial=trial))
    if settings.sparkplug.stations:
        from adapters.sparkplug.host import SparkplugHost

        feeds.append(SparkplugHost(settings.sparkplug, broker, sink, trial=trial))
    if settings.mqtt.stations:
        feeds.append(PlainFeed(settings.mqtt.stations, broker, sink))
    return feeds


class _LatestStates:
    """The sink of a trial. It keeps each station's latest state, and ignores counts."""

    def __init__(self, stations: list[str]) -> None:
        self.readings = {station: StateReading(station, "unknown") for station in stations}

    def read(self, reading: Reading) -> None:
        if isinstance(reading, StateReading):
            self.readings[reading.station] = reading

    def at_work(self, station: str) -> tuple[str, str]:
        return "", ""

    @property
    def is_complete(self) -> bool:
        """Whether every station has a state, or a reason for having none."""
        readings = self.readings.values()
        return all(reading.state != "unknown" or reading.trouble for reading in readings)


async def try_feeds(
    settings: Connections, folder: Path, state_folder: Path, broker: Broker, seconds: float
) -> list[StateReading]:
    """Run the feeds for at most `seconds`, and return what each station's feed last said."""
    latest = _LatestStates([feed.station for feed in settings.feeds])
    feeds = feeds_of(settings, folder, state_folder, broker, sink=latest, trial=True)
    tasks = [asyncio.create_task(feed.run()) for feed in feeds]
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            while not latest.is_complete:
                await asyncio.sleep(_POLL_SECONDS)
            await asyncio.sleep(_LATE_SIGNALS_SECONDS)
    readings = list(latest.readings.values())
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
    return readings
