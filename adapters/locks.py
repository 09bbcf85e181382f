"""Locks that the kernel gives up when their process ends, however it ends."""

import fcntl
import os
from pathlib import Path

from twin.errors import Failure


def lock(path: Path, what: str) -> int:
    """Hold a folder, or a file that is made if need be, until the descriptor is closed."""
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise Failure(f"Another floortwin daemon is already using {what}. Stop it first.") from None
    return descriptor
