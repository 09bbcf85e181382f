"""A simulated queued floor that a daemon controls."""

from datetime import datetime

from floortwin.terminals import Terminals
from twin.flows.queued import actions
from twin.flows.queued.lots import find_job
from twin.flows.queued.simulation import QueuedTwin
from twin.plant.model import Plant
from twin.protocol.replies.sublots import NoSublotReply, SublotAtStation, SublotJobReply
from twin.protocol.wire import JsonObject, read_reply
from twin.simulation.engine import Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import NEVER, to_minutes


class QueuedFloor(QueuedTwin):
    """A twin whose stations report what they do, and ask the daemon for each sublot.

    A station with nothing to do asks again when it is told to, and every `patience` minutes.
    """

    def __init__(
        self,
        plant: Plant,
        state: State,
        terminals: Terminals,
        randomness: Randomness,
        listener: Listener,
        patience: float = 5.0,
    ) -> None:
        self._terminals = terminals
        self._patience = patience
        # It needs no dispatcher: `take` is overridden, and a plant with a roster is not played.
        super().__init__(plant, state, None, randomness, listener)  # type: ignore[arg-type]

    def emit(self, event: ev.Event) -> None:
        if isinstance(event, ev.SetupFinished):
            self._ask(event.at, event.station, "setup_finished")
        elif isinstance(event, ev.SublotStarted):
            if job := find_job(self.plant, self.state, event.job):
                self._ask(event.at, job.sublot.station or "", "started", job=event.job)
        elif isinstance(event, ev.Produced):
            self._ask(event.at, event.station, "finished", job=event.job, good=event.good)
        super().emit(event)

    def take(self, name: str, now: float) -> tuple[SublotJob | None, float]:
        reply = read_reply(self._ask(now, name, "next_job"), SublotJobReply, NoSublotReply)
        told_to_retry = NEVER
        if isinstance(reply, SublotJobReply):
            if job := find_job(self.plant, self.state, reply.job):
                self.emit_all(actions.assign(self.plant, self.state, name, job, now))
                return job, NEVER
        elif isinstance(reply, NoSublotReply):
            if reply.coming:
                self._set_up_ahead(name, reply.coming, now)
            if reply.retry_at:
                told_to_retry = to_minutes(datetime.fromisoformat(reply.retry_at))
        if not self.needs_shifts():
            return None, NEVER  # All work is done, and asking on would keep the run from ending.
        return None, min(told_to_retry, now + self._patience)

    def _set_up_ahead(self, station: str, coming: SublotAtStation, now: float) -> None:
        """Begin the setup for a sublot whose pieces have not arrived yet."""
        if not coming.setup_minutes:
            return
        if job := find_job(self.plant, self.state, coming.job):
            self._ask(now, station, "setup_started", job=job.id)
            self.emit_all(actions.set_up(self.plant, self.state, station, job, now))

    def _ask(self, at: float, station: str, message_type: str, **fields: object) -> JsonObject:
        return self._terminals.ask(at, "station", station, message_type, **fields)
