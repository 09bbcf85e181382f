"""The twin as a floor: it decides nothing, and reports and asks as terminals do."""

import itertools
import uuid
from collections.abc import Callable
from typing import Any

from twin import events as ev
from twin.carried import moves
from twin.carried.model import CarriedTwin
from twin.chance import Chance
from twin.engine import Listener
from twin.errors import Failure
from twin.plant import Plant
from twin.state import Job, State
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


class CarriedFloor(CarriedTwin):
    def __init__(
        self, plant: Plant, state: State, terminals: Terminals, chance: Chance, listener: Listener
    ) -> None:
        self._ask = terminals.ask
        super().__init__(plant, state, None, chance, listener)  # type: ignore[arg-type]

    def emit(self, event: ev.Event) -> None:
        if isinstance(event, ev.ClockedIn | ev.ClockedOut):
            kind = "clock_in" if isinstance(event, ev.ClockedIn) else "clock_out"
            self._ask(event.at, "worker", event.worker, kind)
        elif isinstance(event, ev.Arrived | ev.Started | ev.Finished):
            worker, kind = self.state.jobs[event.job].worker or "", type(event).__name__.lower()
            self._ask(event.at, "worker", worker, kind, job=event.job, station=event.station)
        super().emit(event)

    def take(self, name: str, now: float) -> bool:
        reply = self._ask(now, "worker", name, "next_job")
        if (job := reply["job"]) in self.state.jobs:
            self.emit(ev.Taken(now, job, name, self.plant.input))
        elif job:
            self.emit(ev.Released(now, job, reply["order"], name, self.plant.input))
        return job is not None

    def direct(self, job: Job, now: float) -> float:
        station = self._ask(now, "worker", job.worker or "", "next_station", job=job.id)["station"]
        self.emit(ev.Directed(now, job.id, station, moves.waited(self.state, job, now)))
        return now
