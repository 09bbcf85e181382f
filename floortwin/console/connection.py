"""How a command reaches a running daemon.

Every command imports this module for its options. The client and the types of the requests are
slow to load, so they are imported only when a message is sent.
"""

import asyncio
import logging
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from adapters.connections import Mqtt
from adapters.mqtt.address import DEFAULT_BROKER, Broker, broker_at
from floortwin.console.options import option, with_options
from twin.errors import Failure, InputError, bad_input
from twin.plant.settings import check_topic_level

if TYPE_CHECKING:
    from adapters.mqtt.client import Client
    from twin.protocol.requests import Refusal
    from twin.protocol.wire import JsonObject

DAEMONS_OWN_ERRORS = ("internal", "forecast_failed")
"""The codes of the refusals, beside the passing ones, that are not the sender's fault."""


@dataclass(frozen=True)
class Connection:
    """Where a daemon is to be found, and who speaks to it."""

    broker: Broker
    prefix: str
    """The first part of every topic."""
    plant: str | None
    """None is the one plant whose daemon is online."""
    supervisor: str
    timeout: float
    """In seconds."""

    def client(self, role: str = "supervisor", name: str | None = None) -> "Client":
        """Make a client for the supervisor, or for another sender. It is not connected yet."""
        from adapters.mqtt.client import Client

        # A command reports a broker that is away in its own words.
        logging.getLogger("adapters").setLevel(logging.ERROR)
        sender = _topic_level("WORKER", name or self.supervisor)
        return Client(self.broker, self.prefix, self.plant, role, sender)

    def ask(self, message_type: str, /, **fields: object) -> "JsonObject":
        """Send one message as the supervisor, without the fields that are None, and give the reply.

        A refusal is raised: as InputError if the message was at fault, and otherwise as Failure.
        """
        from twin.protocol.message_types import SUPERVISOR_QUERIES
        from twin.protocol.wire import refusal_in

        given = {key: value for key, value in fields.items() if value is not None}
        try:
            reply = asyncio.run(self._send(message_type, given))
        except KeyboardInterrupt:
            if message_type in SUPERVISOR_QUERIES:
                raise
            raise Failure("Interrupted. It is not known whether it was carried out.") from None
        if refusal := refusal_in(reply):
            raise _as_error(message_type, refusal)
        return reply

    async def _send(self, message_type: str, fields: "JsonObject") -> "JsonObject":
        async with self.client() as client:
            # A daemon tells its status even while it makes its first plan.
            client.asks_early = message_type == "status"
            return await client.ask(message_type, self.timeout, **fields)


def _as_error(message_type: str, refusal: "Refusal") -> Failure | InputError:
    from adapters.mqtt.client import PASSING_ERRORS

    cause = refusal.message.rstrip(".")
    if refusal.code == "expired":
        return Failure("The command reached the daemon too late. Nothing was changed.")
    if refusal.code in PASSING_ERRORS or refusal.code in DAEMONS_OWN_ERRORS:
        return Failure(f"The daemon answered: {cause}.")
    return bad_input(message_type, cause, "Nothing was changed")


def _topic_level(flag: str, name: str) -> str:
    """Return `name`, if it can be one level of an MQTT topic."""
    try:
        return check_topic_level(name)
    except ValueError as error:
        raise bad_input(flag, str(error), "Correct it") from None


def _connection(
    broker: Annotated[str, option("URL", "The MQTT broker.", "FLOORTWIN_BROKER")] = DEFAULT_BROKER,
    plant: Annotated[
        str | None, option("NAME", "Default: the one online.", "FLOORTWIN_PLANT")
    ] = None,
    prefix: Annotated[str, option("TOPIC", "As in plant.toml.", "FLOORTWIN_PREFIX")] = "floortwin",
    user: Annotated[str | None, option("NAME", "Your login and name.", "FLOORTWIN_USER")] = None,
    password_file: Annotated[
        str | None, option("FILE", "Its password.", "FLOORTWIN_PASSWORD_FILE")
    ] = None,
    ca_file: Annotated[
        str | None, option("FILE", "Who signed for the broker.", "FLOORTWIN_CA_FILE")
    ] = None,
    cert_file: Annotated[
        str | None, option("FILE", "Your certificate.", "FLOORTWIN_CERT_FILE")
    ] = None,
    key_file: Annotated[str | None, option("FILE", "Its key.", "FLOORTWIN_KEY_FILE")] = None,
    timeout: Annotated[float, option("SECONDS", "How long to wait for the daemon.")] = 10.0,
) -> Connection:
    for level in prefix.split("/"):
        _topic_level("--prefix", level)
    login = Mqtt(
        username=user,
        password_file=password_file,
        ca_file=ca_file,
        cert_file=cert_file,
        key_file=key_file,
    )
    address = broker_at(broker, login, Path())
    supervisor = _topic_level("--user", address.username or "supervisor")
    if plant:
        _topic_level("--plant", plant)
    return Connection(address, prefix, plant, supervisor, timeout)


talks_to_daemon = with_options("daemon", _connection)
"""Gives a command these options. It gets a Connection as its parameter `daemon`."""
