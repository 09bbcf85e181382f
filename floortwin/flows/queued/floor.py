"""A simulated queued floor that a daemon controls."""

from datetime import datetime

from floortwin.terminals import Terminals
from twin.flows.queued import actions as queued
from twin.flows.queued.lots import find_job
from twin.flows.queued.simulation import QueuedTwin
from twin.plant.model import Plant
from twin.simulation.engine import Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import NEVER, to_minutes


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
