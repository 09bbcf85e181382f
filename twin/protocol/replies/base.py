"""What all replies have in common."""

from typing import Literal

from msgspec import UNSET, Struct, UnsetType

Timestamp = str
"""A time in RFC 3339, with the offset of the plant's time zone."""
FlowName = Literal["carried", "queued"]
ClockName = Literal["wall", "events"]


class Reply(Struct):
    """The body of a reply. `twin.protocol.wire` puts `id` and `ok` before its fields.

    Fields stand in the order in which they are sent. A field that release 1 did not send has a
    default, here and in the records within a reply, so that a client can read an older daemon.
    """


class EmptyReply(Reply):
    """The message was carried out, and there is nothing to add."""


class ReportReply(Reply):
    """A report from the floor was taken."""

    late: bool | UnsetType = UNSET
    """True if newer reports had overtaken it, so that it changed nothing. Otherwise absent."""


class ErrorDetail(Struct):
    """Why a message was refused."""

    code: str
    """A fixed word for programs, such as `wrong_station`."""
    message: str
    """The cause in words, for people."""


class RefusalReply(Reply):
    """The message was refused and has changed nothing. It is sent with `ok: false`."""

    error: ErrorDetail
