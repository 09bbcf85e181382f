"""A simulated carried floor that a daemon controls."""

from msgspec.structs import replace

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

_REPORT_TYPES = {
    ev.Arrived: "arrived",
    ev.Started: "started",
    ev.PieceSentOut: "started",
    ev.Finished: "finished",
}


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
        elif isinstance(event, ev.Arrived | ev.Started | ev.PieceSentOut | ev.Finished):
            self._report(event.at, event.job, _REPORT_TYPES[type(event)], station=event.station)
        elif isinstance(event, ev.Scrapped):
            self._report(event.at, event.job, "finished", station=event.station, scrap=1)
        super().emit(event)

    def _report(self, at: float, job: str, report_type: str, **fields: object) -> None:
        """The first worker of the table takes in what comes back from subcontractors."""
        worker = self.state.jobs[job].worker or next(iter(self.plant.workers))
        self._ask(at, worker, report_type, job=job, **fields)

    def take(self, name: str, now: float) -> bool:
        piece = read_reply(self._ask(now, name, "next_job"), PieceJobReply, NoJobReply)
        if not isinstance(piece, PieceJobReply):
            return False
        if job := self.state.jobs.get(piece.job):
            if job.worker:  # Its station has just closed, and the daemon has seen that first.
                self.put_aside(job, now)
            self.emit(ev.Taken(now, piece.job, name, self.plant.input))
        else:
            released = actions.release(self.plant, self.state.orders[piece.order], name, now)
            self.emit(replace(released, job=piece.job))
        return True

    def direct(self, job: PieceJob, now: float) -> float:
        reply = self._ask(now, job.worker or "", "next_station", job=job.id)
        station = read_reply(reply, PieceStationReply).station
        self.emit(ev.Directed(now, job.id, station, actions.waited(self.state, job, now)))
        return now

    def _ask(self, at: float, worker: str, message_type: str, **fields: object) -> JsonObject:
        return self._terminals.ask(at, "worker", worker, message_type, **fields)
