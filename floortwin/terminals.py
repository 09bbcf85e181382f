"""The terminals of a simulated floor, through which its workers and stations ask a daemon."""

import itertools
import uuid
from collections.abc import Callable

from twin.errors import Failure
from twin.protocol.wire import JsonObject, refusal_in
from twin.state import events as ev
from twin.times import to_datetime

Send = Callable[[str, str, JsonObject], JsonObject]
"""Takes a sender's role, its name and a message, and waits for the reply."""


class Terminals:
    """Every terminal of a floor. A refusal is a failure, since the twin makes no mistakes."""

    def __init__(self, send: Send) -> None:
        self.answers = 0
        """How many replies have come."""
        self._send = send
        # The daemon remembers every id, so those of another run on its database must differ.
        self._id_prefix = uuid.uuid4().hex[:6]
        self._id_numbers = itertools.count()

    def ask(
        self, at: float, role: str, name: str, message_type: str, **fields: object
    ) -> JsonObject:
        """Send a message at the simulated time `at`, and give the reply."""
        message = {
            "id": f"{self._id_prefix}-{next(self._id_numbers)}",
            "at": to_datetime(at).isoformat(),
            "type": message_type,
            **fields,
        }
        reply = self._send(role, name, message)
        if refusal := refusal_in(reply):
            raise Failure(f"The daemon refused {message_type} from {name}: {refusal.message}.")
        self.answers += 1
        return reply

    def report_station(self, event: ev.Event) -> None:
        """Report a station's outages. This is the twin's listener where machines have no feed."""
        if isinstance(event, ev.StationDown):
            self.ask(event.at, "station", event.station, "down", reason=event.reason)
        elif isinstance(event, ev.StationUp):
            self.ask(event.at, "station", event.station, "up")
