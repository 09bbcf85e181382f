"""The twin as a floor: it decides nothing, and reports and asks as terminals do."""

import itertools
import uuid
from collections.abc import Callable
from typing import Any

from twin.errors import Failure
from twin.state import events as ev
from twin.times import to_datetime

Message = dict[str, Any]
Send = Callable[[str, str, Message], Message]
"""Takes a role, a name and a message, and gives the reply."""


class Terminals:
    """Every terminal of a floor. A refusal is a failure, since the twin makes no mistakes."""

    def __init__(self, send: Send) -> None:
        self._send, self._prefix, self._numbers = send, uuid.uuid4().hex[:6], itertools.count()
        self.answers = 0

    def ask(self, at: float, role: str, name: str, kind: str, **fields: object) -> Message:
        head = {"id": f"{self._prefix}-{next(self._numbers)}", "at": to_datetime(at).isoformat()}
        reply = self._send(role, name, {**head, "type": kind, **fields})
        if not reply["ok"]:
            raise Failure(f"The daemon refused {kind} from {name}: {reply['error']['message']}.")
        self.answers += 1
        return reply

    def report_station(self, event: ev.Event) -> None:
        """A listener for floors whose stations have no feed."""
        if isinstance(event, ev.StationDown):
            self.ask(event.at, "station", event.station, "down", reason=event.reason)
        elif isinstance(event, ev.StationUp):
            self.ask(event.at, "station", event.station, "up")
