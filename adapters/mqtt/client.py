"""One sender's side of the protocol: ask, and repeat until the reply comes."""

import asyncio
import json
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import msgspec

from adapters.mqtt.address import Broker, Topics
from adapters.mqtt.link import Delivery, Link
from twin.errors import Failure, bad_input

Reply = dict[str, Any]
REPEAT_SECONDS = 2.0
PASSING_ERRORS = ("rate_limited", "storage_failed")


class NoReply(Failure):
    """The broker or the daemon is away."""


class Client:
    """Use as `async with`. With no `plant`, it talks to the one daemon that is online."""

    def __init__(
        self, broker: Broker, prefix: str, plant: str | None, role: str, name: str
    ) -> None:
        self.prefix, self.plant, self.role, self.name = prefix, plant, role, name
        self.on_notice: Callable[[Reply], None] = lambda _: None
        self._online: dict[str, bool] = {}
        self._waiting: dict[str, asyncio.Future[Reply]] = {}
        topics = Topics(prefix, plant or "+")
        filters = [topics.online, topics.outbox(role, name)]
        self.link = Link(broker, f"floortwin-{uuid.uuid4().hex[:12]}", filters, self._received)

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
        return await self.send({"id": uuid.uuid4().hex, "type": kind, **fields}, seconds)

    async def send(
        self, message: Reply, seconds: float | None = 10.0, sender: tuple[str, str] | None = None
    ) -> Reply:
        """The reply to `message`, or NoReply after `seconds`. Passing errors are waited out.

        A client whose role and name are `+` hears every reply, and can be any `sender`.
        """
        reply = None
        try:
            async with asyncio.timeout(seconds):
                topic = Topics(self.prefix, await self._plant()).inbox(
                    *sender or (self.role, self.name)
                )
                while True:
                    reply = await self._once(topic, message) or reply
                    if reply and reply.get("error", {}).get("code") not in PASSING_ERRORS:
                        return reply
                    await asyncio.sleep(0.2 if reply else 0)
        except TimeoutError:
            if reply:
                return reply
            trouble = self.trouble or "The daemon does not answer"
            raise NoReply(f"{trouble}. Is `floortwin run` running, and --broker right?") from None

    async def _once(self, topic: str, message: Reply) -> Reply | None:
        await self.link.subscribed.wait()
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
            return
        with suppress(msgspec.DecodeError):
            reply = msgspec.json.decode(delivery.payload, type=Reply)
            if (future := self._waiting.get(str(reply.get("id")))) and not future.done():
                future.set_result(reply)
            elif reply.get("notice") and plant == self.plant:
                self.on_notice(reply)
