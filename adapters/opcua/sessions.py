"""A session with a server: signed and encrypted unless plant.toml says otherwise."""

import asyncio
import hashlib
import logging
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from asyncua import Client, ua
from asyncua.crypto import cert_gen, security_policies
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID

from adapters.connections import OpcUaServer
from adapters.secrets import credential_path, read_secret
from twin.errors import Failure, InputError

APPLICATION_URI = "urn:floortwin:client"
PATIENCE_SECONDS = 4
_POLICIES = (
    security_policies.SecurityPolicyAes256Sha256RsaPss,
    security_policies.SecurityPolicyAes128Sha256RsaOaep,
    security_policies.SecurityPolicyBasic256Sha256,
)
_REMEDIES = {
    "BadUserAccessDenied": "check username and password_file",
    "BadIdentityTokenRejected": "check username and password_file",
    "BadIdentityTokenInvalid": "check username and password_file",
    "BadSecurityChecksFailed": "have the server trust {certificate}",
    "BadCertificateUntrusted": "have the server trust {certificate}",
}


class NoSession(Failure):
    """The server cannot be used; the message says why."""


def own_certificate(own: Path) -> tuple[Path, Path]:
    """Our certificate and key, made on first use and good for twenty years."""
    folder = own / "opcua"
    certificate, key_file = folder / "client.der", folder / "client.pem"
    if not certificate.exists() or not key_file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        key = cert_gen.generate_private_key()
        names = [
            x509.UniformResourceIdentifier(APPLICATION_URI),
            x509.DNSName(socket.gethostname()),
        ]
        uses = [ExtendedKeyUsageOID.CLIENT_AUTH]
        made = cert_gen.generate_self_signed_app_certificate(
            key, "floortwin", {}, names, uses, 7300
        )
        with open(os.open(key_file, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(cert_gen.dump_private_key_as_pem(key))
        certificate.write_bytes(made.public_bytes(Encoding.DER))
    return certificate, key_file


def _leaf(data: bytes) -> bytes:
    """The first certificate of a PEM file or of a DER chain."""
    if b"-----BEGIN" in data:
        return x509.load_pem_x509_certificate(data).public_bytes(Encoding.DER)
    return data[: 4 + int.from_bytes(data[2:4])]


def _trusted(server: OpcUaServer, offered: bytes, folder: Path, own: Path) -> Path:
    """A file with the offered certificate, if it is the one that plant.toml names."""
    fingerprint = hashlib.sha256(offered).hexdigest()
    copy = own / "opcua" / f"server-{fingerprint[:16]}.der"
    copy.write_bytes(offered)
    name = server.server_certificate
    if name is None or _leaf(credential_path(name, folder).read_bytes()) != offered:
        raise NoSession(
            f"its certificate (SHA-256 {fingerprint}) is not trusted; "
            f'if it is the right one, set server_certificate = "{copy.resolve()}"'
        )
    return copy


async def _secure(client: Client, server: OpcUaServer, folder: Path, own: Path) -> None:
    endpoints = await client.connect_and_get_server_endpoints()
    mode = ua.MessageSecurityMode.SignAndEncrypt
    offers = {each.SecurityPolicyUri: each for each in endpoints if each.SecurityMode == mode}
    policy = next((each for each in _POLICIES if each.URI in offers), None)
    if policy is None:
        raise NoSession("it offers no signing and encryption; set insecure = true to do without")
    certificate, key = own_certificate(own)
    theirs = _trusted(server, _leaf(offers[policy.URI].ServerCertificate or b""), folder, own)
    await client.set_security(policy, certificate, key, server_certificate=str(theirs), mode=mode)


def _describe(error: Exception, own: Path) -> str:
    if isinstance(error, NoSession | InputError):
        return str(error)
    if isinstance(error, ua.UaStatusCodeError):
        name = type(error).__name__
        remedy = _REMEDIES.get(name, "see its log").format(certificate=own / "opcua/client.der")
        return f"it answered {name}; {remedy}"
    if isinstance(error, TimeoutError):
        return "it does not answer"
    return f"no connection ({getattr(error, 'strerror', None) or error or type(error).__name__})"


@asynccontextmanager
async def session(server: OpcUaServer, folder: Path, own: Path) -> AsyncIterator[Client]:
    """A connected client. Whatever goes wrong, here or in the block, becomes NoSession."""
    logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    client = Client(server.endpoint, PATIENCE_SECONDS, watchdog_intervall=PATIENCE_SECONDS)
    client.application_uri, client.name, client.session_timeout = (
        APPLICATION_URI,
        "floortwin",
        30_000,
    )
    try:
        if server.username:
            client.set_user(server.username)
        if server.password_file:
            client.set_password(read_secret(server.password_file, folder))
        if not server.insecure:
            await _secure(client, server, folder, own)
        await client.connect()
        yield client
    except Exception as error:  # A peer's bytes can make asyncua raise nearly anything.
        raise NoSession(f"{server.endpoint}: {_describe(error, own)}") from None
    finally:
        with suppress(Exception):
            await asyncio.wait_for(client.disconnect(), 1)
        with suppress(Exception):
            client.disconnect_socket()
