"""A simulated carried floor that a daemon controls."""

from floortwin.terminals import Terminals
from twin.flows.carried import actions
from twin.flows.carried.simulation import CarriedTwin
from twin.plant.model import Plant
from twin.simulation.engine import Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import PieceJob, State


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
