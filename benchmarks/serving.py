"""The daemon as a server, through Mosquitto.

python -m benchmarks.serving latency | load [at-once] | restart | month | feeds | screens
"""

import asyncio
import gc
import json
import random
import socket
import sqlite3
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import msgspec
import paho.mqtt.client as paho
import psutil

from adapters.exports.plant_files import write_plant
from adapters.files.plant import load_plant
from adapters.mqtt.address import Broker
from adapters.mqtt.client import Client
from adapters.store.journal import Entry, Journal
from benchmarks import plants
from benchmarks.figures import milliseconds, row
from benchmarks.wire import Wire
from daemon.core.stored_state import SNAPSHOT_EVERY
from floortwin.demo.ports import free_port
from floortwin.flows.carried.floor import CarriedFloor
from floortwin.flows.carried.starter import assembly_floor
from floortwin.terminals import Terminals
from planners.carried.dispatch.quota import Quota
from tests.support.servers import Daemon, Mosquitto, Peer, Process, until
from tests.support.terminal import Terminal
from twin.floor.shifts import default_start
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.opening import initial_state
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.times import DAY

ALL_DAY = [("Day", "00:00", "00:00")]


def big_floor(stack, folder, settings=""):
    """200 workers and about 200 stations, under the wall clock."""
    plant = plants.assembly(folder / "plant", 0, 10, ALL_DAY, 20, 20_000, settings)
    broker = stack.enter_context(Mosquitto(folder))

    def start(planned=True):
        """The daemon answers before its first plan is made, which does not yield to answers."""
        daemon = stack.enter_context(Daemon(folder / "plant", "--broker", broker.url)).ready()
        if planned:
            until(lambda: "Plan 1 (" in daemon.log, 180, "the first plan")
            with Terminal(broker.port) as terminal:
                terminal.boss("ping")  # The daemon loads its compiled rule before it answers this.
        return daemon

    return plant, broker, start


async def work(wire, seconds, pause):
    """A worker's rounds, at one message every `pause` seconds."""
    due = time.monotonic() + random.random() * pause
    end = due + seconds

    async def ask(message_type, **fields):
        nonlocal due
        await asyncio.sleep((due := due + pause) - time.monotonic())
        return await wire.ask(message_type, **fields)

    while time.monotonic() < end:
        job, done = (await ask("next_job"))["job"], False
        while job and not done and time.monotonic() < end:
            station = (await ask("next_station", job=job))["station"]
            for message_type in ("arrived", "started", "finished"):
                done = (await ask(message_type, job=job, station=station)).get("done")


async def drive(port, names, seconds, pause, replanning=True):
    gc.disable()  # Its pauses would count as the daemon's.
    times, began = [], time.monotonic()
    wires = [await Wire("worker", name, times).connect(port) for name in names]
    boss, working = (
        await Wire("supervisor", "Sue", []).connect(port),
        asyncio.gather(*(work(w, seconds, pause) for w in wires)),
    )
    while (await asyncio.wait([working], timeout=1))[1]:
        await boss.ask("replan" if replanning else "ping")
    await working
    return times, len(times) / (time.monotonic() - began)


def echo_server(_stack, _folder, port, file):
    """The baseline: plain paho, and one durable commit for each message."""
    database = sqlite3.connect(file, isolation_level=None)
    database.executescript(
        "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE log (body)"
    )

    def answer(client, _, message):
        database.execute("INSERT INTO log VALUES (?)", [message.payload])
        client.publish(
            message.topic[:-2] + "out",
            json.dumps({"id": json.loads(message.payload)["id"], "ok": True}),
            1,
        )

    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    client.on_message, client.on_subscribe = answer, lambda *_: print("ready", flush=True)
    client.connect("127.0.0.1", int(port))
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.subscribe("floortwin/echo/worker/+/in", 1)
    client.loop_forever()


def _child(stack, folder, *arguments):
    child = stack.enter_context(
        Process(
            [sys.executable, "-m", "benchmarks.serving", *arguments], folder / f"{time.time()}.log"
        )
    )
    until(lambda: "ready" in child.log)


def latency(stack, folder):
    plant, broker, start = big_floor(stack, folder)
    _child(stack, folder, "echo_server", broker.port, folder / "echo.db")

    async def echoes():
        wire = await Wire("worker", "echo", times := [], "echo").connect(broker.port)
        for _ in range(1000):
            await asyncio.sleep(0.008)
            await wire.ask("echo")
        return [seconds for _, seconds in times]

    async def both():
        return await asyncio.gather(
            echoes(), drive(broker.port, list(plant.workers)[:1], 10, 0.0125)
        )

    start()
    baseline, (times, _) = asyncio.run(both())
    events = [seconds for message_type, seconds in times if not message_type.startswith("next")]
    row("echo", milliseconds(baseline))
    row("events", milliseconds(events), f"{median(events) / median(baseline):.1f}×")


def load(stack, folder, when="later"):
    plant, broker, start = big_floor(stack, folder)
    daemon = psutil.Process(start(planned=when != "at-once").process.pid)
    times, rate = asyncio.run(drive(broker.port, plant.workers, 20, 0.097))
    row(
        f"{rate:.0f} messages/s",
        milliseconds([seconds for _, seconds in times]),
        f"{daemon.memory_info().rss / 2**20:.0f} MB",
    )


def restart(stack, folder):
    """At its worst: the last snapshot is as old as one can be."""
    plant, _, start = big_floor(stack, folder)
    events, begun = [], time.time() / 60 - 8 * DAY
    twin = CarriedTwin(
        plant, initial_state(plant, begun), Quota(), Randomness(0, 0.15), events.append
    )
    while len(events) < 1_000_000:
        twin.run(twin.state.now + 60)
    events[:0] = [
        ev.OrderSet(begun, name, order.terms, True) for name, order in twin.state.orders.items()
    ]
    entries, state = (
        [Entry(n, e.at, "worker/x", "report", [e], str(n), "{}") for n, e in enumerate(events, 1)],
        State(),
    )
    for event in events[: 1 - SNAPSHOT_EVERY]:
        apply(state, event)
    with Journal(str(folder / "plant" / "floortwin.db"), write=True) as journal:
        journal.append(entries[: 1 - SNAPSHOT_EVERY], msgspec.msgpack.encode(state))
        plan = ev.PlanAdopted(events[-1].at, msgspec.structs.replace(state.plan, version=1))
        journal.append(
            [
                *entries[1 - SNAPSHOT_EVERY :],
                Entry(len(entries) + 1, plan.at, "daemon", "replan", [plan]),
            ]
        )
    began = time.monotonic()
    start(planned=False)
    row(f"{len(events):,} events", f"online after {time.monotonic() - began:.1f} s")


def month(stack, folder):
    """The starter plant's early shift on 30 days, with new orders every day."""
    settings, tables = assembly_floor("test")
    tables = {
        name: [cells for cells in rows if cells[0] != "Late"] for name, rows in tables.items()
    }
    write_plant(folder / "plant", settings.replace("= 60", "= 240\nhorizon_days = 3"), tables)
    plant, broker = load_plant(folder / "plant"), stack.enter_context(Mosquitto(folder))
    daemon = stack.enter_context(
        Daemon(folder / "plant", "--broker", broker.url, "--clock", "events")
    ).ready()
    terminals, process = (
        Terminals(stack.enter_context(Terminal(broker.port)).send),
        psutil.Process(daemon.process.pid),
    )
    state = initial_state(plant, default_start(plant, time.time() / 60))
    for day in range(1, 31):
        terminals.ask(
            state.now,
            "supervisor",
            "Sue",
            "add_order",
            order=f"D{day}",
            product="Pump",
            quantity=140,
        )
        apply(state, ev.OrderSet(state.now, f"D{day}", ev.Terms("Pump", 140)))
        state = CarriedFloor(
            plant, state, terminals, Randomness(day, 0.15), terminals.report_station
        ).run(state.now + DAY)
        if day in (2, 10, 20, 30):
            sizes = (
                member.memory_info().rss / 2**20 for member in (process, process.children()[-1])
            )
            row(
                f"day {day}", f"{terminals.answers} messages", *(f"{size:.0f} MB" for size in sizes)
            )


def feeds(stack, folder):
    """200 counters on node-opcua; the delay is until the value is in the daemon's state."""
    plant, broker, start = big_floor(stack, folder)
    names, port = plant.work_stations[:200], free_port()
    peer = stack.enter_context(Peer("opcua.js", folder, port=port, pki=str(folder), stations=names))
    blocks = "".join(
        f'[opcua.stations."{name}"]\ngood = "nsu=urn:plant;s={name}.Good"\n' for name in names
    )
    with (folder / "plant" / "plant.toml").open("a") as settings:
        settings.write(
            f'[[opcua]]\nendpoint = "opc.tcp://127.0.0.1:{port}"\ninsecure = true\n{blocks}'
        )
    start()
    terminal = stack.enter_context(Terminal(broker.port))
    until(
        lambda: all(
            station["state"] != "unknown"
            for station in terminal.boss("status")["stations"].values()
        )
    )
    changes = peer.tell(churn=100)
    until(
        lambda: (
            sum(station["good"] for station in terminal.boss("status")["stations"].values())
            == len(changes)
        )
    )
    with Journal(str(folder / "plant" / "floortwin.db")) as journal:
        read = {
            (e.station, e.value): e.at * 60
            for entry in journal.entries()
            for e in entry.events
            if isinstance(e, ev.CounterRead)
        }
    delays = [read[name, value] - at / 1000 for name, value, at in changes if (name, value) in read]
    row(
        f"{len(changes)} changes, all counted",
        f"{len(delays)} seen one by one",
        milliseconds(delays),
    )


def screen(_stack, _folder, port, page, presses=""):
    """A headless screen: it stays open, or with `presses` times its keys."""
    from tui.supervisor import SupervisorApp

    async def use():
        app = SupervisorApp(
            Client(
                Broker("127.0.0.1", int(port)),
                "floortwin",
                "test",
                "supervisor",
                f"S{page}{presses}",
            )
        )
        async with app.run_test(size=(160, 50)) as pilot:
            while not app.picture.status:
                await asyncio.sleep(0.1)
            await pilot.press(page)
            print("ready", flush=True)
            times = []
            for key in (
                ["1", "2", "down", "pagedown", "end", "3", "4", "down", "5", "6", "down"] * 10
                if presses
                else ()
            ):
                painted, began = asyncio.Event(), time.perf_counter()
                app.simulate_key(key)
                app.call_later(app.call_after_refresh, painted.set)
                await painted.wait()
                times.append(time.perf_counter() - began)
                await asyncio.sleep(0.1)
            return (
                row("key to paint", milliseconds(times))
                if presses
                else await asyncio.Event().wait()
            )

    asyncio.run(use())


def screens(stack, folder):
    plant, broker, start = big_floor(stack, folder)
    products = list(plant.routings)
    orders = (f"O{n},{products[n % len(products)]},60" for n in range(2000))
    (folder / "plant" / "orders.csv").write_text("\n".join(["order,product,quantity", *orders]))
    start()
    halves, replies = iter([list(plant.workers)[start::2][:20] for start in (0, 1)]), []
    for pages in ("", "11246"):
        for page in pages:
            _child(stack, folder, "screen", broker.port, page)
        times, _ = asyncio.run(drive(broker.port, next(halves), 15, 0.2, replanning=False))
        replies.append(
            [seconds for message_type, seconds in times if not message_type.startswith("next")]
        )
        row(
            f"{len(pages)} screens",
            milliseconds(replies[-1]),
            f"{median(replies[-1]) / median(replies[0]):.2f}×",
        )
    screen(stack, folder, broker.port, "1", "timed")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as everything:
        globals()[sys.argv[1]](everything, Path(scratch), *sys.argv[2:])
