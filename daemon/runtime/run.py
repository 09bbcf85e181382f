"""Putting a daemon together, and taking it apart again.

Everything that is opened goes on one exit stack, and so is closed in the opposite order: tasks,
the metrics server, an embedded broker, the lock on the plant's folder, and last the journal.
"""

import asyncio
import logging
import os
import signal
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from adapters.connections import Mqtt, connections_of
from adapters.files.plant import load_plant
from adapters.locks import lock
from adapters.machines import feeds_of
from adapters.metrics import Metrics
from adapters.mqtt.address import DEFAULT_BROKER, Broker, broker_at
from adapters.mqtt.client import Client, NoReply
from adapters.mqtt.embedded import embedded_broker
from adapters.store.journal import Journal
from daemon.core.controller import Controller
from daemon.core.ledger import Ledger
from daemon.core.stored_state import StoredState
from daemon.runtime.places import default_database, state_folder
from daemon.runtime.reloader import Reloader
from daemon.runtime.service import Service, wall_minutes
from twin.errors import Failure
from twin.plant.model import Plant
from twin.protocol.replies.base import ClockName

log = logging.getLogger(__name__)

RETAINED_MESSAGE_SECONDS = 0.1
"""How long after subscribing the broker is given to send the retained `online`."""
PING_SECONDS = 3
TASK_END_SECONDS = 3
"""How long a cancelled task is given to end."""


@dataclass(frozen=True)
class Options:
    """The arguments of `floortwin run`."""

    folder: Path
    """The plant's folder."""
    broker: str | None = None
    """The address of an MQTT broker. Without one, the daemon runs a broker of its own."""
    listen: str | None = None
    """Where its own broker listens."""
    db: str | None = None
    """The journal's file or URL."""
    clock: ClockName = "wall"
    rule: str | None = None
    """The dispatch rule, in place of the plant's own."""
    metrics_port: int | None = None


async def run_daemon(options: Options) -> None:
    """Serve until SIGTERM or SIGINT. SIGHUP reloads the plant's tables."""
    this_task = asyncio.current_task()
    assert this_task is not None
    _on_stop_signal(this_task.cancel)  # Until there is a service that can be stopped.
    hangup = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, hangup.set)
    reloader = Reloader(options.folder, hangup)

    async with AsyncExitStack() as stack:
        try:
            service = await _assemble(stack, options)
        except asyncio.CancelledError:
            return
        _on_stop_signal(service.stop)
        _run_beside(service, reloader.run(service), stack)
        await service.run()
        log.info("Stopped")


def _on_stop_signal(stop: Callable[[], object]) -> None:
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop)


async def _assemble(stack: AsyncExitStack, options: Options) -> Service:
    """Make the service, and start the link and the feeds that bring it work."""
    plant = load_plant(options.folder)
    ledger = _open_ledger(stack, options, plant)
    broker = await _open_broker(stack, options, plant)
    metrics = Metrics()
    service = Service(ledger, broker, metrics)
    feeds = feeds_of(
        connections_of(plant),
        options.folder,
        state_folder(options.folder),
        broker,
        service.machines,
    )
    if options.metrics_port:
        _add_gauges(metrics, service)
        stack.enter_context(metrics.served(options.metrics_port, service.health.troubles))

    _run_beside(service, service.link.run(), stack)
    for feed in feeds:
        _run_beside(service, feed.run(), stack)
    return service


def _open_ledger(stack: AsyncExitStack, options: Options, plant: Plant) -> Ledger:
    """Take the journal and the plant's folder for this daemon alone, and recover the state."""
    database = options.db or default_database(options.folder)
    journal = stack.enter_context(Journal(database, write=True))
    stack.callback(os.close, lock(options.folder, f"the plant {options.folder}"))
    journal.claim(plant.name, plant.settings.timezone)
    state, seq = journal.recover()
    controller = Controller(
        plant,
        state.copy(),
        seq,
        clock=options.clock,
        rule=options.rule,
        today=wall_minutes(),
        # A real floor must not wait for the compiler. A replayed one must get the same answers.
        may_compile=options.clock == "events",
    )
    return Ledger(controller, StoredState(journal, state, seq))


async def _open_broker(stack: AsyncExitStack, options: Options, plant: Plant) -> Broker:
    """Start the embedded broker, or make sure that no other daemon has this plant at another."""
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
    """Ping for a daemon. A retained `online` may be stale, so it only says whether to try."""
    prefix = connections_of(plant).mqtt.prefix
    async with Client(broker, prefix, plant.name, "supervisor", "floortwin") as client:
        await client.link.subscribed.wait()
        await asyncio.sleep(RETAINED_MESSAGE_SECONDS)
        if client.trouble:
            return False
        try:
            await client.ask("ping", seconds=PING_SECONDS)
        except NoReply:
            return False
        return True


def _add_gauges(metrics: Metrics, service: Service) -> None:
    controller = service.controller
    metrics.gauge("healthy", "1 while /health is ok", lambda: not service.health.troubles())
    metrics.gauge("finished_pieces", "Pieces finished", lambda: controller.state.finished)
    metrics.gauge("open_alerts", "Alerts not acknowledged", lambda: len(controller.state.alerts))
    metrics.gauge("plan_version", "The plan in force", lambda: controller.state.plan.version)
    metrics.gauge("journal_entries", "Entries stored", lambda: controller.seq)


def _run_beside(service: Service, work: Coroutine[Any, Any, None], stack: AsyncExitStack) -> None:
    """Run `work` for the daemon's life. Should it fail, the daemon ends and systemd restarts it."""
    task = asyncio.create_task(work)
    task.add_done_callback(lambda _: service.stop())

    async def end_task() -> None:
        task.cancel()
        await asyncio.wait([task], timeout=TASK_END_SECONDS)
        if task.done() and not task.cancelled():
            task.result()  # Raises what made it fail.

    stack.push_async_callback(end_task)
