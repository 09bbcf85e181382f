"""Passwords and keys, from files or systemd credentials."""

import os
from pathlib import Path

from twin.errors import bad_input


def credential_path(name: str, folder: Path) -> Path:
    """Return the systemd credential of that name, or else the file relative to `folder`."""
    credentials = os.environ.get("CREDENTIALS_DIRECTORY")
    if credentials and (Path(credentials) / name).is_file():
        return Path(credentials) / name
    if not (folder / name).is_file():
        remedy = "Give a file, or the name of a credential that the unit loads with LoadCredential"
        raise bad_input(name, "there is no such file", remedy)
    return folder / name


def read_secret(name: str, folder: Path) -> str:
    """Return the text of a credential or file, without what an editor adds at either end."""
    try:
        text = credential_path(name, folder).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError):
        raise bad_input(name, "it cannot be read", "Make it UTF-8 text that you may read") from None
    return text.rstrip("\r\n")
