"""The demo's daemon: a real `floortwin run` in a process of its own, which hosts the broker."""

import asyncio
import os
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from adapters.mqtt.address import Broker
from adapters.mqtt.client import Client
from twin.errors import Failure

PLANT_NAME = "demo"
TOPIC_PREFIX = "floortwin"
POLL_SECONDS = 0.05
QUOTED_LOG_CHARACTERS = 500


@asynccontextmanager
async def running_daemon(folder: Path, broker: Broker) -> AsyncIterator[Client]:
    """Run a daemon on the plant in `folder`, and give a client that speaks for every terminal."""
    command = [sys.executable, "-m", "floortwin", "run", str(folder)]
    command += ["--listen", f"{broker.host}:{broker.port}"]
    command += ["--clock", "events"]
    command += ["--db", f"{folder}/demo.db"]
    log = folder / "log"
    with log.open("w") as log_file:
        process = await asyncio.create_subprocess_exec(
            *command, stdout=log_file, stderr=log_file, env=_environment()
        )
    try:
        async with Client(broker, TOPIC_PREFIX, PLANT_NAME, role="+", name="+") as client:
            while client.trouble:
                if process.returncode is not None:
                    last_words = log.read_text()[-QUOTED_LOG_CHARACTERS:]
                    raise Failure(f"The demo's daemon ended: {last_words}")
                await asyncio.sleep(POLL_SECONDS)
            yield client
    finally:
        if process.returncode is None:
            process.terminate()
        await process.wait()


def _environment() -> dict[str, str]:
    """Ours, without the variables that could steer the demo to a real broker or database."""
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("FLOORTWIN_") or name == "FLOORTWIN_REPEATABLE"
    }
