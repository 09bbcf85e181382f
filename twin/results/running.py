"""The results of the commands that run or serve a daemon, and that of any command which fails.

A command that sends the daemon one request has no result of its own: it prints the reply.
"""

from msgspec import Struct

from twin.errors import InputProblem


class DemoResult(Struct, kw_only=True):
    """What happened in the demo."""

    simulated: bool
    """Always true: no real floor made these figures."""
    hours: float
    finished: int
    answers: int
    """The daemon's replies to the floor's messages."""
    replans: int
    opcua_events: int
    story: list[str]


class RunResult(Struct, kw_only=True):
    """The daemon has stopped in good order."""

    stopped: bool = True


class ScreenResult(Struct, kw_only=True):
    """The screen or terminal was closed."""

    closed: bool = True


class BackupResult(Struct, kw_only=True):
    """How many entries of the journal were copied."""

    entries: int


class ExportResult(Struct, kw_only=True):
    """The live state was written as a plant."""

    folder: str
    at: str | None
    """The time of the journal's last entry, in RFC 3339; null if the daemon's clock never ran."""
    files: list[str]
    orders: int
    progress: int
    """The rows of that table."""
    not_kept: list[str]
    """What the tables cannot hold, in words."""


class OrderImportResult(Struct, kw_only=True):
    """What became of the orders of a table."""

    read: int
    added: list[str]
    differing: list[str]
    """The orders that the daemon has with other terms. They are left as they are."""
    closed: list[str]
    """The orders whose numbers belong to closed ones. They are not added."""


class ErrorResult(Struct, kw_only=True):
    """Why a command failed. `problems` is empty unless the input was at fault."""

    error: str
    problems: list[InputProblem]
