"""One sender's side of the protocol: ask, and repeat until the reply comes.

A broker keeps what is published for a daemon that is away, and hands it over later. A command
must not take effect after its sender was told that it failed, so three things guard it. No change
is published while the daemon is not online. A supervisor's change is sent only after the daemon
has answered a ping, since `online` stays true for a while when it hangs. And the change carries
the time at which it `expires`, for a daemon that goes away between the two.
"""

import asyncio
import json
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import msgspec

from adapters.mqtt.address import Broker, Topics
from adapters.mqtt.link import Delivery, Link
from twin.errors import Failure, bad_input

Reply = dict[str, Any]
REPEAT_SECONDS = 2.0
PASSING_ERRORS = ("rate_limited", "storage_failed")
QUERIES = frozenset(
    {"ping", "status", "plant", "history", "forecast", "what_if", "learned", "schedule", "front"}
)
"""The supervisor's messages that change nothing."""
MOST_SKEW_SECONDS = 15 * 60
"""How far the daemon's clock may be ahead of ours."""
LEAST_SECONDS_LEFT = 0.5
"""With less time than this left, a change that has expired is not sent again."""


class NoReply(Failure):
    """The broker or the daemon is away."""


class Unanswered(NoReply):
    """The message was published, so the daemon may have carried it out."""


def _error_code(reply: Reply) -> str | None:
    code: str | None = reply.get("error", {}).get("code")
    return code


class Client:
    """Use as `async with`. With no `plant`, it talks to the one daemon that is online."""

    def __init__(
        self, broker: Broker, prefix: str, plant: str | None, role: str, name: str
    ) -> None:
        self.prefix, self.plant, self.role, self.name = prefix, plant, role, name
        self.on_notice: Callable[[Reply], None] = lambda _: None
        self._online: dict[str, bool] = {}
        self.asks_early = False  # Only for a message that changes nothing.
        self._news = asyncio.Event()
        self._waiting: dict[str, asyncio.Future[Reply]] = {}
        topics = Topics(prefix, plant or "+")
        filters = [topics.online, topics.outbox(role, name)]
        self.link = Link(
            broker,
            f"floortwin-{uuid.uuid4().hex[:12]}",
            filters,
            self._received,
            on_subscribed=self._news.set,
            on_lost=self._online.clear,
        )

    async def __aenter__(self) -> "Client":
        self._task = asyncio.create_task(self.link.run())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._task.cancel()
        with suppress(asyncio.CancelledError):
            await self._task

    @property
    def trouble(self) -> str:
        """Why no reply can be expected now, or nothing."""
        if not self.link.subscribed.is_set():
            return self.link.trouble or f"Connecting to the broker {self.link.broker}"
        if not self._online.get(self.plant or ""):
            which = f" for the plant {self.plant!r}" if self.plant else ""
            return f"No daemon is online{which} at {self.link.broker}"
        return ""

    async def ask(self, kind: str, seconds: float | None = 10.0, **fields: object) -> Reply:
        """Send a new message. A supervisor's change is only valid for these `seconds`."""
        message = {"id": uuid.uuid4().hex, "type": kind, **fields}
        if self.role == "supervisor" and kind not in QUERIES and seconds is not None:
            return await self._change(message, seconds)
        return await self.send(message, seconds)

    async def _change(self, message: Reply, seconds: float) -> Reply:
        """Send a change so that it is not carried out after we have stopped waiting."""
        deadline = time.time() + seconds
        try:
            await self.ask("ping", seconds)
        except NoReply as error:
            raise NoReply(f"{error} Nothing was changed.") from None
        daemon_ahead = 0.0
        while True:
            expires = datetime.fromtimestamp(deadline + daemon_ahead, UTC).isoformat()
            try:
                reply = await self.send(message | {"expires": expires}, deadline - time.time())
            except Unanswered:
                raise Unanswered(
                    "The daemon stopped answering after the command was sent, so it is not known"
                    " whether it was carried out. Check that when the daemon is back."
                ) from None
            except NoReply as error:
                raise NoReply(f"{error} Nothing was changed.") from None
            left = deadline - time.time()
            if _error_code(reply) != "expired" or left < LEAST_SECONDS_LEFT:
                return reply
            # It expired while we had time left: the daemon's clock is ahead by that much more.
            daemon_ahead += left
            if daemon_ahead > MOST_SKEW_SECONDS:
                raise NoReply(
                    f"The daemon's clock is more than {MOST_SKEW_SECONDS // 60} minutes ahead of"
                    " this computer's. Set both right. Nothing was changed."
                )

    async def send(
        self, message: Reply, seconds: float | None = 10.0, sender: tuple[str, str] | None = None
    ) -> Reply:
        """The reply to `message`, or NoReply after `seconds`. Passing errors are waited out.

        A client whose role and name are `+` hears every reply, and can be any `sender`.
        """
        reply = None
        on_its_way = False
        try:
            async with asyncio.timeout(seconds):
                if self.asks_early and (early := await self._ask_early(message)):
                    return early
                topic = Topics(self.prefix, await self._plant()).inbox(
                    *sender or (self.role, self.name)
                )
                while True:
                    await self._until_online()
                    on_its_way = True
                    if reply := await self._once(topic, message):
                        on_its_way = False
                        if _error_code(reply) not in PASSING_ERRORS:
                            return reply
                        await asyncio.sleep(0.2)
        except TimeoutError:
            if reply and not on_its_way:
                return reply
            failure = Unanswered if on_its_way else NoReply
            raise failure(self._why_no_reply()) from None

    async def _ask_early(self, message: Reply) -> Reply | None:
        """Ask the one daemon that is known but not online: it may be making its first plan."""
        while not any(self._online.values()):
            if len(self._online) == 1:
                topic = Topics(self.prefix, *self._online).inbox(self.role, self.name)
                if reply := await self._once(topic, message):
                    return reply
            else:
                self._news.clear()
                await self._news.wait()
        return None

    def _why_no_reply(self) -> str:
        if not self.link.subscribed.is_set():
            return f"{self.trouble}. Is `floortwin run` running, and --broker right?"
        if self.trouble:
            return (
                f"{self.trouble}. Start one with `floortwin run`; if you just have, it is still"
                " starting, which takes some seconds."
            )
        return "The daemon does not answer. Is `floortwin run` running, and --broker right?"

    async def _until_online(self) -> None:
        while self.trouble:
            self._news.clear()
            await self._news.wait()

    async def _once(self, topic: str, message: Reply) -> Reply | None:
        future = self._waiting[message["id"]] = asyncio.get_running_loop().create_future()
        self.link.publish(topic, json.dumps(message))
        self.link.flush()
        try:
            await asyncio.wait([future], timeout=REPEAT_SECONDS)
        finally:
            del self._waiting[message["id"]]
        return future.result() if future.done() else None

    async def _plant(self) -> str:
        while self.plant is None:
            await self.link.subscribed.wait()
            await asyncio.sleep(0.1)  # Retained messages have no last one to wait for.
            online = sorted(name for name, is_online in self._online.items() if is_online)
            if len(online) > 1:
                cause = f"several plants are online: {', '.join(online)}"
                raise bad_input("--plant", cause, "Name one")
            self.plant = self.plant or next(iter(online), None)
        return self.plant

    def _received(self, delivery: Delivery) -> None:
        plant, _, rest = delivery.topic.removeprefix(f"{self.prefix}/").partition("/")
        if rest == "online":
            self._online[plant] = delivery.payload == b"true"
            self._news.set()
            return
        with suppress(msgspec.DecodeError):
            reply = msgspec.json.decode(delivery.payload, type=Reply)
            if (future := self._waiting.get(str(reply.get("id")))) and not future.done():
                future.set_result(reply)
            elif reply.get("notice") and plant == self.plant:
                self.on_notice(reply)
