"""A message on its way through the daemon, from its arrival until its reply leaves."""

from typing import Any

import msgspec

from adapters.store.journal import Answered
from daemon.forecasts.questions import Question
from twin.protocol import payloads
from twin.protocol.requests import Refusal
from twin.protocol.wire import encode_reply

_REPLY_HEAD = 150
"""How many characters at the start of a reply are searched for its `ok`, which follows the id."""


class InboundMessage:
    """One message, and what has become of it so far.

    Making one reads its envelope: a JSON object with an id, within the limits of size and depth.
    A payload that is no such thing has its refusal at once, and never reaches a handler.

    Attributes:
        role, name: Its sender, as the topic says. Nothing in the payload can change that.
        received: When it arrived, in minutes by the system's clock.
        fields: The JSON object, not yet checked against the request of its type.
        key: Sender and id together. The journal finds an earlier reply by it.
        digest: A hash of its content. It tells a repeat from another message with the same id.
        reply: The JSON to send back. None until it is answered, and empty while the answer to
            its `question` is still to come.
        question: The slow work, such as a forecast, that will give its reply later.
        in_journal: Whether its reply is in a journal entry, committed or about to be.
        counted: Whether the rate limit has counted it. A message may be taken up twice.
    """

    def __init__(self, role: str, name: str, payload: bytes, received: float) -> None:
        self.role = role
        self.name = name
        self.received = received
        self.fields: dict[str, Any] = {}
        self.key = ""
        self.digest = ""
        self.reply: str | None = None
        self.question: Question | None = None
        self.in_journal = False
        self.counted = False
        try:
            self._read_envelope(payload)
        except Refusal as refusal:
            if refusal.code == "too_large":
                self.fields = {"id": payloads.salvaged_id(payload)}
            self.refuse(refusal)

    def _read_envelope(self, payload: bytes) -> None:
        self.fields = payloads.envelope(payload, self.role)
        payloads.check_depth(self.fields)
        self.key = msgspec.json.encode([self.role, self.name, self.fields["id"]]).decode()
        self.digest = payloads.digest(self.fields)

    @property
    def is_ping(self) -> bool:
        return self.role == "supervisor" and self.fields.get("type") == "ping"

    @property
    def is_refused(self) -> bool:
        """Whether its reply is a refusal. It is read from the text, as a stored reply is text."""
        return self.reply is not None and '"ok":false' in self.reply[:_REPLY_HEAD]

    def refuse(self, refusal: Refusal) -> None:
        """Make this refusal its reply."""
        self.reply = encode_reply(self.fields.get("id"), refusal)

    def forget_reply(self) -> None:
        """Take its reply back, so that it is answered anew."""
        self.reply = None
        self.in_journal = False

    def repeats(self, earlier: Answered) -> bool:
        """Whether it is the message that was stored under its id, and not another."""
        if earlier.digest is None:  # A database of format 1 has only the type to go by.
            return earlier.type == self.fields.get("type")
        return earlier.digest == self.digest
