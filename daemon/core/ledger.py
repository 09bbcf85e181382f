"""Between the controller and the journal: no reply leaves before what it changed is stored."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import msgspec

from adapters.store.database import StoreError
from adapters.store.journal import Answered, Entry, Journal
from daemon.context import Notice
from daemon.core.controller import Controller, encode_reply
from daemon.core.rates import Rates
from daemon.core.routes import Route, route
from daemon.forecasts import questions
from daemon.views import status
from twin.protocol import requests
from twin.protocol.requests import History, Message, Refusal, parse
from twin.state.events import Flagged
from twin.state.model import Alert, State
from twin.times import to_minutes

log = logging.getLogger(__name__)

SNAPSHOT_EVERY = 10_000
PLANS_KEPT = 20
"""Plans can be large, so that many of them also call for a snapshot."""
SEARCH_SPAN = 20_000
RECENT_QUERIES = 16
RETRY_SECONDS = 0.2
CROWD = 24
"""With more messages waiting than this, nobody gets a look-ahead."""


class InboundMessage:
    """A message on its way through. `ticket` is what its carrier needs to acknowledge it."""

    def __init__(self, role: str, name: str, payload: bytes, received: float, ticket: Any) -> None:
        self.role, self.name, self.received, self.ticket = role, name, received, ticket
        self.fields: dict[str, Any] = {}
        self.key = self.digest = ""
        self.reply: str | None = None
        self.question: questions.Question | None = None
        self.stored = self.counted = False
        try:
            self.fields = requests.envelope(payload, role)
            requests.check_depth(self.fields)
            self.key = msgspec.json.encode([role, name, self.fields["id"]]).decode()
            self.digest = requests.digest(self.fields)
        except Refusal as refusal:
            if refusal.code == "too_large":
                self.fields = {"id": requests.salvaged_id(payload)}
            self.refuse(refusal)

    def refuse(self, refusal: Refusal) -> None:
        self.reply = encode_reply(self.fields.get("id"), refusal)

    def repeats(self, earlier: Answered) -> bool:
        """Whether it is the message that was stored under its id, and not another."""
        if earlier.digest is None:
            return earlier.type == self.fields.get("type")
        return earlier.digest == self.digest


class Committed(NamedTuple):
    notices: list[Notice]
    alerts: list[Flagged]


class Ledger:
    """While the database fails, `trouble` says why, and only queries are answered.

    `faults` counts the messages in a row that could not be handled for a fault in floortwin.
    """

    def __init__(self, controller: Controller, journal: Journal, stored: tuple[State, int]) -> None:
        self.controller, self._journal = controller, journal
        self.trouble = ""
        self.faults = 0
        self.on_recovery: Callable[[], None] = lambda: None
        self._rates = Rates()
        self._queries: dict[tuple[str, str], str] = {}
        self._retry_at = 0.0
        self._base, self._seq = msgspec.msgpack.encode(stored[0]), stored[1]
        self._tail: list[Entry] = []
        self._snapshot_due, self._plans = True, 0

    def answer(self, batch: Sequence[InboundMessage], may_go_on: Callable[[], bool]) -> int:
        """Give `letters` their replies, up to the one whose time calls for a replan first.

        Tells how many were answered. Nothing may be sent before `commit`.
        """
        self.retry()
        return self._answer_all(batch, may_go_on)

    def _answer_all(self, batch: Sequence[InboundMessage], may_go_on: Callable[[], bool]) -> int:
        known = self._stored_replies(batch)
        self.controller.hurried = len(batch) > CROWD
        for done, inbound in enumerate(batch):
            if inbound.reply is not None:
                continue
            if earlier := known.get(inbound.key):
                self._answer_again(inbound, earlier)
            elif remembered := self._queries.get((inbound.key, inbound.digest)):
                inbound.reply = remembered
            elif not self._answer(inbound, may_go_on):
                return done
            elif inbound.stored and inbound.reply:
                known[inbound.key] = Answered(inbound.fields["type"], inbound.digest, inbound.reply)
        return len(batch)

    def _answer_again(self, inbound: InboundMessage, earlier: Answered) -> None:
        if inbound.repeats(earlier):
            inbound.reply, inbound.stored = earlier.reply, True
            return
        text = (
            f"the id {inbound.fields['id']!r} was used before, for another message"
            f" ({earlier.type}). Nothing was changed; send this one with a new id"
        )
        inbound.refuse(Refusal("id_reused", text))
        alert_text = f"A message from {inbound.name} was refused: {text}"
        alert = self.controller.state.alerts.get(f"id_reused:{inbound.name}")
        if alert is None or alert.message != alert_text:
            with self.controller.recording("id_reused") as context:
                context.raise_alert("id_reused", inbound.name, alert_text)

    def _stored_replies(self, batch: Sequence[InboundMessage]) -> dict[str, Answered]:
        try:
            keys = [inbound.key for inbound in batch if inbound.reply is None]
            return {} if self.trouble else self._journal.replies(keys)
        except StoreError as error:
            self._fail(error)
            return {}

    def _answer(self, inbound: InboundMessage, may_go_on: Callable[[], bool]) -> bool:
        controller = self.controller
        try:
            if not inbound.counted:
                limits, inbound.counted = controller.plant.settings.limits, True
                self._rates.admit((inbound.role, inbound.name), limits, controller.state.now)
            found = route(controller.plant, inbound.role, inbound.name, inbound.fields.get("type"))
            message = parse(found.message, inbound.fields)
            self._check_expiry(message)
            if self.trouble and not found.query:
                raise self._storage_failed()
        except Refusal as refusal:
            inbound.refuse(refusal)
            return True
        before = len(controller.entries)
        try:
            if not self.trouble:
                controller.move_clock_for(message, found.query, inbound.received)
                if not may_go_on():
                    return False
            before = len(controller.entries)
            self._handle(inbound, found, message)
            self.faults = self.faults if found.query else 0
        except Exception:
            self.faults += 1
            log.exception("Cannot handle %s", inbound.key)
            self._rebuild(controller.entries[:before])
            inbound.refuse(Refusal("internal", "a fault in floortwin; see the daemon's log"))
        return True

    def _check_expiry(self, message: Message) -> None:
        """Its sender has given up on it by the real time, whichever clock the daemon runs by."""
        expires = message.expires if isinstance(message, requests.Expiring) else None
        if expires and to_minutes(expires, self.controller.plant.zone) < time.time() / 60:
            text = f"it expired at {expires.isoformat()}; send it anew, and check both clocks"
            raise Refusal("expired", text)

    def _handle(self, inbound: InboundMessage, found: Route, message: Message) -> None:
        if isinstance(message, History):
            inbound.reply = self._history(message)
            return
        if found.handler is None:
            self._put_off(inbound, message)
            return
        inbound.reply = self.controller.answer(
            inbound.role, inbound.name, found, message, inbound.key, inbound.digest
        )
        inbound.stored = not found.query
        if found.query:
            self.remember(inbound, inbound.reply)

    def remember(self, inbound: InboundMessage, reply: str) -> None:
        """Keep a query's reply for a short while, in case it is asked again."""
        self._queries[inbound.key, inbound.digest] = reply
        if len(self._queries) > RECENT_QUERIES:
            del self._queries[next(iter(self._queries))]

    def _put_off(self, inbound: InboundMessage, message: Message) -> None:
        controller = self.controller
        try:
            state = controller.snapshot()
            inbound.question = questions.question(
                controller.new_context(), state, controller.rule, message
            )
            inbound.reply = ""
        except Refusal as refusal:
            inbound.refuse(refusal)

    def _history(self, query: History) -> str:
        before = min(query.before or 2**62, self._seq + 1)
        try:
            entries = self._journal.search(
                query.text.replace("\0", ""), before, SEARCH_SPAN, query.limit
            )
        except StoreError as error:
            return encode_reply(query.id, Refusal("storage_failed", str(error)))
        older = entries[-1].seq if len(entries) == query.limit else before - SEARCH_SPAN
        found = [status.history_entry(self.controller.new_context(), entry) for entry in entries]
        return encode_reply(query.id, {"entries": found, "before": older if older > 1 else None})

    def commit(self, batch: Sequence[InboundMessage] = ()) -> Committed:
        """Store what has piled up. If that fails it is undone, and `batch` are answered anew."""
        controller = self.controller
        entries, notices = controller.entries, controller.notices
        controller.entries, controller.notices = [], []
        if entries and not self.trouble:
            try:
                self._store(entries)
            except StoreError as error:
                self._fail(error)
                lost = {entry.key for entry in entries}
                for inbound in batch:
                    if inbound.key and (inbound.key in lost or not inbound.stored):
                        inbound.reply, inbound.stored = None, False
                # The database is not tried again here: nothing would commit what was then accepted.
                self._answer_all(batch, lambda: True)
        elif entries:
            self._rebuild([])
        if self.trouble:
            return Committed([], [])
        events = (event for entry in entries for event in entry.events)
        return Committed(notices, [event for event in events if isinstance(event, Flagged)])

    def _store(self, entries: list[Entry]) -> None:
        self._plans += sum(entry.type == "replan" for entry in entries)
        due = (
            self._snapshot_due
            or len(self._tail) + len(entries) >= SNAPSHOT_EVERY
            or self._plans >= PLANS_KEPT
        )
        snapshot = msgspec.msgpack.encode(self.controller.state) if due else None
        self._journal.append(entries, snapshot)
        self._seq, self._snapshot_due = entries[-1].seq, False
        self._tail += entries
        if snapshot is not None:
            self._base, self._tail, self._plans = snapshot, [], 0

    def _rebuild(self, keep: list[Entry]) -> None:
        """Undo all that is not stored, but for the entries in `keep`."""
        state, notices = msgspec.msgpack.decode(self._base, type=State), self.controller.notices
        for entry in self._tail + keep:
            entry.replay(state)
        self.controller.restore(state, keep[-1].seq if keep else self._seq)
        self.controller.entries, self.controller.notices = keep, notices if keep else []
        self._queries.clear()

    def undo(self) -> None:
        """Drop whatever a fault has left half done."""
        self._rebuild([])

    def _storage_failed(self) -> Refusal:
        return Refusal("storage_failed", f"nothing was stored; send it again. {self.trouble}")

    def _fail(self, error: StoreError) -> None:
        log.error("%s Messages are refused until it works again.", error)
        self.trouble, self._retry_at = str(error), time.monotonic() + RETRY_SECONDS
        self._rebuild([])
        self.controller.transient.alerts["storage"] = Alert(
            "storage", "", self.trouble, self.controller.state.now
        )

    def retry(self) -> None:
        """Try a failed database again. Its word counts: a commit may have gone through unheard."""
        if not self.trouble or time.monotonic() < self._retry_at:
            return
        try:
            self._journal.database.connect()
            state, seq = self._journal.recover()
            if seq < self._seq:
                raise StoreError("The database has lost entries. Check it and restart the daemon.")
            self._base, self._seq, self._tail = msgspec.msgpack.encode(state), seq, []
            self.controller.restore(state, seq)
            with self.controller.recording("storage") as context:
                context.raise_alert(
                    "storage", "", f"Messages were refused for a time. {self.trouble}"
                )
            self._store(self.controller.entries)
        except StoreError:
            self._retry_at = time.monotonic() + 1.0
            self._rebuild([])
            return
        log.info("The database works again")
        self.controller.entries, self.trouble = [], ""
        del self.controller.transient.alerts["storage"]
        self.controller.load_tables(self.controller.tables, "the database is back")
        self.on_recovery()
