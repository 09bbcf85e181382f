"""Locks that the kernel gives up when their process ends, however it ends."""

import fcntl
import os
from pathlib import Path

from twin.errors import Failure

_OWNER_ONLY = 0o600


def lock(path: Path, what: str) -> int:
    """Lock a folder, or a file that is made if need be. Return the descriptor that holds the lock.

    Close the descriptor to unlock. If another process has the lock, the error names `what`.
    """
    flags = os.O_RDONLY if path.is_dir() else os.O_RDWR | os.O_CREAT
    descriptor = os.open(path, flags, _OWNER_ONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise Failure(f"Another floortwin daemon is already using {what}. Stop it first.") from None
    return descriptor
