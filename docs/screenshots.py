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
from twin.floor.shifts import default_start
from twin.flows.opening import initial_state
from twin.simulation.randomness import Breakdown, Randomness
from twin.times import rfc3339

PLANT_NAME = "demo"
SIZES = ((80, 24), (120, 32), (160, 50))
PAGE_KEYS = "123456"

# All times are minutes from the start of the demo.
DUE_MINUTES = {"carried": (3600, 4900, 1400), "queued": range(500, 10_000, 70)}
"""For each order in turn. They are chosen so that some orders are on time and some are not."""
BREAKDOWN_START = 180
BREAKDOWN_END = 300
PICTURES_TAKEN_AT = 203
TIME_SPREAD = 0.15


def save(app, path):
    """Write the screen as SVG, without the web fonts, so that looking at it fetches nothing."""
    svg = app.export_screenshot()
    path.write_text(re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL))


def client(port, role, name):
    """A client of the demo's daemon."""
    return Client(Broker("127.0.0.1", port), "floortwin", PLANT_NAME, role, name)


async def photograph_pages(port, flow, target):
    """Save each page of the supervisor's screen at each size."""
    for width, height in SIZES:
        app = SupervisorApp(client(port, "supervisor", "Sue"))
        async with app.run_test(size=(width, height)) as pilot:
            while not app.picture.status:
                await asyncio.sleep(0.1)
            for page in PAGE_KEYS:
                await pilot.press(page)
                await pilot.pause(0.3)
                save(app, target / f"{flow}-{width}-{page}.svg")


async def photograph_terminal(port, scratch, target):
    """Save the terminal of one worker."""
    app = TerminalApp(client(port, "worker", "Ana"), Outbox(scratch / "outbox"))
    async with app.run_test() as pilot:
        await pilot.pause(1)
        save(app, target / "terminal.svg")


def write_demo(flow, folder):
    """Write the flow's demo plant, with quick replans, and load it."""
    settings, tables = FLOWS[flow].demo_plant(PLANT_NAME)
    write_plant(folder, settings.replace("seconds = 1", "seconds = 0.2"), tables)
    return load_plant(folder)


def play_floor(plant, terminals):
    """Give the orders due times, and let the floor work until a station is broken."""
    start = default_start(plant, time.time() / 60)
    for order, minutes in zip(plant.orders, DUE_MINUTES[plant.settings.flow], strict=False):
        due = rfc3339(start + minutes)
        terminals.ask(start, "supervisor", "Sue", "change_order", order=order.order, due=due)
    breakdown = Breakdown(start + BREAKDOWN_START, start + BREAKDOWN_END, plant.work_stations[-3])
    randomness = Randomness(0, TIME_SPREAD, scripted=(breakdown,))
    floor = floor_of(plant)(
        plant, initial_state(plant, start), terminals, randomness, terminals.report_station
    )
    floor.run(start + PICTURES_TAKEN_AT)


def main(target):
    """Write all pictures into the folder `target`."""
    for flow in FLOWS:
        with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
            folder = Path(scratch)
            plant = write_demo(flow, folder)
            broker = stack.enter_context(Mosquitto(folder))
            stack.enter_context(Daemon(folder, "--broker", broker.url, "--clock", "events")).ready()
            terminal = stack.enter_context(Terminal(broker.port, PLANT_NAME))
            play_floor(plant, Terminals(terminal.send))
            asyncio.run(photograph_pages(broker.port, flow, target))
            if flow == "carried":
                asyncio.run(photograph_terminal(broker.port, folder, target))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
