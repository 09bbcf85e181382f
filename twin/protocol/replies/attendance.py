"""Replies to workers who come and go."""

from twin.protocol.replies.base import Reply, Timestamp


class ClockInReply(Reply):
    """The worker is present."""

    shift: str | None
    """The shift that they have come for; null if there is none."""
    until: Timestamp | None
    """When that shift ends."""


class ClockOutReply(Reply):
    """The worker has left."""

    handed_over: str | None
    """The carried job that they had in hand."""


class NoJobReply(Reply):
    """There is no job for the worker just now."""

    job: None
    reason: str
