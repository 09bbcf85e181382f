"""Where a broker is, how to log in to it, and a plant's topics on it."""

import ipaddress
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import SplitResult, unquote, urlsplit

from adapters.connections import Mqtt
from adapters.secrets import credential_path, read_secret
from twin.errors import bad_input

DEFAULT_BROKER = "mqtt://127.0.0.1:1883"
_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    """A broker's address and the login to it. As text it is a URL without the login."""

    host: str
    port: int
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    def __str__(self) -> str:
        scheme = "mqtts" if self.tls else "mqtt"
        is_ipv6 = ":" in self.host
        host = f"[{self.host}]" if is_ipv6 else self.host
        return f"{scheme}://{host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        """Whether only this computer can reach the address."""
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"


def broker_at(url: str, login: Mqtt, folder: Path, flag: str = "--broker") -> Broker:
    """Return the broker at `url`, which may be just `HOST:PORT`.

    The files that `login` names are found from `folder`. An error names `flag` as its place.
    """
    try:
        parts, host, port = _split_url(url)
    except ValueError:
        remedy = "Write it like mqtt://127.0.0.1:1883, or mqtts://HOST:8883 for TLS"
        raise bad_input(flag, "this is not a broker's address", remedy) from None
    if parts.password:
        raise bad_input(flag, "others can read a password in a URL", "Use a password file")
    uses_tls = parts.scheme == "mqtts" or login.ca_file or login.cert_file
    return Broker(
        host=host,
        port=port,
        username=unquote(parts.username) if parts.username else login.username,
        password=read_secret(login.password_file, folder) if login.password_file else None,
        tls=_tls_context(login, folder) if uses_tls else None,
    )


def _split_url(url: str) -> tuple[SplitResult, str, int]:
    """Return a URL's parts, its host and its port, or raise ValueError."""
    parts = urlsplit(url if "://" in url else f"mqtt://{url}")
    if parts.scheme not in _DEFAULT_PORTS or not parts.hostname:
        raise ValueError(url)
    return parts, parts.hostname, parts.port or _DEFAULT_PORTS[parts.scheme]


def _tls_context(login: Mqtt, folder: Path) -> ssl.SSLContext:
    def path_of(name: str | None) -> Path | None:
        return credential_path(name, folder) if name else None

    authority = path_of(login.ca_file)
    certificate = path_of(login.cert_file)
    key = path_of(login.key_file)
    try:
        context = ssl.create_default_context(cafile=authority)
        if certificate:
            # With no password at all, OpenSSL would ask for one on the terminal.
            context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        names = [name for name in (login.ca_file, login.cert_file, login.key_file) if name]
        remedy = "Give PEM files, and a key without a passphrase"
        raise bad_input(", ".join(names), f"not usable ({error})", remedy) from None
    return context


@dataclass(frozen=True)
class Topics:
    """The topics of one plant. `in` and `out` are meant as the daemon sees them."""

    prefix: str
    plant: str

    @property
    def online(self) -> str:
        """Holds a retained `true` or `false`: whether the daemon answers."""
        return f"{self.prefix}/{self.plant}/online"

    @property
    def alerts(self) -> str:
        return f"{self.prefix}/{self.plant}/alerts"

    def inbox(self, role: str = "+", name: str = "+") -> str:
        """Return the topic of one sender's requests, or by default a filter for everybody's."""
        return f"{self.prefix}/{self.plant}/{role}/{name}/in"

    def outbox(self, role: str, name: str) -> str:
        """Return the topic of the replies and notices to one sender."""
        return f"{self.prefix}/{self.plant}/{role}/{name}/out"

    def sender(self, topic: str) -> tuple[str, str] | None:
        """Return the role and name in an `in` topic of this plant, or None for any other topic."""
        try:
            _, role, name, _ = topic.rsplit("/", 3)
        except ValueError:
            return None
        return (role, name) if topic == self.inbox(role, name) else None
