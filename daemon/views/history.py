"""The reply to `history`: a page of the journal, newest entry first."""

import msgspec

from adapters.store.database import StoreError
from adapters.store.journal import Entry, Journal
from daemon.context import HandlerContext
from twin.protocol.replies.history import HistoryEntry, HistoryReply, StoredJson
from twin.protocol.requests import History, Refusal
from twin.state import events as ev

SEARCH_SPAN = 20_000
"""One query searches so many entries at most, so that it cannot hold up the floor's messages."""
EVENTS_SHOWN = 50
"""Of one entry. Loading an orders table can bring thousands."""


def history(
    context: HandlerContext, query: History, journal: Journal, last_seq: int
) -> HistoryReply | Refusal:
    """The entries that hold the query's text, and where the search for older ones can go on."""
    before = last_seq + 1
    if query.before:
        before = min(query.before, before)
    text = query.text.replace("\0", "")  # PostgreSQL refuses a text with NUL in it.
    try:
        entries = journal.search(text, before, SEARCH_SPAN, query.limit)
    except StoreError as error:
        return Refusal("storage_failed", str(error))

    is_page_full = len(entries) == query.limit
    searched_down_to = entries[-1].seq if is_page_full else before - SEARCH_SPAN
    return HistoryReply(
        entries=[_entry(context, entry) for entry in entries],
        before=searched_down_to if searched_down_to > 1 else None,
    )


def _entry(context: HandlerContext, entry: Entry) -> HistoryEntry:
    return HistoryEntry(
        entry=entry.seq,
        at=context.rfc3339(entry.at),
        sender=entry.sender,
        type=entry.type,
        events=[_event(context, event) for event in entry.events[:EVENTS_SHOWN]],
        reply=msgspec.json.decode(entry.reply) if entry.reply else None,
    )


def _event(context: HandlerContext, event: ev.Event) -> StoredJson:
    """An event as it is stored, with a readable time and without the bulk of a plan."""
    fields: StoredJson
    if isinstance(event, ev.PlanAdopted):
        plan = event.plan
        fields = {
            "type": "PlanAdopted",
            "version": plan.version,
            "method": plan.method,
            "cause": plan.cause,
            "moved": plan.moved,
        }
    elif isinstance(event, ev.MasterSet):
        fields = {"type": "MasterSet"}
    else:
        fields = msgspec.to_builtins(event)
    fields["at"] = context.rfc3339(event.at)
    return fields
