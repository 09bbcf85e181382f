"""systemd's notification socket, its watchdog, and log lines for journald."""

import logging
import os
import socket
import sys
from contextlib import suppress

from twin.text import printable

_SYSLOG_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4, logging.ERROR: 3}
_SYSLOG_CRITICAL = 2


def notify(message: str) -> None:
    """Send systemd a message such as `READY=1`, if it listens. This never waits or fails."""
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        return
    if address.startswith("@"):
        address = "\0" + address[1:]  # A socket in Linux's abstract namespace.
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock, suppress(OSError):
        sock.setblocking(False)
        sock.sendto(message.encode(), address)


def watchdog_seconds() -> float | None:
    """Return how long systemd waits for `WATCHDOG=1`, or None if its watchdog is off."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    if not microseconds.isdigit() or int(microseconds) == 0:
        return None
    return int(microseconds) / 1e6


class _OneLineFormatter(logging.Formatter):
    """Escapes control characters, so that a sender's text cannot forge a line of the log."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        record.priority = _SYSLOG_PRIORITIES.get(record.levelno, _SYSLOG_CRITICAL)
        return printable(super().formatMessage(record))


def log_to_stderr() -> None:
    """Send the log to standard error: our own from INFO up, and libraries' from WARNING up.

    Under journald, which adds the time itself, a line starts with its priority.
    """
    if "JOURNAL_STREAM" in os.environ:
        pattern = "<%(priority)d>%(message)s"
    else:
        pattern = "%(asctime)s %(levelname)s %(message)s"
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_OneLineFormatter(pattern, "%Y-%m-%d %H:%M:%S"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for package in ("daemon", "adapters"):
        logging.getLogger(package).setLevel(logging.INFO)
