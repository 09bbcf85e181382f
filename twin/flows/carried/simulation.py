"""The SimPy model of a carried plant.

Each worker is one actor. They fetch a piece at the input store, take it through its steps, bring it
to the output store and walk back. For each step the piece goes through four phases:

    held -> (a station is chosen) -> walking -> waiting -> working -> held, at the next step

A station serves one worker at a time, in the order of their arrival. A worker who leaves puts their
piece aside with its progress (it is parked), and someone else takes it on.

Every method that is a part of a worker's turn does at most one thing, and returns the time at which
the worker has more to do. If that is not in the future, the turn goes on.
"""

import math
from functools import partial

from twin.floor.attendance import breaks_of
from twin.floor.shifts import crew
from twin.flows.carried import actions
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.simulation.decisions import WorkerDispatcher
from twin.simulation.engine import FIRST_ACTOR, Engine, Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import PieceJob, State, Worker
from twin.times import NEVER, next_open, work_end

OVERRUN_LIMIT = 480.0
"""Minutes past the shift after which even a piece that must be completed is put aside."""


class CarriedTwin(Engine):
    """A run of a carried plant from any state to the end of its horizon.

    A job that is paused in that state is taken to go on at once.
    """

    def __init__(
        self,
        plant: Plant,
        state: State,
        dispatcher: WorkerDispatcher,
        randomness: Randomness = Randomness(),
        listener: Listener | None = None,
    ) -> None:
        super().__init__(plant, state, randomness, listener)
        self.dispatcher = dispatcher
        self._numbers = {name: number for number, name in enumerate(plant.workers)}
        self._shifts_by_worker: dict[str, list[Shift]] = {name: [] for name in plant.workers}
        for shift in self.shifts:
            for name in crew(plant, state, shift):
                self._shifts_by_worker[name].append(shift)

        self.begin(max((shift.end for shift in self.shifts), default=state.now))
        for job in self.state.jobs.values():
            if job.paused and job.worker:
                self.emit(ev.Resumed(state.now, job.id))
        for name, number in self._numbers.items():
            self.add_actor(FIRST_ACTOR + number, partial(self._turn, name))

    def take(self, name: str, now: float) -> bool:
        """Give a worker their next piece, and tell whether there was one."""
        event, _ = actions.take(self.plant, self.state, self.dispatcher, name, now)
        if event is None:
            return False
        self.emit(event)
        return True

    def direct(self, job: PieceJob, now: float) -> float:
        """Choose the station for the job's step, and send the worker on their way."""
        self.tick(now)
        station = self.dispatcher.next_station(self.plant, self.state, job).chosen
        assert station is not None
        self.emit(ev.Directed(now, job.id, station, actions.waited(self.state, job, now)))
        return now

    def station_down(self, station: str, reason: str, until: float | None) -> None:
        """A piece that is being worked on waits for the repair. Others go elsewhere if they can."""
        now = self.env.now
        for job_id in self.state.station(station).working:
            job = self.state.jobs[job_id]
            self.emit_all(actions.book_progress(self.plant, self.state, job, now))
        self.emit(ev.StationDown(now, station, reason, until))
        for job in actions.stranded(self.plant, self.state, station):
            self.direct(job, now)
            self._wake_worker_of(job)

    def station_up(self, station: str) -> None:
        self.emit(ev.StationUp(self.env.now, station))
        self._call_next(station)

    def _turn(self, name: str, now: float) -> float | None:
        """Do all that is due for one worker, and tell when there will be more."""
        while True:
            worker = self.state.workers.get(name)
            if worker is None or not worker.present:
                due = self._clock_in(name, now)
            elif worker.job is None:
                due = self._fetch(name, worker, now)
            else:
                due = self._carry(name, worker, self.state.jobs[worker.job], now)
            if due == NEVER:
                return None  # Only a worker who has no further shift has nothing to wait for.
            if due > now:
                return due

    def _clock_in(self, name: str, now: float) -> float:
        """Come to work at the first moment of a shift that no absence covers."""
        absences = self.state.worker(name).absences
        for shift in self._shifts_by_worker[name]:
            start = next_open(max(now, shift.start), absences)
            if start < shift.end:
                if start == now:
                    self.emit(ev.ClockedIn(now, name, shift, self.plant.input))
                return start
        return NEVER

    def _leaving_time(self, worker: Worker, overrun: float = 0.0) -> float:
        """`overrun` minutes after the worker's shift, or when an absence begins before that."""
        end = worker.shift.end + overrun if worker.shift else 0.0
        for start, until in worker.absences:
            if until > self.env.now:
                return min(start, end)
        return end

    def _clock_out(self, name: str, now: float) -> float:
        worker = self.state.workers[name]
        station = self.state.jobs[worker.job].station if worker.job else None
        self.emit_all(actions.clock_out(self.plant, self.state, name, now))
        if station:
            self._call_next(station)
        return now

    def _fetch(self, name: str, worker: Worker, now: float) -> float:
        """Walk back to the input store and ask for a piece, and again at every full minute."""
        leaving = self._leaving_time(worker)
        if now >= leaving:
            return self._clock_out(name, now)
        breaks = breaks_of(worker)
        back_at_store = work_end(worker.since, self.plant.walk_back(name, worker.place), breaks)
        asks_at = back_at_store if back_at_store >= now else math.ceil(now)
        due = next_open(asks_at, breaks)
        if due > now:
            return min(due, leaving)
        self.emit(ev.Ticked(now))
        if self.take(name, now):
            return now
        return min(math.floor(now) + 1.0, leaving)

    def _carry(self, name: str, worker: Worker, job: PieceJob, now: float) -> float:
        """Take the worker's piece one phase further, unless it is time to leave."""
        overrun = 0.0 if self.plant.settings.handover else OVERRUN_LIMIT
        leaving = self._leaving_time(worker, overrun)
        if now >= leaving:
            # A step that ends in this very instant still counts.
            if job.phase == "working" and self._work(name, worker, job, now) <= now:
                return now
            return self._clock_out(name, now)
        if job.phase == "working":
            due = self._work(name, worker, job, now)
        elif job.phase == "held":
            due = self.direct(job, now)
        elif job.phase == "walking":
            due = self._walk(name, worker, job, now)
        else:
            due = self._wait(job, now)
        return due if due < leaving else leaving

    def _walk(self, name: str, worker: Worker, job: PieceJob, now: float) -> float:
        assert job.station is not None
        minutes = self.plant.walk(name, worker.place, job.station)
        due = work_end(job.since, minutes, breaks_of(worker))
        if due <= now:
            self.emit(ev.Arrived(now, job.id, job.station))
        return due

    def _wait(self, job: PieceJob, now: float) -> float:
        """Start the step once the job is first in the queue and its station is free."""
        assert job.station is not None
        station = self.state.stations[job.station]
        if station.working or station.outage or station.queue[0] != job.id:
            return NEVER  # `_call_next` wakes the worker.
        due = next_open(now, actions.pauses(self.plant, self.state, job))
        if due <= now:
            self.emit(ev.Started(now, job.id, job.station, actions.waited(self.state, job, now)))
        return due

    def _work(self, name: str, worker: Worker, job: PieceJob, now: float) -> float:
        """Finish the step if it is due."""
        plant = self.plant
        station = job.station
        assert station is not None
        if self.state.stations[station].outage:
            return NEVER
        # Both the scatter and the progress are shares of the step's expected time.
        scatter = self.randomness.factor(self._numbers[name], worker.steps)
        minutes = max(scatter - job.progress, 0.0) * actions.expected_minutes(plant, job)
        due = work_end(job.since, minutes, actions.pauses(plant, self.state, job))
        if due <= now:
            finished = actions.finish(plant, self.state, job, station, now)
            self.emit_all(actions.end_step(plant, self.state, job, finished))
            self._call_next(station)
        return due

    def _call_next(self, station: str) -> None:
        """Wake whoever works at the station, and the first in its queue."""
        record = self.state.station(station)
        for job_id in record.working + record.queue[:1]:
            self._wake_worker_of(self.state.jobs[job_id])

    def _wake_worker_of(self, job: PieceJob) -> None:
        assert job.worker is not None
        self.wake(FIRST_ACTOR + self._numbers[job.worker])
