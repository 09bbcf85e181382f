"""`check --connect`: the broker and every machine feed, tried once."""

import asyncio
import logging
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from adapters.connections import connections_of
from adapters.machines import try_feeds
from adapters.mqtt.address import DEFAULT_BROKER, Broker, broker_at
from adapters.mqtt.client import Client
from daemon.runtime.places import state_folder
from twin.errors import InputProblem
from twin.plant.model import Plant

POLL_SECONDS = 0.02


class Trial(NamedTuple):
    """What came of trying a plant's connections."""

    working: dict[str, str]
    """The state of the broker and of each station whose feed works."""
    problems: list[InputProblem]


async def try_connections(plant: Plant, folder: Path, url: str | None, seconds: float) -> Trial:
    """Try every feed, and the broker if `url` names one or a feed comes through it."""
    # What the adapters would log is reported as problems.
    logging.getLogger("adapters").setLevel(logging.ERROR)
    connections = connections_of(plant)
    broker = broker_at(url or DEFAULT_BROKER, connections.mqtt, folder)
    sections = {station: section for section, station, _ in connections.feeds}
    trial = Trial(working={}, problems=[])

    has_mqtt_feeds = any(section != "opcua" for section in sections.values())
    if url or has_mqtt_feeds:
        if trouble := await _broker_trouble(broker, plant, seconds):
            remedy = "Check its address, and [mqtt] in plant.toml"
            trial.problems.append(InputProblem("--broker", trouble, remedy))
        else:
            trial.working[str(broker)] = "connected"

    readings = await try_feeds(connections, folder, state_folder(folder), broker, seconds)
    for reading in readings:
        station = reading.station
        if reading.state == "unknown":
            trouble = reading.trouble or f"no value came in {seconds:g} s"
            cause = f"{sections[station]}.stations.{station}: {trouble}"
            remedy = "Check the machine and this section"
            trial.problems.append(InputProblem("plant.toml", cause, remedy))
        else:
            # A feed that has only counters tells no state.
            trial.working[station] = reading.state or "counting"
    return trial


async def _broker_trouble(broker: Broker, plant: Plant, seconds: float) -> str:
    """Say why the broker cannot be used; empty if it can."""
    prefix = connections_of(plant).mqtt.prefix
    async with Client(broker, prefix, plant.name, "supervisor", "floortwin") as client:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not client.link.subscribed.is_set() and not client.link.trouble:
                    await asyncio.sleep(POLL_SECONDS)
                return client.link.trouble
    return f"The broker {broker} does not answer"
