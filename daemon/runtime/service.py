"""The message loop: the one task that touches the state."""

import asyncio
import gc
import json
import logging
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import islice

import msgspec

from adapters import systemd
from adapters.connections import connections_of
from adapters.metrics import Metrics
from adapters.mqtt.address import Broker, Topics
from adapters.mqtt.embedded import DAEMON_USER
from adapters.mqtt.link import Delivery, Link, Will
from daemon.context import Reply
from daemon.core.controller import encode_reply
from daemon.core.ledger import Committed, InboundMessage, Ledger
from daemon.runtime.machines import Machines
from daemon.runtime.replanning import Replanner
from twin.protocol.requests import Refusal

log = logging.getLogger(__name__)

BATCH = 200
STUCK_SECONDS = 10.0
FIRST_PLAN_SECONDS = 7.0
RECURRING = 3
"""A fault in so many turns or messages in a row makes the daemon unhealthy."""


def wall_minutes() -> float:
    return time.time() / 60


class Service:
    def __init__(self, ledger: Ledger, broker: Broker, metrics: Metrics) -> None:
        self.ledger, self.controller, self._metrics = ledger, ledger.controller, metrics
        plant = self.controller.plant
        self._topics = topics = Topics(connections_of(plant).mqtt.prefix, plant.name)
        self._inbox: deque[InboundMessage] = deque()
        self._chores: deque[Callable[[], None]] = deque()
        self._wanted = asyncio.Event()
        self._stopping = self.ready = False
        self._turned, self._fed = time.monotonic(), 0.0
        self._told_trouble = ""
        self._faults = 0
        self._began = time.monotonic()
        self._first_version = self.controller.state.plan.version
        self.replanner = Replanner(self.controller, metrics, self._wanted.set)
        self.machines = Machines(self.controller, metrics, self._wanted.set)
        ledger.on_recovery = self.machines.repeat
        self.link = Link(
            broker,
            f"{DAEMON_USER}/{topics.prefix}/{topics.plant}",
            [topics.inbox()],
            self._received,
            on_subscribed=self._announce,
            will=lambda: Will(topics.online, "false"),
            durable=True,
        )

    def stop(self) -> None:
        self._stopping = True
        self._wanted.set()

    def later(self, chore: Callable[[], None]) -> None:
        """Have the loop do something to the state between two batches."""
        self._chores.append(chore)
        self._wanted.set()

    def troubles(self) -> list[str]:
        troubles = []
        if self.ledger.trouble:
            troubles.append(self.ledger.trouble)
        if not self.link.subscribed.is_set():
            troubles.append(self.link.trouble or "Not connected yet")
        if time.monotonic() - self._turned > STUCK_SECONDS:
            troubles.append("The loop is stuck")
        if max(self._faults, self.ledger.faults) >= RECURRING:
            troubles.append("A fault in floortwin keeps recurring; see the daemon's log")
        return troubles

    async def run(self) -> None:
        """Answer until stopped, then say goodbye."""
        pulse = min(1.0, (systemd.watchdog_seconds() or 4.0) / 4)
        beat = asyncio.create_task(self._beat(pulse))
        try:
            while not self._stopping:
                self._wanted.clear()
                self._turn(pulse)
                if self._inbox and self._may_answer():
                    await asyncio.sleep(0)
                else:
                    await self._wanted.wait()
        finally:
            beat.cancel()
            self.replanner.stop()
        systemd.notify("STOPPING=1")
        self.link.publish(self._topics.online, "false", retain=True)
        await self.link.drain()

    async def _beat(self, seconds: float) -> None:
        while True:
            await asyncio.sleep(seconds)
            self._wanted.set()

    def _may_answer(self) -> bool:
        """Under the events clock a replan that is due comes before the next answer."""
        return (
            self.controller.clock == "wall" or not self.replanner.busy or bool(self.ledger.trouble)
        )

    def _turn(self, pulse: float) -> None:
        self._turned = began = time.monotonic()
        self._do_chores()
        if self._inbox and self._may_answer():
            batch = list(islice(self._inbox, BATCH))
            batch = batch[: self.ledger.answer(batch, self._may_answer)]
            self._send(self.ledger.commit(batch), batch)
            self._metrics.batches.observe(time.monotonic() - began)
            if self.controller.causes:
                self._wanted.set()
        if began - self._fed >= pulse:
            self._fed = began
            # A restart may cure the daemon's own round. One terminal's message must not cause one.
            if self.ready and self._faults < RECURRING:
                systemd.notify("WATCHDOG=1")

    def _do_chores(self) -> None:
        """All that changes the state without a message."""
        self.ledger.retry()
        if self.ledger.trouble:
            return
        chores = [self._keep_time, *self._chores, self.machines.turn, self.replanner.turn]
        self._chores.clear()
        done = [self._do(chore) for chore in chores]
        self._faults = 0 if all(done) else self._faults + 1
        if self.controller.state.plan.version > self._first_version:
            self.controller.use_compiled_rule()
        if not self.ready and self.link.subscribed.is_set() and not self._awaits_first_plan():
            self._become_ready()

    def _awaits_first_plan(self) -> bool:
        """A real floor does not wait long for it: the compiler can take a minute."""
        if self.controller.state.plan.version or not self.replanner.busy:
            return False
        waited = time.monotonic() - self._began
        return self.controller.clock == "events" or waited < FIRST_PLAN_SECONDS

    def _keep_time(self) -> None:
        if self.controller.clock == "wall":
            self.controller.follow_wall_clock(wall_minutes())

    def _do(self, chore: Callable[[], None]) -> bool:
        """Do and store one chore, so that another's fault cannot undo it. Tells if it went well."""
        try:
            chore()
        except Exception:
            log.exception("A fault in floortwin; what it had begun is undone")
            self.ledger.undo()
            self.machines.repeat()
            return False
        if self.controller.entries or self.controller.notices:
            self._send(self.ledger.commit(), [])
        return True

    def _become_ready(self) -> None:
        self.ready = True
        gc.freeze()  # Or each full collection would go through all that was loaded, for 0.1 s.
        gc.set_threshold(20_000)
        self._announce()
        systemd.notify("READY=1")
        log.info("%s is online at %s", self.controller.plant.name, self.link.broker)

    def _announce(self) -> None:
        self._wanted.set()
        self.link.publish(self._topics.online, "true" if self.ready else "false", retain=True)

    def _received(self, delivery: Delivery) -> None:
        role, name = self._topics.sender(delivery.topic) or ("", "")
        self._inbox.append(
            inbound := InboundMessage(role, name, delivery.payload, wall_minutes(), delivery)
        )
        if not self._may_answer() and role == "supervisor" and inbound.fields.get("type") == "ping":
            self._send_late(inbound, {})  # A second daemon must not take a replan for silence.
        self._wanted.set()

    def _send(self, committed: Committed, batch: list[InboundMessage]) -> None:
        topics, link, failed = self._topics, self.link, 0
        for inbound in batch:
            assert inbound.reply is not None
            self._inbox.popleft()
            failed += '"ok":false' in inbound.reply[:150]
            if inbound.question and not inbound.reply:
                self.replanner.ask(
                    inbound.key + inbound.digest,
                    inbound.question,
                    partial(self._send_late, inbound),
                )
            else:
                link.publish(topics.outbox(inbound.role, inbound.name), inbound.reply)
            link.ack(inbound.ticket)
        for number, (role, name, fields) in enumerate(committed.notices):
            head = {"id": f"notice-{self.controller.seq}-{number}", "ok": True, "notice": True}
            link.publish(topics.outbox(role, name), msgspec.json.encode(head | fields).decode())
        for alert in committed.alerts:
            log.warning("%s", alert.message)
            self._publish_alert(alert.code, alert.subject, alert.message)
        if self.ledger.trouble not in ("", self._told_trouble):
            self._publish_alert("storage", "", self.ledger.trouble)
        self._told_trouble = self.ledger.trouble
        link.flush()
        self._metrics.messages.labels("ok").inc(len(batch) - failed)
        if failed:
            self._metrics.messages.labels("refused").inc(failed)

    def _send_late(self, inbound: InboundMessage, result: Reply | Refusal) -> None:
        reply = encode_reply(inbound.fields["id"], result)
        if not isinstance(result, Refusal):
            self.ledger.remember(inbound, reply)
        self.link.publish(self._topics.outbox(inbound.role, inbound.name), reply)

    def _publish_alert(self, code: str, subject: str, message: str) -> None:
        alert = {"code": code, "subject": subject, "message": message}
        self.link.publish(self._topics.alerts, json.dumps(alert))
