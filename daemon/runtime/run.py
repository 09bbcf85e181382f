"""Putting a daemon together, and taking it apart again."""

import asyncio
import logging
import os
import signal
from collections.abc import Coroutine
from contextlib import AsyncExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from adapters import systemd
from adapters.connections import Mqtt, connections_of
from adapters.files.plant import load_plant
from adapters.files.steady import Contents, contents_of, load_when_written
from adapters.locks import lock
from adapters.machines import feeds_of
from adapters.metrics import Metrics
from adapters.mqtt.address import DEFAULT_BROKER, Broker, broker_at
from adapters.mqtt.client import Client, NoReply
from adapters.mqtt.embedded import embedded_broker
from adapters.store.journal import Journal
from daemon.core.controller import Clock, Controller
from daemon.core.ledger import Ledger
from daemon.runtime.places import default_database, state_folder
from daemon.runtime.service import Service, wall_minutes
from twin.errors import Failure, InputError
from twin.plant.model import Plant

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Options:
    folder: Path
    broker: str | None = None
    listen: str | None = None
    db: str | None = None
    clock: Clock = "wall"
    rule: str | None = None
    metrics_port: int | None = None


@dataclass
class _Files:
    """A plant's folder, and what its files held when they were last taken on."""

    folder: Path
    in_force: Contents


async def run_daemon(options: Options) -> None:
    """Serve until SIGTERM or SIGINT. SIGHUP reloads the plant's tables."""
    loop, hangup = asyncio.get_running_loop(), asyncio.Event()
    starting = asyncio.current_task()
    assert starting is not None
    loop.add_signal_handler(signal.SIGHUP, hangup.set)
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, starting.cancel)
    files = _Files(options.folder, contents_of(options.folder))
    async with AsyncExitStack() as stack:
        try:
            service = await _assemble(stack, options)
        except asyncio.CancelledError:
            return
        for number in (signal.SIGTERM, signal.SIGINT):
            loop.add_signal_handler(number, service.stop)
        _spawn(stack, service, _reload_on(hangup, service, files))
        await service.run()
        log.info("Stopped")


async def _assemble(stack: AsyncExitStack, options: Options) -> Service:
    plant = load_plant(options.folder)
    journal = stack.enter_context(
        Journal(options.db or default_database(options.folder), write=True)
    )
    stack.callback(os.close, lock(options.folder, f"the plant {options.folder}"))
    journal.claim(plant.name, plant.settings.timezone)
    state, seq = journal.recover()
    # A real floor must not wait for the compiler. A replayed one must get the same answers.
    may_compile = options.clock == "events"
    controller = Controller(
        plant, state.copy(), seq, options.clock, options.rule, wall_minutes(), may_compile
    )
    broker = await _broker(stack, options, plant)
    metrics = Metrics()
    service = Service(Ledger(controller, journal, (state, seq)), broker, metrics)
    feeds = feeds_of(
        connections_of(plant),
        options.folder,
        state_folder(options.folder),
        broker,
        service.machines,
    )
    if options.metrics_port:
        _add_gauges(metrics, service)
        stack.enter_context(metrics.served(options.metrics_port, service.troubles))
    for work in (service.link.run(), *(feed.run() for feed in feeds)):
        _spawn(stack, service, work)
    return service


def _spawn(stack: AsyncExitStack, service: Service, work: Coroutine[Any, Any, None]) -> None:
    """Run `work` for the daemon's life. Should it fail, the daemon ends and systemd restarts it."""
    task = asyncio.create_task(work)
    task.add_done_callback(lambda _: service.stop())

    async def finish() -> None:
        task.cancel()
        await asyncio.wait([task], timeout=3)
        if task.done() and not task.cancelled():
            task.result()

    stack.push_async_callback(finish)


async def _broker(stack: AsyncExitStack, options: Options, plant: Plant) -> Broker:
    settings = connections_of(plant).mqtt
    if options.broker is None:
        address = broker_at(options.listen or DEFAULT_BROKER, Mqtt(), options.folder, "--listen")
        return await stack.enter_async_context(
            embedded_broker(address, settings, plant.name, options.folder)
        )
    broker = broker_at(options.broker, settings, options.folder)
    if await _another_daemon_answers(broker, plant):
        raise Failure(f"Another floortwin daemon is already running {plant.name!r} at {broker}.")
    return broker


async def _another_daemon_answers(broker: Broker, plant: Plant) -> bool:
    """A retained `online` may be stale, so it only says whether asking is worth the wait."""
    async with Client(
        broker, connections_of(plant).mqtt.prefix, plant.name, "supervisor", "floortwin"
    ) as client:
        await client.link.subscribed.wait()
        await asyncio.sleep(0.1)
        try:
            return not client.trouble and bool(await client.ask("ping", seconds=3))
        except NoReply:
            return False


def _add_gauges(metrics: Metrics, service: Service) -> None:
    controller = service.controller
    metrics.gauge("healthy", "1 while /health is ok", lambda: not service.troubles())
    metrics.gauge("finished_pieces", "Pieces finished", lambda: controller.state.finished)
    metrics.gauge("open_alerts", "Alerts not acknowledged", lambda: len(controller.state.alerts))
    metrics.gauge("plan_version", "The plan in force", lambda: controller.state.plan.version)
    metrics.gauge("journal_entries", "Entries stored", lambda: controller.seq)


async def _reload_on(hangup: asyncio.Event, service: Service, files: _Files) -> None:
    while True:
        await hangup.wait()
        hangup.clear()
        systemd.notify("RELOADING=1")
        try:
            loaded = await asyncio.to_thread(load_when_written, files.folder, files.in_force)
        except InputError as error:
            service.later(partial(_refuse, service.controller, error))
        else:
            service.later(partial(_take_on, service.controller, files, *loaded))


def _take_on(controller: Controller, files: _Files, plant: Plant, contents: Contents) -> None:
    try:
        controller.reload(plant)
    except InputError as error:
        _refuse(controller, error)
        return
    files.in_force = contents
    log.info("Reloaded the plant")
    systemd.notify("READY=1")


def _refuse(controller: Controller, error: InputError) -> None:
    faults = " ".join(map(str, error.problems[:3]))
    with controller.recording("tables") as context:
        context.raise_alert(
            "reload_refused", "", f"The reload was refused and the old plant stays. {faults}"
        )
    systemd.notify("READY=1")
