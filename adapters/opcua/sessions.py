"""A session with a server: signed and encrypted, unless plant.toml says otherwise."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from asyncua import Client, ua
from asyncua.crypto import security_policies

from adapters.connections import OpcUaServer
from adapters.opcua import certificates
from adapters.secrets import read_secret
from twin.errors import Failure, InputError

REQUEST_SECONDS = 4
"""How long a server may take over any answer, that to asyncua's health probe included."""
_SESSION_MILLISECONDS = 30_000
"""How long a server keeps the session of a client that has gone without a word."""
_DISCONNECT_SECONDS = 1
_POLICIES = (
    security_policies.SecurityPolicyAes256Sha256RsaPss,
    security_policies.SecurityPolicyAes128Sha256RsaOaep,
    security_policies.SecurityPolicyBasic256Sha256,
)
"""The security policies that are accepted, in order of preference."""
_LOGIN_REFUSALS = ("BadUserAccessDenied", "BadIdentityTokenRejected", "BadIdentityTokenInvalid")
_CERTIFICATE_REFUSALS = ("BadSecurityChecksFailed", "BadCertificateUntrusted")


class NoSession(Failure):
    """The server cannot be used; the message says why."""


@asynccontextmanager
async def session(server: OpcUaServer, folder: Path, state_folder: Path) -> AsyncIterator[Client]:
    """Yield a connected client. Whatever goes wrong, here or in the block, becomes NoSession.

    The files that `server` names are found from `folder`. Certificates are kept in `state_folder`.
    """
    logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    client = Client(server.endpoint, timeout=REQUEST_SECONDS, watchdog_intervall=REQUEST_SECONDS)
    client.application_uri = certificates.APPLICATION_URI
    client.name = "floortwin"
    client.session_timeout = _SESSION_MILLISECONDS
    try:
        if server.username:
            client.set_user(server.username)
        if server.password_file:
            client.set_password(read_secret(server.password_file, folder))
        if not server.insecure:
            await _set_security(client, server, folder, state_folder)
        await client.connect()
        yield client
    except Exception as error:  # A peer's bytes can make asyncua raise nearly anything.
        raise NoSession(f"{server.endpoint}: {_describe(error, state_folder)}") from None
    finally:
        with suppress(Exception):
            await asyncio.wait_for(client.disconnect(), _DISCONNECT_SECONDS)
        with suppress(Exception):
            client.disconnect_socket()


async def _set_security(
    client: Client, server: OpcUaServer, folder: Path, state_folder: Path
) -> None:
    """Choose the best policy that the server offers, and bind the client to its certificate."""
    mode = ua.MessageSecurityMode.SignAndEncrypt
    endpoint_by_policy = {
        endpoint.SecurityPolicyUri: endpoint
        for endpoint in await client.connect_and_get_server_endpoints()
        if endpoint.SecurityMode == mode
    }
    policy = next((policy for policy in _POLICIES if policy.URI in endpoint_by_policy), None)
    if policy is None:
        raise NoSession("it offers no signing and encryption; set insecure = true to do without")
    identity = certificates.ensure_identity(state_folder)
    offered = endpoint_by_policy[policy.URI].ServerCertificate or b""
    trusted = certificates.trusted_copy(server, offered, folder, state_folder)
    # Without `server_certificate`, asyncua would trust any.
    await client.set_security(
        policy, identity.certificate, identity.key, server_certificate=str(trusted), mode=mode
    )


def _describe(error: Exception, state_folder: Path) -> str:
    """Say what went wrong and, where that is known, how to mend it."""
    if isinstance(error, NoSession | InputError | certificates.UntrustedCertificate):
        return str(error)
    if isinstance(error, ua.UaStatusCodeError):
        status = type(error).__name__
        return f"it answered {status}; {_remedy(status, state_folder)}"
    if isinstance(error, TimeoutError):
        return "it does not answer"
    cause = getattr(error, "strerror", None) or error
    return f"no connection ({cause})"


def _remedy(status: str, state_folder: Path) -> str:
    if status in _LOGIN_REFUSALS:
        return "check username and password_file"
    if status in _CERTIFICATE_REFUSALS:
        return f"have the server trust {certificates.identity_in(state_folder).certificate}"
    return "see its log"
