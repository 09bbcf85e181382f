"""An entry of the journal in words."""

from typing import Any

import msgspec
from msgspec import Struct
from rich.text import Text

from tui.formatting import clock_time, plain, stacked
from tui.theme import BAD, DIM, Styled
from tui.widgets.table import Row
from twin.protocol.explanations import Why
from twin.protocol.replies.history import HistoryEntry, StoredJson
from twin.protocol.wire import refusal_in

ENTRY_HEADINGS = ("entry", "time", "from", "what", "details")


class _Facts(Struct):
    """The fields that say most about a stored event or reply, in the order in which they are shown.

    Their types differ from one event to another.
    """

    job: Any = None
    order: Any = None
    worker: Any = None
    station: Any = None
    message: Any = None
    cause: Any = None
    state: Any = None
    status: Any = None
    reason: Any = None
    by: Any = None


class _Event(Struct):
    type: str


class _Decision(Struct):
    why: StoredJson | None = None
    """Empty or absent if the reply decided nothing."""


def _facts_of_events(entry: HistoryEntry) -> list[_Facts]:
    return msgspec.convert(entry.events, list[_Facts])


def _event_types(entry: HistoryEntry) -> list[str]:
    return [event.type for event in msgspec.convert(entry.events, list[_Event])]


def first_job(entry: HistoryEntry) -> str:
    """The first job that the entry's events name; empty if there is none."""
    return next((facts.job for facts in _facts_of_events(entry) if facts.job), "")


def first_order(entry: HistoryEntry) -> str:
    """The first order that the entry's events name; empty if there is none."""
    return next((facts.order for facts in _facts_of_events(entry) if facts.order), "")


def entry_row(entry: HistoryEntry) -> Row:
    """The entry's row in the history."""
    sender_name = entry.sender.rpartition("/")[2]
    return entry.entry, clock_time(entry.at), sender_name, entry.type, _summary(entry)


def _summary(entry: HistoryEntry) -> Styled:
    reply = entry.reply or {}
    if refusal := refusal_in(reply):
        return Styled(f"✖ refused: {refusal.message}", BAD)
    words = []
    for facts in (*_facts_of_events(entry), msgspec.convert(reply, _Facts)):
        words += [str(value) for value in msgspec.structs.astuple(facts) if value]
    if words:
        return Styled(" · ".join(dict.fromkeys(words)))
    return Styled(", ".join(dict.fromkeys(_event_types(entry))))


def explanation(entry: HistoryEntry) -> Text:
    """Why the daemon decided as it did; without a decision, the types of the entry's events."""
    stored_why = msgspec.convert(entry.reply or {}, _Decision).why
    if not stored_why:
        return plain(", ".join(_event_types(entry)), DIM)
    why = msgspec.convert(stored_why, Why)
    shares = ", ".join(
        f"{criterion.replace('_', ' ')} {share:.0%}"
        for criterion, share in why.shares.items()
        if share
    )
    runners_up = ", ".join(f"{other.name} {other.score:g}" for other in why.runners_up)
    return stacked(
        plain(f"Why {why.name} ({why.rule}): {why.summary}"),
        plain(f"Score {why.score:g}: {shares}. Runners-up: {runners_up or 'none'}", DIM),
    )


def full_text(entry: HistoryEntry) -> Text:
    """The entry with every field of its events."""
    title = plain(f"Entry {entry.entry}: {entry.type} from {entry.sender}", "bold")
    paragraphs = [title, explanation(entry)]
    for event in entry.events:
        paragraphs.append(plain(", ".join(f"{key} {value}" for key, value in event.items())))
    return Text("\n\n").join(paragraphs)
