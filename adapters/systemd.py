"""systemd's notification socket, watchdog and journal."""

import logging
import os
import socket
import sys
from contextlib import suppress

from twin.text import printable

_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4, logging.ERROR: 3}


def notify(message: str) -> None:
    """Tell systemd, if it listens."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock, suppress(OSError):
            sock.setblocking(False)
            sock.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)


def watchdog_seconds() -> float | None:
    micros = os.environ.get("WATCHDOG_USEC", "")
    return int(micros) / 1e6 if micros.isdigit() and int(micros) else None


class _OneLine(logging.Formatter):
    """Escapes control characters, so that a sender's text cannot forge a line of the log."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        record.priority = _PRIORITIES.get(record.levelno, 2)
        return printable(super().formatMessage(record))


def log_to_stderr() -> None:
    """Under journald lines carry a priority and no time; elsewhere a time and a level."""
    under_journald = "JOURNAL_STREAM" in os.environ
    pattern = (
        "<%(priority)d>%(message)s" if under_journald else "%(asctime)s %(levelname)s %(message)s"
    )
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_OneLine(pattern, "%Y-%m-%d %H:%M:%S"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for name in ("daemon", "adapters"):
        logging.getLogger(name).setLevel(logging.INFO)
