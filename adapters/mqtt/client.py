"""One sender's side of the protocol: ask, and repeat until the reply comes.

A broker keeps what is published for a daemon that is away, and hands it over later. A command
must not take effect after its sender was told that it failed, so three things guard it:

- No change is published while the daemon is not online.
- A supervisor's change is sent only after the daemon has answered a ping, since `online` stays
  true for a while when the daemon hangs.
- The change carries the time at which it `expires`, for a daemon that goes away between the two.
"""

import asyncio
import json
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Self

import msgspec

from adapters.mqtt.address import Broker, Topics
from adapters.mqtt.link import Delivery, Link
from twin.errors import Failure, bad_input
from twin.protocol.message_types import SUPERVISOR_QUERIES
from twin.protocol.notices import Notice
from twin.protocol.wire import JsonObject, ReplyT, read_notice, read_reply, refusal_in

DEFAULT_SECONDS = 10.0
"""How long a reply is waited for, unless the caller says otherwise."""
REPEAT_SECONDS = 2.0
"""A message that has no reply after this time is published again."""
PASSING_ERRORS = ("rate_limited", "storage_failed")
"""Refusals after which the same message is to be sent again."""
PASSING_ERROR_PAUSE_SECONDS = 0.2
RETAINED_WAIT_SECONDS = 0.1
"""How long retained messages are collected. Nothing tells that the last one has come."""
MOST_SKEW_SECONDS = 15 * 60
"""How far the daemon's clock may be ahead of ours."""
LEAST_SECONDS_LEFT = 0.5
"""With less time than this left, a change that has expired is not sent again."""


class NoReply(Failure):
    """The broker or the daemon is away."""


class Unanswered(NoReply):
    """The message was published, so the daemon may have carried it out."""


def _error_code(reply: JsonObject) -> str | None:
    refusal = refusal_in(reply)
    return refusal.code if refusal else None


class Client:
    """Sends the messages of one worker, station or supervisor. Use it as `async with`.

    With no `plant`, it talks to the one daemon that is online.
    """

    def __init__(
        self, broker: Broker, prefix: str, plant: str | None, role: str, name: str
    ) -> None:
        self.prefix = prefix
        self.plant = plant
        self.role = role
        self.name = name
        self.on_notice: Callable[[Notice | None], None] = lambda _: None
        """Called for each notice; with None for one of a type that this release does not know."""
        self.asks_early = False
        """Whether to ask a daemon that is still starting. Only for messages that change nothing."""
        self._online: dict[str, bool] = {}
        """By plant, what its retained topic `online` says."""
        self._connection_changed = asyncio.Event()
        self._awaited_replies: dict[str, asyncio.Future[JsonObject]] = {}
        topics = Topics(prefix, plant or "+")
        self.link = Link(
            broker,
            f"floortwin-{uuid.uuid4().hex[:12]}",
            [topics.online, topics.outbox(role, name)],
            self._receive,
            on_subscribed=self._connection_changed.set,
            on_lost=self._online.clear,
        )

    async def __aenter__(self) -> Self:
        self._link_task = asyncio.create_task(self.link.run())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._link_task.cancel()
        with suppress(asyncio.CancelledError):
            await self._link_task

    @property
    def trouble(self) -> str:
        """Why no reply can be expected now; empty if one can."""
        if not self.link.subscribed.is_set():
            return self.link.trouble or f"Connecting to the broker {self.link.broker}"
        if not self._online.get(self.plant or ""):
            which = f" for the plant {self.plant!r}" if self.plant else ""
            return f"No daemon is online{which} at {self.link.broker}"
        return ""

    async def ask_for(
        self,
        reply_type: type[ReplyT],
        message_type: str,
        seconds: float | None = DEFAULT_SECONDS,
        /,
        **fields: object,
    ) -> ReplyT:
        """Send a new message, and read its reply as `reply_type`. Raises Refusal or NoReply."""
        return read_reply(await self.ask(message_type, seconds, **fields), reply_type)

    async def ask(
        self, message_type: str, seconds: float | None = DEFAULT_SECONDS, **fields: object
    ) -> JsonObject:
        """Send a new message, and give its reply or refusal with all keys as they came.

        `twin.protocol.wire.read_reply` turns that into its type. A supervisor's change is valid
        only for these `seconds`.
        """
        message = {"id": uuid.uuid4().hex, "type": message_type, **fields}
        is_change = self.role == "supervisor" and message_type not in SUPERVISOR_QUERIES
        if is_change and seconds is not None:
            return await self._send_change(message, seconds)
        return await self.send(message, seconds)

    async def _send_change(self, message: JsonObject, seconds: float) -> JsonObject:
        """Send a change so that it is not carried out after we have stopped waiting."""
        deadline = time.time() + seconds
        try:
            await self.ask("ping", seconds)
        except NoReply as error:
            raise NoReply(f"{error} Nothing was changed.") from None
        daemon_ahead = 0.0
        while daemon_ahead <= MOST_SKEW_SECONDS:
            reply = await self._send_expiring(message, deadline, daemon_ahead)
            seconds_left = deadline - time.time()
            if _error_code(reply) != "expired" or seconds_left < LEAST_SECONDS_LEFT:
                return reply
            # It expired while we had time left: the daemon's clock is ahead by that much more.
            daemon_ahead += seconds_left
        raise NoReply(
            f"The daemon's clock is more than {MOST_SKEW_SECONDS // 60} minutes ahead of"
            " this computer's. Set both right. Nothing was changed."
        )

    async def _send_expiring(
        self, message: JsonObject, deadline: float, daemon_ahead: float
    ) -> JsonObject:
        """Send a change that expires at `deadline`, put into the daemon's time."""
        expires = datetime.fromtimestamp(deadline + daemon_ahead, UTC).isoformat()
        try:
            return await self.send(message | {"expires": expires}, deadline - time.time())
        except Unanswered:
            raise Unanswered(
                "The daemon stopped answering after the command was sent, so it is not known"
                " whether it was carried out. Check that when the daemon is back."
            ) from None
        except NoReply as error:
            raise NoReply(f"{error} Nothing was changed.") from None

    async def send(
        self,
        message: JsonObject,
        seconds: float | None = DEFAULT_SECONDS,
        sender: tuple[str, str] | None = None,
    ) -> JsonObject:
        """Repeat a message that has its id until the reply comes, or raise NoReply after `seconds`.

        Passing errors are waited out; one that lasts until the time is up is the reply.
        A client whose role and name are `+` hears every reply, and can be any `sender`.
        """
        role, name = sender or (self.role, self.name)
        reply = None
        is_unanswered = False
        try:
            async with asyncio.timeout(seconds):
                early_reply = await self._ask_early(message) if self.asks_early else None
                if early_reply:
                    return early_reply
                topic = Topics(self.prefix, await self._find_plant()).inbox(role, name)
                while True:
                    await self._wait_until_online()
                    is_unanswered = True
                    reply = await self._publish_once(topic, message)
                    if reply is None:
                        continue
                    is_unanswered = False
                    if _error_code(reply) not in PASSING_ERRORS:
                        return reply
                    await asyncio.sleep(PASSING_ERROR_PAUSE_SECONDS)
        except TimeoutError:
            if is_unanswered:
                raise Unanswered(self._why_no_reply()) from None
            if reply is None:
                raise NoReply(self._why_no_reply()) from None
            return reply

    async def _ask_early(self, message: JsonObject) -> JsonObject | None:
        """Ask the one daemon that is known but not online: it may be making its first plan."""
        while not any(self._online.values()):
            if len(self._online) != 1:
                await self._wait_for_a_change()
                continue
            (plant,) = self._online
            topic = Topics(self.prefix, plant).inbox(self.role, self.name)
            if reply := await self._publish_once(topic, message):
                return reply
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

    async def _wait_until_online(self) -> None:
        while self.trouble:
            await self._wait_for_a_change()

    async def _wait_for_a_change(self) -> None:
        """Wait until the broker is reached, or a daemon comes or goes."""
        self._connection_changed.clear()
        await self._connection_changed.wait()

    async def _publish_once(self, topic: str, message: JsonObject) -> JsonObject | None:
        """The reply, or None if it has not come by the time to repeat the message."""
        message_id = message["id"]
        future: asyncio.Future[JsonObject] = asyncio.get_running_loop().create_future()
        self._awaited_replies[message_id] = future
        self.link.publish(topic, json.dumps(message))
        self.link.flush()
        try:
            await asyncio.wait([future], timeout=REPEAT_SECONDS)
        finally:
            del self._awaited_replies[message_id]
        return future.result() if future.done() else None

    async def _find_plant(self) -> str:
        """The plant that was named, or else the one that is online, once there is one."""
        while self.plant is None:
            await self.link.subscribed.wait()
            await asyncio.sleep(RETAINED_WAIT_SECONDS)
            online = sorted(name for name, is_online in self._online.items() if is_online)
            if len(online) > 1:
                cause = f"several plants are online: {', '.join(online)}"
                raise bad_input("--plant", cause, "Name one")
            # Another message of this client may have found the plant meanwhile.
            if online and not self.plant:
                self.plant = online[0]
        return self.plant

    def _receive(self, delivery: Delivery) -> None:
        plant, _, subtopic = delivery.topic.removeprefix(f"{self.prefix}/").partition("/")
        if subtopic == "online":
            self._online[plant] = delivery.payload == b"true"
            self._connection_changed.set()
            return
        try:
            fields = msgspec.json.decode(delivery.payload, type=JsonObject)
        except msgspec.DecodeError:
            return
        future = self._awaited_replies.get(str(fields.get("id")))
        if future and not future.done():
            future.set_result(fields)
        elif fields.get("notice") and plant == self.plant:
            self.on_notice(read_notice(fields))
