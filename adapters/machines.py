"""The feeds that plant.toml asks for, and a trial of them."""

import asyncio
from contextlib import suppress
from pathlib import Path

from adapters.connections import Connections
from adapters.feeds.plain import PlainFeed
from adapters.feeds.readings import Feed, Reading, Sink, StateReading
from adapters.mqtt.address import Broker


def feeds_of(
    settings: Connections, folder: Path, own: Path, broker: Broker, sink: Sink, trial: bool = False
) -> list[Feed]:
    """Files are found from `folder`, and certificates kept in `own`. A `trial` writes nothing."""
    feeds: list[Feed] = []
    if settings.opcua:
        from adapters.opcua.client import OpcUaFeed  # asyncua takes half a second to import.

        feeds += [OpcUaFeed(server, folder, own, sink, trial) for server in settings.opcua]
    if settings.sparkplug.stations:
        from adapters.sparkplug.host import SparkplugHost

        feeds.append(SparkplugHost(settings.sparkplug, broker, sink, trial))
    if settings.mqtt.stations:
        feeds.append(PlainFeed(settings.mqtt.stations, broker, sink))
    return feeds


class _Findings:
    def __init__(self, stations: list[str]) -> None:
        self.readings = {name: StateReading(name, "unknown") for name in stations}

    def read(self, reading: Reading) -> None:
        if isinstance(reading, StateReading):
            self.readings[reading.station] = reading

    def at_work(self, station: str) -> tuple[str, str]:
        return "", ""

    @property
    def settled(self) -> bool:
        return all(each.state != "unknown" or each.trouble for each in self.readings.values())


async def try_feeds(
    settings: Connections, folder: Path, own: Path, broker: Broker, seconds: float
) -> list[StateReading]:
    """What each station's feed says within `seconds`."""
    findings = _Findings([name for _, name, _ in settings.feeds])
    feeds = feeds_of(settings, folder, own, broker, findings, trial=True)
    tasks = [asyncio.create_task(feed.run()) for feed in feeds]
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            while not findings.settled:
                await asyncio.sleep(0.1)
            await asyncio.sleep(0.3)  # A station's other signals come just after its first.
    found = list(findings.readings.values())
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
    return found
