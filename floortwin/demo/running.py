"""Runs the demo.

The daemon has a process of its own. In this process, the event loop serves the machines' OPC UA
server, the MQTT client and the supervisor's screen. The simulated floor blocks on every message, so
it runs in a second thread, and hands each message and each machine state to the loop.
"""

import asyncio
import logging
import signal
import sys
from contextlib import AsyncExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from adapters.exports.plant_files import write_plant
from adapters.exports.tables import Sheet
from adapters.files.plant import load_plant
from adapters.mqtt.address import Broker
from adapters.mqtt.client import Client
from floortwin.demo.daemon_process import PLANT_NAME, TOPIC_PREFIX, running_daemon
from floortwin.demo.machines import SetState, feed_settings, machine_server, with_feeds
from floortwin.demo.ports import LOOPBACK, free_port
from floortwin.demo.story import Story
from floortwin.flows.interface import FlowCommands
from floortwin.scenario import start_today
from floortwin.terminals import Terminals
from twin.plant.model import Plant
from twin.protocol.wire import JsonObject
from twin.results.running import DemoResult
from twin.times import rfc3339

ANSWER_SECONDS = 300.0
"""How long the floor waits for a reply. The daemon may have to compile its kernels first."""
STOP_SECONDS = 10


async def run_demo(flow: FlowCommands, shifts: int, speed: float | None, seed: int) -> DemoResult:
    """Play so many shifts of a flow's demo plant.

    With a `speed`, in floor minutes a second, the supervisor's screen is shown until it is closed.
    """
    print("Starting the demo. The first start compiles for some seconds.", file=sys.stderr)
    logging.getLogger("adapters").setLevel(logging.ERROR)
    _end_on_signals_as_on_ctrl_c()
    broker = Broker(LOOPBACK, free_port())
    opcua_port = free_port()

    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="floortwin-")))
        plant, start = _write_demo_plant(folder, flow, opcua_port)
        machines = machine_server(opcua_port, with_feeds(plant))
        set_state = await stack.enter_async_context(machines)
        client = await stack.enter_async_context(running_daemon(folder, broker))

        story = _story(plant, start, client, set_state, seed)
        playing = asyncio.ensure_future(asyncio.to_thread(story.play, shifts, speed))
        try:
            if speed:
                await _show_screen(broker)
            else:
                # A thread cannot be cancelled. After Ctrl-C it is asked to stop, and waited for.
                await asyncio.shield(playing)
        finally:
            story.stop.set()
            await asyncio.wait([playing], timeout=STOP_SECONDS)
        return playing.result()


def _end_on_signals_as_on_ctrl_c() -> None:
    """Otherwise the daemon's process and the temporary folder would be left behind."""
    loop = asyncio.get_running_loop()
    for number in (signal.SIGTERM, signal.SIGHUP):
        loop.add_signal_handler(number, signal.raise_signal, signal.SIGINT)


def _write_demo_plant(folder: Path, flow: FlowCommands, opcua_port: int) -> tuple[Plant, float]:
    """Write the plant with its due times and feeds. Give it as the daemon loads it, and its start.

    The files of a starter have no dates, so that they work on any day.
    """
    settings, tables = flow.demo_plant(PLANT_NAME)
    # The floor waits for each replan, and the machine shop's would take most of the demo's time.
    settings = settings.replace("seconds = 1", "seconds = 0.3")
    with TemporaryDirectory(dir=folder) as draft:
        write_plant(Path(draft), settings, tables)
        undated = load_plant(draft)
    start = start_today(undated)
    orders = _with_due_times(tables["orders"], flow, start)
    feeds = feed_settings(opcua_port, with_feeds(undated))
    write_plant(folder, settings + feeds, {**tables, "orders": orders})
    return load_plant(folder), start


def _with_due_times(orders: Sheet, flow: FlowCommands, start: float) -> Sheet:
    headings, *rows = orders
    dated = [list(row) for row in rows]
    for position, row in enumerate(dated):
        row[headings.index("due")] = rfc3339(start + flow.demo_due_minutes(position))
    return [headings, *dated]


def _story(plant: Plant, start: float, client: Client, set_state: SetState, seed: int) -> Story:
    """Make the story, with the functions by which its thread reaches this event loop."""
    loop = asyncio.get_running_loop()

    def send(role: str, name: str, message: JsonObject) -> JsonObject:
        sending = client.send(message, ANSWER_SECONDS, sender=(role, name))
        return asyncio.run_coroutine_threadsafe(sending, loop).result()

    def set_machine_state(station: str, state: int) -> None:
        asyncio.run_coroutine_threadsafe(set_state(station, state), loop).result()

    return Story(plant, start, Terminals(send), set_machine_state, seed)


async def _show_screen(broker: Broker) -> None:
    from tui.supervisor import SupervisorApp

    client = Client(broker, TOPIC_PREFIX, PLANT_NAME, role="supervisor", name="supervisor")
    await SupervisorApp(client).run_async()
