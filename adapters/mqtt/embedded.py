"""A broker inside the daemon, for trials. It keeps nothing over a restart.

Without `[mqtt.users]` anyone may connect and use any topic, so it listens on loopback only. With
users, each needs a password and is confined to their own topics. The daemon then logs in with a
random password that never leaves its process.
"""

import asyncio
import hmac
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from amqtt.contexts import Action
from amqtt.errors import BrokerError
from amqtt.plugins.base import BaseAuthPlugin, BaseTopicPlugin
from amqtt.session import Session

from adapters.connections import Mqtt
from adapters.mqtt.address import Broker, Topics
from adapters.mqtt.amqtt_server import Amqtt, silence_amqtt
from adapters.secrets import read_secret
from twin.errors import Failure, bad_input

DAEMON_USER = "floortwin/daemon"
"""The daemon's user name, and the start of its client id."""

_SHUTDOWN_SECONDS = 2
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}
"""Where to connect to a broker that listens on every address."""


class Logins(BaseAuthPlugin):
    """amqtt's plugin that checks passwords. With no passwords, anyone may connect."""

    @dataclass
    class Config:
        passwords: dict[str, str] = field(default_factory=dict)

    async def authenticate(self, *, session: Session) -> bool:
        passwords = self.config.passwords
        if not passwords:
            return True
        # A broker drops the older of two connections with one client id.
        has_daemons_id = str(session.client_id).startswith(DAEMON_USER)
        if has_daemons_id and session.username != DAEMON_USER:
            return False
        expected = passwords.get(session.username)
        if not expected:
            return False
        given = session.password or ""
        return hmac.compare_digest(expected.encode(), given.encode())


class OwnTopics(BaseTopicPlugin):
    """amqtt's plugin that confines users.

    A user may write their own `in` topic, and read their `out` topic and `online`. A supervisor
    may also read the alerts.
    """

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
        if name == DAEMON_USER:
            return True
        if name not in self.config.roles:
            return False
        role = self.config.roles[name]
        this_plant = Topics(self.config.prefix, self.config.plant)
        if action == Action.PUBLISH:
            return topic == this_plant.inbox(role, name)
        any_plant = Topics(self.config.prefix, "+")  # For a client that was told no plant's name.
        for topics in (this_plant, any_plant):
            if topic in (topics.online, topics.outbox(role, name)):
                return True
        return role == "supervisor" and topic == this_plant.alerts


@asynccontextmanager
async def embedded_broker(
    address: Broker, settings: Mqtt, plant: str, folder: Path
) -> AsyncIterator[Broker]:
    """Run a broker at `address`, and yield the address and login that the daemon is to use.

    The users' password files are found from `folder`.
    """
    if not address.is_loopback and not settings.users:
        cause = f"anyone on the network could use a broker on {address.host}"
        remedy = "Add [mqtt.users] with credentials to plant.toml, or use Mosquitto with --broker"
        raise bad_input("--listen", cause, remedy)
    silence_amqtt()
    if settings.users:
        daemon_password = secrets.token_hex()
        address = replace(address, username=DAEMON_USER, password=daemon_password)
        plugins = _plugins_for_users(settings, plant, folder, daemon_password)
    else:
        plugins = {f"{__name__}.Logins": {}}
    listener = {"type": "tcp", "bind": str(address).removeprefix("mqtt://")}
    broker = Amqtt({"listeners": {"default": listener}, "plugins": plugins})
    try:
        await broker.start()
    except BrokerError:
        advice = "If a broker runs there, use --broker; otherwise choose another port with --listen"
        raise Failure(f"Cannot listen on {address.host}:{address.port}. {advice}.") from None
    try:
        yield replace(address, host=_LOOPBACK_OF.get(address.host, address.host))
    finally:
        await asyncio.wait([asyncio.create_task(broker.shutdown())], timeout=_SHUTDOWN_SECONDS)


def _plugins_for_users(
    settings: Mqtt, plant: str, folder: Path, daemon_password: str
) -> dict[str, dict[str, object]]:
    """Return amqtt's configuration of the two plugins, which it imports by their names."""
    users = settings.users
    passwords = {name: read_secret(user.password_file, folder) for name, user in users.items()}
    passwords[DAEMON_USER] = daemon_password
    roles = {name: user.role for name, user in users.items()}
    return {
        f"{__name__}.Logins": {"passwords": passwords},
        f"{__name__}.OwnTopics": {"prefix": settings.prefix, "plant": plant, "roles": roles},
    }
