"""The demo's parts put together: the daemon of `run`, the machines, the floor and the screen."""

import asyncio
import logging
import os
import signal
import sys
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from adapters.exports.plant_files import write_plant
from adapters.files.plant import load_plant
from adapters.mqtt.address import Broker
from adapters.mqtt.client import Client
from floortwin.demo.machines import feed_settings, machine_server
from floortwin.demo.ports import free_port
from floortwin.demo.story import Story
from floortwin.flows.lookup import FLOWS
from floortwin.terminals import Message, Terminals
from twin.errors import Failure
from twin.floor.shifts import default_start

NAME = "demo"
ANSWER_SECONDS = 300.0


@asynccontextmanager
async def _daemon(folder: Path, broker: Broker) -> AsyncIterator[Client]:
    """Run the daemon, and give a client that can speak for every terminal."""
    options = (
        "--listen",
        f"{broker.host}:{broker.port}",
        "--clock",
        "events",
        "--db",
        f"{folder}/demo.db",
    )
    command, log = (sys.executable, "-m", "floortwin", "run", str(folder), *options), folder / "log"
    with log.open("w") as file:
        process = await asyncio.create_subprocess_exec(
            *command, stdout=file, stderr=file, env=_own_env()
        )
    try:
        async with Client(broker, "floortwin", NAME, "+", "+") as client:
            while client.trouble:
                if process.returncode is not None:
                    raise Failure(f"The demo's daemon ended: {log.read_text()[-500:]}")
                await asyncio.sleep(0.05)
            yield client
    finally:
        if process.returncode is None:
            process.terminate()
        await process.wait()


def _own_env() -> dict[str, str]:
    """The demo must not be steered to a real plant's broker or database."""
    return {
        key: value
        for key, value in os.environ.items()
        if not key.startswith("FLOORTWIN_") or key == "FLOORTWIN_REPEATABLE"
    }


async def play(flow: str, shifts: int, speed: float | None, seed: int) -> Message:
    """With a `speed` the supervisor's screen is shown, until it is closed."""
    print("Starting the demo. The first start compiles for some seconds.", file=sys.stderr)
    logging.getLogger("adapters").setLevel(logging.ERROR)
    loop, broker = asyncio.get_running_loop(), Broker("127.0.0.1", free_port())
    for number in (signal.SIGTERM, signal.SIGHUP):
        loop.add_signal_handler(number, signal.raise_signal, signal.SIGINT)
    async with AsyncExitStack() as stack:
        folder, port = (
            Path(stack.enter_context(TemporaryDirectory(prefix="floortwin-"))),
            free_port(),
        )
        settings, tables = FLOWS[flow].demo_plant(NAME)
        stations = [str(row[0]) for row in tables["stations"][1:] if not row[1]]
        write_plant(
            folder,
            settings.replace("seconds = 1", "seconds = 0.3") + feed_settings(port, stations),
            tables,
        )
        plant = load_plant(folder)
        set_state = await stack.enter_async_context(machine_server(port, stations))
        client = await stack.enter_async_context(_daemon(folder, broker))

        def send(role: str, name: str, message: Message) -> Message:
            work = client.send(message, ANSWER_SECONDS, (role, name))
            return asyncio.run_coroutine_threadsafe(work, loop).result()

        def show(station: str, state: int) -> None:
            asyncio.run_coroutine_threadsafe(set_state(station, state), loop).result()

        story = Story(plant, default_start(plant, time.time() / 60), Terminals(send), show, seed)
        playing = asyncio.ensure_future(asyncio.to_thread(story.play, shifts, speed))
        try:
            await (_watch(broker) if speed else asyncio.shield(playing))
        finally:
            story.stop.set()
            await asyncio.wait([playing], timeout=10)
        return playing.result()


async def _watch(broker: Broker) -> None:
    from tui.supervisor import SupervisorApp

    await SupervisorApp(Client(broker, "floortwin", NAME, "supervisor", "supervisor")).run_async()
