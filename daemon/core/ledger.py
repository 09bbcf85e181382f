"""The ledger: it answers messages, and stores what they changed before any reply may leave.

Theory of operation
-------------------
A reply with `ok` is a promise: the terminal that gets it never sends that message again. So a
batch of messages goes through two phases, and its replies are sent only after the second.

1. `Ledger.answer` has the controller handle each message. The handler's events change the state
   in memory at once, so the next message sees them. Events and reply become one journal entry,
   which is not stored yet.
2. `Ledger.commit` stores the entries of the whole batch in one transaction.

If the daemon dies before the commit, nothing was stored and nothing was promised, and the message
comes again. If it dies after the commit, the message may come again too. Its reply is then found
in the journal by sender and id, and nothing is done twice. A query changes nothing and is not
stored, but its reply waits like the others, because it may show what they have changed.

Two things can go wrong, and both are undone by rebuilding the state from what is stored:

- A handler raises an exception. Its message is refused, and those before it are kept.
- The commit fails. The whole batch is answered anew. Until `Ledger.retry_database` succeeds,
  queries are answered and every other message is refused.

The methods stand in the order in which a message meets them.
"""

import logging
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from adapters.store.database import StoreError
from adapters.store.journal import Answered, Entry
from daemon.context import AddressedNotice
from daemon.core.controller import Controller
from daemon.core.inbound import InboundMessage
from daemon.core.rate_limit import RateLimiter
from daemon.core.routes import Route, route
from daemon.core.stored_state import StoredState
from daemon.forecasts.questions import question_for
from daemon.views.history import history
from twin.protocol.requests import Expiring, History, Message, Refusal, parse
from twin.protocol.wire import encode_reply
from twin.state.events import Flagged
from twin.state.model import Alert, alert_key
from twin.times import to_minutes

log = logging.getLogger(__name__)

CROWD = 24
"""With more messages waiting than this, the plain rule answers in place of the look-ahead."""
RECENT_QUERIES = 16
"""So many replies to queries are kept, in case a query is repeated."""
FIRST_RETRY_SECONDS = 0.2
LATER_RETRY_SECONDS = 1.0


class Committed(NamedTuple):
    """What may be published after a commit, besides the replies."""

    notices: list[AddressedNotice]
    alerts: list[Flagged]


class Ledger:
    """Stands between the controller, which changes the state, and the journal, which stores it.

    Attributes:
        trouble: Why the database fails. Empty while it works.
        faults: How many messages in a row could not be handled, for a fault in floortwin.
        on_recovery: Called when the database works again.
    """

    def __init__(self, controller: Controller, stored: StoredState) -> None:
        self.controller = controller
        self.trouble = ""
        self.faults = 0
        self.on_recovery: Callable[[], None] = lambda: None
        self._stored = stored
        self._rate_limiter = RateLimiter()
        self._recent_queries: dict[tuple[str, str], str] = {}
        self._retry_at = 0.0

    # Phase 1: answering.

    def answer(self, batch: Sequence[InboundMessage], may_go_on: Callable[[], bool]) -> int:
        """Give the messages their replies in turn, and return how many have one.

        A message's time may make a replan due. If `may_go_on` then says no, that message and
        those after it are left for a later batch.
        """
        self.retry_database()
        return self._answer_batch(batch, may_go_on)

    def _answer_batch(self, batch: Sequence[InboundMessage], may_go_on: Callable[[], bool]) -> int:
        answered = self._stored_replies(batch)
        self.controller.hurried = len(batch) > CROWD
        for position, inbound in enumerate(batch):
            if inbound.reply is not None:
                continue
            if earlier := answered.get(inbound.key):
                self._answer_used_id(inbound, earlier)
                continue
            if remembered := self._recent_queries.get((inbound.key, inbound.digest)):
                inbound.reply = remembered
                continue

            self._answer_new(inbound, may_go_on)
            if inbound.reply is None:
                return position
            if inbound.in_journal:  # Its repeat may be in this same batch.
                message_type = inbound.fields["type"]
                answered[inbound.key] = Answered(message_type, inbound.digest, inbound.reply)
        return len(batch)

    def _stored_replies(self, batch: Sequence[InboundMessage]) -> dict[str, Answered]:
        """By key, what the journal has under the ids of this batch."""
        if self.trouble:
            return {}
        keys = [inbound.key for inbound in batch if inbound.reply is None]
        try:
            return self._stored.journal.replies(keys)
        except StoreError as error:
            self._note_database_failure(error)
            return {}

    def _answer_used_id(self, inbound: InboundMessage, earlier: Answered) -> None:
        """Give a repeat its first reply again. Refuse another message, and tell a supervisor."""
        if inbound.repeats(earlier):
            inbound.reply = earlier.reply
            inbound.in_journal = True
            return
        text = (
            f"the id {inbound.fields['id']!r} was used before, for another message"
            f" ({earlier.type}). Nothing was changed; send this one with a new id"
        )
        inbound.refuse(Refusal("id_reused", text))
        alert_text = f"A message from {inbound.name} was refused: {text}"
        alert = self.controller.state.alerts.get(alert_key("id_reused", inbound.name))
        if alert is None or alert.message != alert_text:
            with self.controller.recording("id_reused") as context:
                context.raise_alert("id_reused", inbound.name, alert_text)

    def _answer_new(self, inbound: InboundMessage, may_go_on: Callable[[], bool]) -> None:
        """Check a message, move the clock to its time, and handle it unless a replan is first."""
        controller = self.controller
        try:
            found, request = self._admit(inbound)
        except Refusal as refusal:
            inbound.refuse(refusal)
            return

        sound_entries = len(controller.entries)
        try:
            if not self.trouble:
                controller.move_clock_for(request, found.query, inbound.received)
                if not may_go_on():
                    return
            sound_entries = len(controller.entries)  # What the passing time brought can stay.
            self._handle(inbound, found, request)
        except Exception:
            self.faults += 1
            log.exception("Cannot handle %s", inbound.key)
            self.undo(keep=controller.entries[:sound_entries])
            inbound.refuse(Refusal("internal", "a fault in floortwin; see the daemon's log"))
            return
        if not found.query:  # Screens ask all the time, and would hide a fault that recurs.
            self.faults = 0

    def _admit(self, inbound: InboundMessage) -> tuple[Route, Message]:
        """The route of a message and its typed request, or a Refusal if it may not be handled."""
        plant = self.controller.plant
        if not inbound.counted:
            inbound.counted = True
            now = self.controller.state.now
            self._rate_limiter.admit(inbound.role, inbound.name, plant.settings.limits, now)
        found = route(plant, inbound.role, inbound.name, inbound.fields.get("type"))
        request = parse(found.message, inbound.fields)

        # A sender gives up by the real time, whichever clock the daemon runs by.
        expires = request.expires if isinstance(request, Expiring) else None
        if expires and to_minutes(expires, plant.zone) < time.time() / 60:
            text = f"it expired at {expires.isoformat()}; send it anew, and check both clocks"
            raise Refusal("expired", text)
        if self.trouble and not found.query:
            raise Refusal("storage_failed", f"nothing was stored; send it again. {self.trouble}")
        return found, request

    def _handle(self, inbound: InboundMessage, found: Route, request: Message) -> None:
        """Get the reply from the journal, from the background process, or from a handler."""
        controller = self.controller
        if isinstance(request, History):
            page = history(
                controller.new_context(), request, self._stored.journal, self._stored.seq
            )
            inbound.reply = encode_reply(request.id, page)
        elif found.handler is None:
            self._answer_later(inbound, request)
        else:
            inbound.reply = controller.answer(
                inbound.role, inbound.name, found, request, inbound.key, inbound.digest
            )
            inbound.in_journal = not found.query
            if found.query:
                self.remember_query(inbound, inbound.reply)

    def _answer_later(self, inbound: InboundMessage, request: Message) -> None:
        """Give a slow query the question that the service will pass to the background process."""
        controller = self.controller
        try:
            state = controller.snapshot()
            context = controller.new_context()
            inbound.question = question_for(request, context, state, controller.rule)
            inbound.reply = ""
        except Refusal as refusal:
            inbound.refuse(refusal)

    def remember_query(self, inbound: InboundMessage, reply: str) -> None:
        """Keep a query's reply for a short while, in case the query is repeated."""
        self._recent_queries[inbound.key, inbound.digest] = reply
        if len(self._recent_queries) > RECENT_QUERIES:
            del self._recent_queries[next(iter(self._recent_queries))]

    # Phase 2: committing.

    def commit(self, batch: Sequence[InboundMessage] = ()) -> Committed:
        """Store the controller's new entries. Afterwards the replies of `batch` may be sent.

        If they cannot be stored they are undone, and the messages of `batch` get new replies.
        """
        controller = self.controller
        entries = controller.entries
        notices = controller.notices
        controller.entries = []
        controller.notices = []

        if entries and self.trouble:
            self.undo()
        elif entries:
            try:
                self._stored.append(entries, controller.state)
            except StoreError as error:
                self._note_database_failure(error)
                self._answer_anew(batch, lost=entries)
        if self.trouble:
            return Committed(notices=[], alerts=[])
        events = (event for entry in entries for event in entry.events)
        return Committed(notices, [event for event in events if isinstance(event, Flagged)])

    # When something goes wrong.

    def undo(self, keep: Sequence[Entry] = ()) -> None:
        """Take back all that is not stored, except the entries in `keep`."""
        controller = self.controller
        notices = controller.notices
        state = self._stored.rebuild()
        for entry in keep:
            entry.replay(state)
        controller.restore(state, keep[-1].seq if keep else self._stored.seq)
        if keep:
            controller.entries = list(keep)
            controller.notices = notices
        self._recent_queries.clear()

    def _note_database_failure(self, error: StoreError) -> None:
        log.error("%s Messages are refused until it works again.", error)
        self.trouble = str(error)
        self._retry_at = time.monotonic() + FIRST_RETRY_SECONDS
        self.undo()
        alert = Alert("storage", "", self.trouble, self.controller.state.now)
        self.controller.transient.alerts["storage"] = alert

    def _answer_anew(self, batch: Sequence[InboundMessage], lost: Sequence[Entry]) -> None:
        """Replace each reply that may rest on the `lost` entries.

        A reply stays if it refuses an unreadable message, or if an earlier commit stored it.
        """
        lost_keys = {entry.key for entry in lost}
        for inbound in batch:
            was_stored_before = inbound.in_journal and inbound.key not in lost_keys
            if inbound.key and not was_stored_before:
                inbound.forget_reply()
        # The database is not tried again here: nothing would commit what was then accepted.
        self._answer_batch(batch, may_go_on=lambda: True)

    def retry_database(self) -> None:
        """Try a failed database again if it is time to, and go on from the state that it has."""
        if not self.trouble or time.monotonic() < self._retry_at:
            return
        controller = self.controller
        try:
            state = self._stored.reconnect()
            controller.restore(state, self._stored.seq)
            # Storing this alert is also the proof that the database can be written again.
            with controller.recording("storage") as context:
                context.raise_alert(
                    "storage", "", f"Messages were refused for a time. {self.trouble}"
                )
            self._stored.append(controller.entries, controller.state)
        except StoreError:
            self._retry_at = time.monotonic() + LATER_RETRY_SECONDS
            self.undo()
            return
        log.info("The database works again")
        self.trouble = ""
        controller.entries = []
        del controller.transient.alerts["storage"]
        controller.load_tables(controller.tables, "the database is back")
        self.on_recovery()
