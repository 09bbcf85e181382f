"""`check --connect`: the broker and every feed, tried once."""

import asyncio
import logging
from contextlib import suppress
from pathlib import Path

from adapters.connections import connections_of
from adapters.machines import try_feeds
from adapters.mqtt.address import DEFAULT_BROKER, Broker, broker_at
from adapters.mqtt.client import Client
from daemon.runtime.places import state_folder
from twin.errors import InputProblem
from twin.plant.model import Plant


async def _broker_trouble(broker: Broker, plant: Plant, seconds: float) -> str:
    async with Client(
        broker, connections_of(plant).mqtt.prefix, plant.name, "supervisor", "floortwin"
    ) as client:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not client.link.subscribed.is_set() and not client.link.trouble:
                    await asyncio.sleep(0.02)
                return client.link.trouble
    return f"The broker {broker} does not answer"


async def try_connections(
    plant: Plant, folder: Path, url: str | None, seconds: float
) -> tuple[dict[str, str], list[InputProblem]]:
    """What works, by station, and what does not. The broker is tried if it is named or needed."""
    logging.getLogger("adapters").setLevel(logging.ERROR)
    settings, working, problems = connections_of(plant), {}, []
    broker = broker_at(url or DEFAULT_BROKER, settings.mqtt, folder)
    sections = {name: section for section, name, _ in settings.feeds}
    if url or set(sections.values()) - {"opcua"}:
        if trouble := await _broker_trouble(broker, plant, seconds):
            problems.append(
                InputProblem("--broker", trouble, "Check its address, and [mqtt] in plant.toml")
            )
        else:
            working[str(broker)] = "connected"
    for name, state, trouble in await try_feeds(
        settings, folder, state_folder(folder), broker, seconds
    ):
        if state == "unknown":
            cause = (
                f"{sections[name]}.stations.{name}: {trouble or f'no value came in {seconds:g} s'}"
            )
            problems.append(InputProblem("plant.toml", cause, "Check the machine and this section"))
        else:
            working[name] = state or "counting"
    return working, problems
