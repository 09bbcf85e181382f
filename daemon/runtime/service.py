"""The message loop: from the broker's socket to the reply, in the one task that changes the state.

Theory of operation
-------------------
The methods of `Service` stand in the order of a message's way. `core.controller` lists its steps.

- Step 1. The link (adapters/mqtt/link.py) reads it from the socket and calls `_receive`. That reads
  its envelope, puts it in the inbox and wakes the loop. The broker is not acknowledged yet. `run`
  wakes and makes a `turn`, which takes all that waits in the inbox as one batch.
- Steps 2 to 5. The ledger (daemon/core/ledger.py) answers the batch, in memory only.
- Step 6. The ledger commits the batch: one transaction, and so one wait for the disk.
- Step 7. `_send` publishes each reply and acknowledges its message. Notices and alerts follow.

Nothing of a batch leaves before step 6 is done, because a reply promises that its message is
stored. For the same reason the broker is acknowledged last: until then it keeps the message, and
delivers it again if the daemon dies.

A turn never awaits anything, so no other task can see a state that is half changed or not stored.
The other tasks (link, feeds, reload, background work) only leave something for the loop, and wake
it. The loop takes that in as chores, before the batch, and commits each chore by itself.
"""

import asyncio
import gc
import logging
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import islice

from adapters import systemd
from adapters.connections import connections_of
from adapters.metrics import Metrics
from adapters.mqtt.address import Broker, Topics
from adapters.mqtt.embedded import DAEMON_USER
from adapters.mqtt.link import Delivery, Link, Will
from daemon.core.inbound import InboundMessage
from daemon.core.ledger import Committed, Ledger
from daemon.runtime.health import Health
from daemon.runtime.machines import Machines
from daemon.runtime.outbox import Outbox
from daemon.runtime.question_runner import QuestionRunner
from daemon.runtime.replanning import Replanner
from twin.protocol.replies.base import EmptyReply, Reply
from twin.protocol.requests import Refusal
from twin.protocol.wire import encode_reply

log = logging.getLogger(__name__)

LARGEST_BATCH = 200
FIRST_PLAN_SECONDS = 7.0
"""Under the wall clock, the daemon waits so long for its first plan before it says it is ready."""
GC_THRESHOLD = 20_000
"""So many new objects start a garbage collection. Python's 700 would start several in a batch."""

Chore = Callable[[], None]
"""Something that changes the state without a message."""


def wall_minutes() -> float:
    """The system's time, in minutes since 1970."""
    return time.time() / 60


class Service:
    """Joins a ledger to a broker, to the machines' feeds and to the background processes.

    Attributes:
        ready: Whether the daemon has said that it is online. It answers before that, too.
    """

    def __init__(self, ledger: Ledger, broker: Broker, metrics: Metrics) -> None:
        self.ledger = ledger
        self.controller = controller = ledger.controller
        self.ready = False
        self._metrics = metrics
        self._stopping = False
        self._wake_up = asyncio.Event()
        self._inbox: deque[tuple[InboundMessage, Delivery]] = deque()
        self._chores: deque[Chore] = deque()
        self._started = time.monotonic()
        self._plan_version_at_start = controller.state.plan.version

        self.replanner = Replanner(controller, metrics, self._wake_up.set)
        self._questions = QuestionRunner(controller)
        self.machines = Machines(controller, metrics, self._wake_up.set)
        ledger.on_recovery = self.machines.repeat_latest

        plant = controller.plant
        self._topics = topics = Topics(connections_of(plant).mqtt.prefix, plant.name)
        self.link = Link(
            broker,
            f"{DAEMON_USER}/{topics.prefix}/{topics.plant}",
            [topics.inbox()],
            self._receive,
            on_subscribed=self._announce,
            will=lambda: Will(topics.online, "false"),
            durable=True,
        )
        self._outbox = Outbox(self.link, topics)
        self.health = Health(ledger, self.link)

    # The way of a message.

    def _receive(self, delivery: Delivery) -> None:
        role, name = self._topics.sender(delivery.topic) or ("", "")
        inbound = InboundMessage(role, name, delivery.payload, wall_minutes())
        self._inbox.append((inbound, delivery))
        if inbound.is_ping and not self._may_answer():
            # A second daemon pings before it starts, and must not take a replan for silence.
            self._send_out_of_turn(inbound, EmptyReply())
        self._wake_up.set()

    async def run(self) -> None:
        """Make turns until `stop` is called, then tell systemd and the terminals."""
        pulse = asyncio.create_task(self._wake_regularly())
        try:
            while not self._stopping:
                self._wake_up.clear()
                self.turn()
                if self._inbox and self._may_answer():
                    await asyncio.sleep(0)  # Let the link read and write between two batches.
                else:
                    await self._wake_up.wait()
        finally:
            pulse.cancel()
            self.replanner.stop()
            self._questions.stop()
        systemd.notify("STOPPING=1")
        self._outbox.send_online(False)
        await self.link.drain()

    def turn(self) -> None:
        """Do the chores, and then answer one batch."""
        began = self.health.begin_turn()
        self._do_chores()
        if self._inbox and self._may_answer():
            self._answer_batch()
            self._metrics.batches.observe(time.monotonic() - began)
        self.health.end_turn(self.ready)

    def _may_answer(self) -> bool:
        """Whether messages may be answered now, or have to wait for a replan.

        A real floor never waits. Under the events clock a replan that is due comes first, so that
        the same messages always get the same answers. But none runs while the database fails.
        """
        return (
            self.controller.clock == "wall" or not self.replanner.busy or bool(self.ledger.trouble)
        )

    def _answer_batch(self) -> None:
        waiting = [inbound for inbound, _ in islice(self._inbox, LARGEST_BATCH)]
        answered = self.ledger.answer(waiting, self._may_answer)
        batch = waiting[:answered]
        committed = self.ledger.commit(batch)
        self._send(batch, committed)
        if self.controller.causes:
            self._wake_up.set()  # The next turn begins the replan that the batch has called for.

    def _send(self, batch: list[InboundMessage], committed: Committed) -> None:
        """Send all that a commit has made safe to send. `batch` is the head of the inbox."""
        for _ in batch:
            inbound, delivery = self._inbox.popleft()
            self._send_reply(inbound)
            self.link.ack(delivery)
        self._outbox.send_notices(committed.notices, self.controller.seq)
        self._outbox.send_alerts(committed.alerts)
        self._outbox.send_storage_trouble(self.ledger.trouble)
        self.link.flush()

        refused = sum(1 for inbound in batch if inbound.is_refused)
        self._metrics.messages.labels("ok").inc(len(batch) - refused)
        if refused:
            self._metrics.messages.labels("refused").inc(refused)

    def _send_reply(self, inbound: InboundMessage) -> None:
        """Send a message's reply, or start the slow work that will send it."""
        assert inbound.reply is not None
        if inbound.question and not inbound.reply:
            send = partial(self._send_out_of_turn, inbound)
            self._questions.ask(inbound.key + inbound.digest, inbound.question, send)
        else:
            self._outbox.send_reply(inbound, inbound.reply)

    def _send_out_of_turn(self, inbound: InboundMessage, result: Reply | Refusal) -> None:
        """Reply to a query outside a batch. It has changed nothing, so it needs no commit."""
        reply = encode_reply(inbound.fields["id"], result)
        if not isinstance(result, Refusal):
            self.ledger.remember_query(inbound, reply)
        self._outbox.send_reply(inbound, reply)

    # Chores.

    def add_chore(self, chore: Chore) -> None:
        """Have the loop do something to the state, once, between two batches."""
        self._chores.append(chore)
        self._wake_up.set()

    async def _wake_regularly(self) -> None:
        """Without any message, the clock must still be followed and the watchdog fed."""
        while True:
            await asyncio.sleep(self.health.pulse_seconds)
            self._wake_up.set()

    def _do_chores(self) -> None:
        self.ledger.retry_database()
        if self.ledger.trouble:
            return
        chores = [self._follow_wall_clock, *self._chores, self.machines.turn, self.replanner.turn]
        self._chores.clear()
        went_well = [self._do_chore(chore) for chore in chores]
        self.health.note_chores(all(went_well))

        if self.controller.state.plan.version > self._plan_version_at_start:
            self.controller.use_compiled_rule()
        if not self.ready and self.link.subscribed.is_set() and not self._awaits_first_plan():
            self._become_ready()

    def _do_chore(self, chore: Chore) -> bool:
        """Do and commit one chore, so that another's fault cannot undo it. Tell if it went well."""
        try:
            chore()
        except Exception:
            log.exception("A fault in floortwin; what it had begun is undone")
            self.ledger.undo()
            self.machines.repeat_latest()
            return False
        if self.controller.entries or self.controller.notices:
            self._send([], self.ledger.commit())
        return True

    def _follow_wall_clock(self) -> None:
        if self.controller.clock == "wall":
            self.controller.follow_wall_clock(wall_minutes())

    # Starting and stopping.

    def _awaits_first_plan(self) -> bool:
        """Whether it is too soon to be ready. A real floor does not wait for the compiler."""
        if self.controller.state.plan.version or not self.replanner.busy:
            return False
        waited = time.monotonic() - self._started
        return self.controller.clock == "events" or waited < FIRST_PLAN_SECONDS

    def _become_ready(self) -> None:
        self.ready = True
        gc.freeze()  # Or each full collection would go through all that was loaded, for 0.1 s.
        gc.set_threshold(GC_THRESHOLD)
        self._announce()
        systemd.notify("READY=1")
        log.info("%s is online at %s", self.controller.plant.name, self.link.broker)

    def _announce(self) -> None:
        """Say whether the daemon is ready. Each new connection must, as the will may have gone."""
        self._wake_up.set()
        self._outbox.send_online(self.ready)

    def stop(self) -> None:
        """Have `run` return after the turn that it is in."""
        self._stopping = True
        self._wake_up.set()
