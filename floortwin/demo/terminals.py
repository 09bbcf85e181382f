"""The twin as a floor: it decides nothing, and reports and asks as terminals do."""

import itertools
import uuid
from collections.abc import Callable
from datetime import datetime
from typing import Any

from twin.errors import Failure
from twin.flows.carried import actions
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.queued import actions as queued
from twin.flows.queued.lots import find_job
from twin.flows.queued.simulation import QueuedTwin
from twin.plant.model import Plant
from twin.simulation.engine import Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import PieceJob, State
from twin.state.sublots import SublotJob
from twin.times import NEVER, to_datetime, to_minutes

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
        self,
        plant: Plant,
        state: State,
        terminals: Terminals,
        randomness: Randomness,
        listener: Listener,
    ) -> None:
        self._ask = terminals.ask
        super().__init__(plant, state, None, randomness, listener)  # type: ignore[arg-type]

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

    def direct(self, job: PieceJob, now: float) -> float:
        station = self._ask(now, "worker", job.worker or "", "next_station", job=job.id)["station"]
        self.emit(ev.Directed(now, job.id, station, actions.waited(self.state, job, now)))
        return now


class QueuedFloor(QueuedTwin):
    """A station with nothing to do asks again when it is told to, and every `patience` minutes."""

    def __init__(
        self,
        plant: Plant,
        state: State,
        terminals: Terminals,
        randomness: Randomness,
        listener: Listener,
        patience: float = 5.0,
    ) -> None:
        self._ask, self._patience = terminals.ask, patience
        super().__init__(plant, state, None, randomness, listener)  # type: ignore[arg-type]

    def emit(self, event: ev.Event) -> None:
        if isinstance(event, ev.SetupFinished):
            self._ask(event.at, "station", event.station, "setup_finished")
        elif isinstance(event, ev.SublotStarted) and (
            work := find_job(self.plant, self.state, event.job)
        ):
            self._ask(event.at, "station", work.sublot.station or "", "started", job=event.job)
        elif isinstance(event, ev.Produced):
            self._ask(
                event.at, "station", event.station, "finished", job=event.job, good=event.good
            )
        super().emit(event)

    def take(self, name: str, now: float) -> tuple[SublotJob | None, float]:
        plant, state, reply = self.plant, self.state, self._ask(now, "station", name, "next_job")
        if reply["job"] and (work := find_job(plant, state, reply["job"])):
            self.emit_all(queued.assign(plant, state, name, work, now))
            return work, NEVER
        coming = reply.get("coming")
        if coming and coming["setup_minutes"] and (work := find_job(plant, state, coming["job"])):
            self._ask(now, "station", name, "setup_started", job=work.id)
            self.emit_all(queued.set_up(plant, state, name, work, now))
        told = to_minutes(datetime.fromisoformat(reply["retry_at"])) if reply["retry_at"] else NEVER
        return None, min(told, now + self._patience) if self.needs_shifts() else NEVER


def floor_of(plant: Plant) -> type[CarriedFloor | QueuedFloor]:
    return QueuedFloor if plant.queued else CarriedFloor
