"""A broker inside the daemon, for trials. It keeps nothing over a restart."""

import asyncio
import hmac
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from amqtt.contexts import Action
from amqtt.errors import BrokerError
from amqtt.plugins.base import BaseAuthPlugin, BaseTopicPlugin
from amqtt.session import Session

from adapters.connections import Mqtt
from adapters.mqtt.address import Broker, Topics
from adapters.mqtt.connections import Amqtt, silence_amqtt
from adapters.secrets import read_secret
from twin.errors import Failure, bad_input

DAEMON_USER = "floortwin/daemon"


class Logins(BaseAuthPlugin):
    """With no passwords, anyone may connect."""

    @dataclass
    class Config:
        passwords: dict[str, str] = field(default_factory=dict)

    async def authenticate(self, *, session: Session) -> bool:
        passwords = self.config.passwords
        expected, given = passwords.get(session.username), session.password or ""
        if session.username != DAEMON_USER and f"{session.client_id}".startswith(DAEMON_USER):
            return not passwords
        return (
            not passwords
            or bool(expected)
            and hmac.compare_digest(expected.encode(), given.encode())
        )


class OwnTopics(BaseTopicPlugin):
    """A user may write their own `in` topic, and read their `out` topic and `online`."""

    @dataclass
    class Config:
        prefix: str = ""
        plant: str = ""
        roles: dict[str, str] = field(default_factory=dict)

    async def topic_filtering(
        self,
        *,
        session: Session | None = None,
        topic: str | None = None,
        action: Action | None = None,
    ) -> bool:
        name = str(session.username) if session else ""
        if name == DAEMON_USER or name not in self.config.roles:
            return name == DAEMON_USER
        role, topics = self.config.roles[name], Topics(self.config.prefix, self.config.plant)
        if action == Action.PUBLISH:
            return topic == topics.inbox(role, name)
        readable = (topics, Topics(topics.prefix, "+"))
        own = any(topic in (each.online, each.outbox(role, name)) for each in readable)
        return own or (role == "supervisor" and topic == topics.alerts)


@asynccontextmanager
async def embedded_broker(
    address: Broker, settings: Mqtt, plant: str, folder: Path
) -> AsyncIterator[Broker]:
    """Run a broker at `address`, and give the daemon's own way in."""
    if not address.is_loopback and not settings.users:
        cause = f"anyone on the network could use a broker on {address.host}"
        remedy = "Add [mqtt.users] with credentials to plant.toml, or use Mosquitto with --broker"
        raise bad_input("--listen", cause, remedy)
    silence_amqtt()
    plugins: dict[str, Any] = {f"{__name__}.Logins": {}}
    if settings.users:
        address = replace(address, username=DAEMON_USER, password=secrets.token_hex())
        passwords = {
            n: read_secret(user.password_file, folder) for n, user in settings.users.items()
        }
        roles = {name: user.role for name, user in settings.users.items()}
        plugins = {
            f"{__name__}.Logins": {"passwords": {**passwords, DAEMON_USER: address.password}},
            f"{__name__}.OwnTopics": {"prefix": settings.prefix, "plant": plant, "roles": roles},
        }
    listener = {"type": "tcp", "bind": str(address).removeprefix("mqtt://")}
    broker = Amqtt({"listeners": {"default": listener}, "plugins": plugins})
    try:
        await broker.start()
    except BrokerError:
        advice = "If a broker runs there, use --broker; otherwise choose another port with --listen"
        raise Failure(f"Cannot listen on {address.host}:{address.port}. {advice}.") from None
    try:
        yield replace(
            address, host={"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address.host, address.host)
        )
    finally:
        await asyncio.wait([asyncio.create_task(broker.shutdown())], timeout=2)
