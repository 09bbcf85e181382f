"""Our own certificate for OPC UA, and the check of a server's.

Both kinds are kept in `opcua/` in the daemon's state folder.
"""

import hashlib
import os
import socket
from pathlib import Path
from typing import NamedTuple

from asyncua.crypto import cert_gen
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID

from adapters.connections import OpcUaServer
from adapters.secrets import credential_path

APPLICATION_URI = "urn:floortwin:client"
"""A server refuses a client whose URI is not the one in its certificate."""
_VALID_DAYS = 20 * 365
_OWNER_ONLY = 0o600
_DER_HEADER_BYTES = 4
"""A certificate in DER starts with two bytes of tags, and two that give the length of the rest."""


class UntrustedCertificate(Exception):
    """A server's certificate is not the one in plant.toml; the message says how to trust it."""


class Identity(NamedTuple):
    """The files by which a server knows this client."""

    certificate: Path
    key: Path


def identity_in(state_folder: Path) -> Identity:
    """Return where our certificate and key are kept, whether or not they exist yet."""
    folder = state_folder / "opcua"
    return Identity(certificate=folder / "client.der", key=folder / "client.pem")


def ensure_identity(state_folder: Path) -> Identity:
    """Return our certificate and key. On first use they are made, self-signed."""
    identity = identity_in(state_folder)
    if identity.certificate.exists() and identity.key.exists():
        return identity
    identity.key.parent.mkdir(parents=True, exist_ok=True)
    key = cert_gen.generate_private_key()
    certificate = cert_gen.generate_self_signed_app_certificate(
        private_key=key,
        common_name="floortwin",
        names={},
        subject_alt_names=[
            x509.UniformResourceIdentifier(APPLICATION_URI),
            x509.DNSName(socket.gethostname()),
        ],
        extended=[ExtendedKeyUsageOID.CLIENT_AUTH],
        days=_VALID_DAYS,
    )
    # The file is private from its creation, so that nobody can open it before it is filled.
    descriptor = os.open(identity.key, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, _OWNER_ONLY)
    with open(descriptor, "wb") as file:
        file.write(cert_gen.dump_private_key_as_pem(key))
    identity.certificate.write_bytes(certificate.public_bytes(Encoding.DER))
    return identity


def trusted_copy(server: OpcUaServer, chain: bytes, folder: Path, state_folder: Path) -> Path:
    """Return a file with the certificate that a server offers, if plant.toml names that one.

    The file is written in either case, so that a person can inspect it and then name it.
    """
    offered = _first_certificate(chain)
    fingerprint = hashlib.sha256(offered).hexdigest()
    copy = state_folder / "opcua" / f"server-{fingerprint[:16]}.der"
    copy.write_bytes(offered)
    if server.server_certificate is not None:
        named = credential_path(server.server_certificate, folder).read_bytes()
        if _first_certificate(named) == offered:
            return copy
    raise UntrustedCertificate(
        f"its certificate (SHA-256 {fingerprint}) is not trusted; "
        f'if it is the right one, set server_certificate = "{copy.resolve()}"'
    )


def _first_certificate(data: bytes) -> bytes:
    """Return, as DER, the first certificate of a PEM file or of a DER chain."""
    if b"-----BEGIN" in data:
        return x509.load_pem_x509_certificate(data).public_bytes(Encoding.DER)
    length = int.from_bytes(data[2:_DER_HEADER_BYTES])
    return data[: _DER_HEADER_BYTES + length]
