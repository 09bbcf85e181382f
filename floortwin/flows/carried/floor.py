"""A simulated carried floor that a daemon controls."""

from floortwin.terminals import Terminals
from twin.flows.carried import actions
from twin.flows.carried.simulation import CarriedTwin
from twin.plant.model import Plant
from twin.protocol.replies.attendance import NoJobReply
from twin.protocol.replies.pieces import PieceJobReply, PieceStationReply
from twin.protocol.wire import JsonObject, read_reply
from twin.simulation.engine import Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import PieceJob, State

_REPORT_TYPES = {ev.Arrived: "arrived", ev.Started: "started", ev.Finished: "finished"}


class CarriedFloor(CarriedTwin):
    """A twin whose workers report what they do, and ask the daemon for each piece and station."""

    def __init__(
        self,
        plant: Plant,
        state: State,
        terminals: Terminals,
        randomness: Randomness,
        listener: Listener,
    ) -> None:
        self._terminals = terminals
        # It needs no dispatcher, since every method that would use one is overridden here.
        super().__init__(plant, state, None, randomness, listener)  # type: ignore[arg-type]

    def emit(self, event: ev.Event) -> None:
        if isinstance(event, ev.ClockedIn):
            self._ask(event.at, event.worker, "clock_in")
        elif isinstance(event, ev.ClockedOut):
            self._ask(event.at, event.worker, "clock_out")
        elif isinstance(event, ev.Arrived | ev.Started | ev.Finished):
            worker = self.state.jobs[event.job].worker or ""
            report_type = _REPORT_TYPES[type(event)]
            self._ask(event.at, worker, report_type, job=event.job, station=event.station)
        super().emit(event)

    def take(self, name: str, now: float) -> bool:
        piece = read_reply(self._ask(now, name, "next_job"), PieceJobReply, NoJobReply)
        if not isinstance(piece, PieceJobReply):
            return False
        if piece.job in self.state.jobs:
            self.emit(ev.Taken(now, piece.job, name, self.plant.input))
        else:
            self.emit(ev.Released(now, piece.job, piece.order, name, self.plant.input))
        return True

    def direct(self, job: PieceJob, now: float) -> float:
        reply = self._ask(now, job.worker or "", "next_station", job=job.id)
        station = read_reply(reply, PieceStationReply).station
        self.emit(ev.Directed(now, job.id, station, actions.waited(self.state, job, now)))
        return now

    def _ask(self, at: float, worker: str, message_type: str, **fields: object) -> JsonObject:
        return self._terminals.ask(at, "worker", worker, message_type, **fields)
