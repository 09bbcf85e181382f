"""Where a broker is, how to log in, and a plant's topics on it."""

import ipaddress
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from adapters.connections import Mqtt
from adapters.secrets import credential_path, read_secret
from twin.errors import bad_input

DEFAULT_BROKER = "mqtt://127.0.0.1:1883"


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"mqtt{'s' if self.tls else ''}://{host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"


def broker_at(url: str, login: Mqtt, folder: Path, flag: str = "--broker") -> Broker:
    """The broker at `url`; the files that `login` names are found from `folder`."""
    try:
        parts = urlsplit(url if "://" in url else f"mqtt://{url}")
        port = parts.port or (8883 if parts.scheme == "mqtts" else 1883)
        if parts.scheme not in ("mqtt", "mqtts") or not parts.hostname:
            raise ValueError
    except ValueError:
        remedy = "Write it like mqtt://127.0.0.1:1883, or mqtts://HOST:8883 for TLS"
        raise bad_input(flag, "this is not a broker's address", remedy) from None
    if parts.password:
        raise bad_input(flag, "others can read a password in a URL", "Use a password file")
    password = read_secret(login.password_file, folder) if login.password_file else None
    secure = parts.scheme == "mqtts" or login.ca_file or login.cert_file
    username = unquote(parts.username) if parts.username else login.username
    return Broker(parts.hostname, port, username, password, _tls(login, folder) if secure else None)


def _tls(login: Mqtt, folder: Path) -> ssl.SSLContext:
    names = login.ca_file, login.cert_file, login.key_file
    authority, certificate, key = (name and credential_path(name, folder) for name in names)
    try:
        context = ssl.create_default_context(cafile=authority or None)
        if certificate:
            context.load_cert_chain(certificate, key or None, password="")
    except OSError as error:
        remedy = "Give PEM files, and a key without a passphrase"
        raise bad_input(", ".join(filter(None, names)), f"not usable ({error})", remedy) from None
    return context


@dataclass(frozen=True)
class Topics:
    prefix: str
    plant: str

    @property
    def online(self) -> str:
        return f"{self.prefix}/{self.plant}/online"

    @property
    def alerts(self) -> str:
        return f"{self.prefix}/{self.plant}/alerts"

    def inbox(self, role: str = "+", name: str = "+") -> str:
        return f"{self.prefix}/{self.plant}/{role}/{name}/in"

    def outbox(self, role: str, name: str) -> str:
        return f"{self.prefix}/{self.plant}/{role}/{name}/out"

    def sender(self, topic: str) -> tuple[str, str] | None:
        """The role and name in an `in` topic of this plant."""
        parts = topic.rsplit("/", 3)
        is_inbox = len(parts) == 4 and topic == self.inbox(parts[1], parts[2])
        return (parts[1], parts[2]) if is_inbox else None
