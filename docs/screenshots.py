"""Pictures of the screens, from a real daemon that has controlled the demo's floor for a while.

python -m docs.screenshots FOLDER    every page of both demos at three sizes, as SVG

The README's docs/floor.svg is carried-120-1.svg.
"""

import asyncio
import re
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from adapters.exports.plant_files import write_plant
from adapters.files.plant import load_plant
from adapters.mqtt.address import Broker
from adapters.mqtt.client import Client
from floortwin.flows.lookup import FLOWS, floor_of
from floortwin.terminals import Terminals
from tests.support.servers import Daemon, Mosquitto
from tests.support.terminal import Terminal
from tui.supervisor import SupervisorApp
from tui.terminal.app import TerminalApp
from tui.terminal.outbox import Outbox
from twin.floor.orders import initial_state
from twin.floor.shifts import default_start
from twin.simulation.randomness import Breakdown, Randomness
from twin.times import rfc3339


def save(app, path):
    """Without the web fonts, so that looking at a picture fetches nothing."""
    path.write_text(re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(), flags=re.DOTALL))


async def photograph(port, flow, scratch, target):
    def client(*sender):
        return Client(Broker("127.0.0.1", port), "floortwin", "demo", *sender)

    for size in (80, 24), (120, 32), (160, 50):
        async with SupervisorApp(client("supervisor", "Sue")).run_test(size=size) as pilot:
            while not pilot.app.picture.status:
                await asyncio.sleep(0.1)
            for page in "123456":
                await pilot.press(page)
                await pilot.pause(0.3)
                save(pilot.app, target / f"{flow}-{size[0]}-{page}.svg")
    if flow == "carried":
        async with TerminalApp(
            client("worker", "Ana"), Outbox(scratch / "outbox")
        ).run_test() as pilot:
            await pilot.pause(1)
            save(pilot.app, target / "terminal.svg")


def main(target):
    for flow in FLOWS:
        with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
            settings, tables = FLOWS[flow].demo_plant("demo")
            write_plant(
                folder := Path(scratch), settings.replace("seconds = 1", "seconds = 0.2"), tables
            )
            plant, broker = load_plant(folder), stack.enter_context(Mosquitto(folder))
            stack.enter_context(Daemon(folder, "--broker", broker.url, "--clock", "events")).ready()
            terminals = Terminals(stack.enter_context(Terminal(broker.port, "demo")).send)
            start = default_start(plant, time.time() / 60)
            for number, order in enumerate(plant.orders):
                due = rfc3339(
                    start + (500 + 70 * number if plant.queued else (3600, 4900, 1400)[number])
                )
                terminals.ask(
                    start, "supervisor", "Sue", "change_order", order=order.order, due=due
                )
            randomness = Randomness(
                0, 0.15, scripted=(Breakdown(start + 180, start + 300, plant.work_stations[-3]),)
            )
            floor_of(plant)(
                plant, initial_state(plant, start), terminals, randomness, terminals.report_station
            ).run(start + 203)
            asyncio.run(photograph(broker.port, flow, folder, target))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
