"""The reply to `history`: a page of the journal, newest entry first."""

from adapters.store.database import StoreError
from adapters.store.journal import Journal
from daemon.context import HandlerContext, Reply
from daemon.views.status import history_entry
from twin.protocol.requests import History, Refusal

SEARCH_SPAN = 20_000
"""One query searches so many entries at most, so that it cannot hold up the floor's messages."""


def history(
    context: HandlerContext, query: History, journal: Journal, last_seq: int
) -> Reply | Refusal:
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
    return {
        "entries": [history_entry(context, entry) for entry in entries],
        "before": searched_down_to if searched_down_to > 1 else None,
    }
