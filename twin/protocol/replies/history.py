"""The reply to a search of the journal."""

from typing import Any

from msgspec import Struct

from twin.protocol.replies.base import Reply, Timestamp

StoredJson = dict[str, Any]
"""An object from the journal. Any release may have written it, so it is passed on as it is."""


class HistoryEntry(Struct):
    """One entry of the journal: a message or a timer, and what followed from it."""

    entry: int
    """Its number."""
    at: Timestamp | None
    sender: str
    """`role/name`, or `daemon`."""
    type: str
    events: list[StoredJson]
    """Its first events, each with its `type` and `at`. A plan or schedule is left out of them."""
    reply: StoredJson | None


class HistoryReply(Reply):
    """Entries of the journal, the newest first."""

    entries: list[HistoryEntry]
    before: int | None
    """What to send as `before` for older entries; null if there are none."""
