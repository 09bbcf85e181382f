"""How a command reaches a running daemon."""

import asyncio
import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from adapters.connections import Mqtt
from adapters.mqtt.address import DEFAULT_BROKER, Broker, broker_at
from adapters.mqtt.client import PASSING_ERRORS, QUERIES, Client, Reply
from floortwin.console.options import text, with_options
from twin.errors import Failure, bad_input
from twin.plant.settings import check_topic_level


@dataclass(frozen=True)
class Daemon:
    broker: Broker
    prefix: str
    plant: str | None
    supervisor: str
    timeout: float

    def client(self, role: str = "supervisor", name: str | None = None) -> Client:
        logging.getLogger("adapters").setLevel(logging.ERROR)
        return Client(
            self.broker, self.prefix, self.plant, role, _level("WORKER", name or self.supervisor)
        )

    def ask(self, kind: str, patience: float = 1.0, **fields: Any) -> Reply:
        """The reply to a supervisor's message, whose None fields are left out."""

        async def talk() -> Reply:
            async with self.client() as client:
                client.asks_early = kind == "status"
                given = {key: value for key, value in fields.items() if value is not None}
                return await client.ask(kind, self.timeout * patience, **given)

        try:
            reply = asyncio.run(talk())
        except KeyboardInterrupt:
            if kind in QUERIES:
                raise
            raise Failure("Interrupted. It is not known whether it was carried out.") from None
        if not reply["ok"]:
            code, message = reply["error"]["code"], reply["error"]["message"].rstrip(".")
            if code == "expired":
                raise Failure("The command reached the daemon too late. Nothing was changed.")
            if code in (*PASSING_ERRORS, "internal", "forecast_failed"):
                raise Failure(f"The daemon answered: {message}.")
            raise bad_input(kind, message, "Nothing was changed")
        return reply


def _level(flag: str, name: str) -> str:
    try:
        return check_topic_level(name)
    except ValueError as error:
        raise bad_input(flag, str(error), "Correct it") from None


def _daemon(
    broker: Annotated[str, text("URL", "The MQTT broker.", "FLOORTWIN_BROKER")] = DEFAULT_BROKER,
    plant: Annotated[
        str | None, text("NAME", "Default: the one online.", "FLOORTWIN_PLANT")
    ] = None,
    prefix: Annotated[str, text("TOPIC", "As in plant.toml.", "FLOORTWIN_PREFIX")] = "floortwin",
    user: Annotated[str | None, text("NAME", "Your login and name.", "FLOORTWIN_USER")] = None,
    password_file: Annotated[
        str | None, text("FILE", "Its password.", "FLOORTWIN_PASSWORD_FILE")
    ] = None,
    ca_file: Annotated[
        str | None, text("FILE", "Who signed for the broker.", "FLOORTWIN_CA_FILE")
    ] = None,
    cert_file: Annotated[
        str | None, text("FILE", "Your certificate.", "FLOORTWIN_CERT_FILE")
    ] = None,
    key_file: Annotated[str | None, text("FILE", "Its key.", "FLOORTWIN_KEY_FILE")] = None,
    timeout: Annotated[float, text("SECONDS", "How long to wait for the daemon.")] = 10.0,
) -> Daemon:
    for level in prefix.split("/"):
        _level("--prefix", level)
    login = Mqtt(
        username=user,
        password_file=password_file,
        ca_file=ca_file,
        cert_file=cert_file,
        key_file=key_file,
    )
    address = broker_at(broker, login, Path())
    name = _level("--user", address.username or "supervisor")
    return Daemon(address, prefix, plant and _level("--plant", plant), name, timeout)


talks_to_daemon = with_options("daemon", _daemon)
