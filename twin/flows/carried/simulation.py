"""The SimPy model of a carried plant.

Each worker is one actor. They fetch a piece at the input store, take it through its steps, bring it
to the output store and walk back. For each step the piece goes through four phases:

    held -> (a station is chosen) -> walking -> waiting -> working -> held, at the next step

A station serves one worker at a time, in the order of their arrival. A worker who leaves puts their
piece aside with its progress (it is parked), and someone else takes it on. So is a piece that must
wait after its step, or whose station has closed for the rest of the shift. A piece for a
subcontractor is sent off in place of being worked on, and one more actor brings all such back.

Every method that is a part of a worker's turn does at most one thing, and returns the time at which
the worker has more to do. If that is not in the future, the turn goes on.
"""

import math
from functools import partial

from twin.floor.attendance import breaks_of
from twin.floor.shifts import crew
from twin.floor.stations import planned_stops
from twin.flows.carried import actions
from twin.flows.carried.piles import Piles
from twin.flows.carried.quantities import is_planned_scrap
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.simulation.decisions import WorkerDispatcher
from twin.simulation.engine import FIRST_ACTOR, Engine, Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import PieceJob, State, Worker
from twin.times import NEVER, next_open, next_pause, work_end

OVERRUN_LIMIT = 480.0
"""Minutes past the shift after which even a piece that must be completed is put aside."""

SUBCONTRACTORS = FIRST_ACTOR
FIRST_WORKER = FIRST_ACTOR + 1

_CHANGES_OF_HANDS = (ev.Released, ev.Taken, ev.Parked, ev.PieceSentOut, ev.Finished, ev.Scrapped)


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
        self._piles = Piles(self.state)
        self._numbers = {name: number for number, name in enumerate(plant.workers)}
        self._shifts_by_worker: dict[str, list[Shift]] = {name: [] for name in plant.workers}
        for shift in self.shifts:
            for name in crew(plant, state, shift):
                self._shifts_by_worker[name].append(shift)

        self.begin(max((shift.end for shift in self.shifts), default=state.now))
        for job in self.state.jobs.values():
            if job.paused and job.worker:
                self.emit(ev.Resumed(state.now, job.id))
        if plant.outside:
            self.add_actor(SUBCONTRACTORS, self._bring_back)
        for name, number in self._numbers.items():
            self.add_actor(FIRST_WORKER + number, partial(self._turn, name))

    def emit(self, event: ev.Event) -> None:
        super().emit(event)
        if isinstance(event, _CHANGES_OF_HANDS):
            self._piles.update(event.job)

    def take(self, name: str, now: float) -> bool:
        """Give a worker their next piece, and tell whether there was one."""
        parked = self._piles.oldest_ready()
        event, _ = actions.take(self.plant, self.state, self.dispatcher, name, now, parked)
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

    def put_aside(self, job: PieceJob, now: float) -> float:
        """Park a worker's piece, and let the next one have its station."""
        station = job.station
        self._wake_worker_of(job)
        self.emit_all(actions.park(self.plant, self.state, job, now))
        if station:
            self._call_next(station)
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
        if now >= leaving or (self.plant.station_shifts and self._is_shut_out(job, now)):
            # A step that ends in this very instant still counts.
            if job.phase == "working" and self._work(name, worker, job, now) <= now:
                return now
            return self._clock_out(name, now) if now >= leaving else self.put_aside(job, now)
        if job.phase == "working":
            due = self._work(name, worker, job, now)
        elif job.phase == "held":
            due = self.direct(job, now)
        elif job.phase == "walking":
            due = self._walk(worker, job, now)
        else:
            due = self._wait(job, now)
        if job.station and job.station in self.plant.station_shifts:
            due = min(due, next_pause(now, planned_stops(self.plant, self.state, job.station)))
        return due if due < leaving else leaving

    def _is_shut_out(self, job: PieceJob, now: float) -> bool:
        self.tick(now)
        return actions.is_shut_out(self.plant, self.state, job)

    def _walk(self, worker: Worker, job: PieceJob, now: float) -> float:
        assert job.station is not None
        minutes = actions.walk_to(self.plant, self.state, job, job.station)
        due = work_end(job.since, minutes, breaks_of(worker))
        if due <= now:
            self.emit(actions.arrive(self.plant, job, job.station, now))
        return due

    def _wait(self, job: PieceJob, now: float) -> float:
        """Start the step once the job is first in the queue and its station is free."""
        assert job.station is not None
        station = self.state.stations[job.station]
        if station.working or station.outage or station.queue[0] != job.id:
            return NEVER  # `_call_next` wakes the worker.
        due = next_open(now, actions.pauses(self.plant, self.state, job))
        if due <= now:
            self.emit(actions.start(self.plant, self.state, job, job.station, now))
            if job.phase == "away":
                self._call_next(job.station)
                self.wake(SUBCONTRACTORS)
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
            self._end_step(job, station, now)
            self._call_next(station)
        return due

    def _end_step(self, job: PieceJob, station: str, now: float) -> None:
        """The piece comes out good, unless it is one that the step's yield scraps."""
        plant = self.plant
        if plant.with_planned_scrap and is_planned_scrap(plant, job, plant.step(*job.step_key)):
            self.emit_all(actions.book_progress(plant, self.state, job, now))
            self.emit(ev.Scrapped(now, job.id, job.order, station))
        else:
            finished = actions.finish(plant, self.state, job, station, now)
            self.emit_all(actions.end_step(plant, self.state, job, finished))

    def _bring_back(self, now: float) -> float:
        """End the steps of the pieces that are due back from subcontractors."""
        next_due = NEVER
        for job in list(self._piles.away.values()):
            assert job.station is not None
            # The draws that follow the workers' are those of the steps at subcontractors.
            key = len(self._numbers) + self.plant.step(*job.step_key).position
            due = job.since + self.randomness.factor(key, job.serial) * (job.ready - job.since)
            if due <= now:
                self._end_step(job, job.station, now)
            else:
                next_due = min(next_due, due)
        return next_due

    def _call_next(self, station: str) -> None:
        """Wake whoever works at the station, and the first in its queue."""
        record = self.state.station(station)
        for job_id in record.working + record.queue[:1]:
            self._wake_worker_of(self.state.jobs[job_id])

    def _wake_worker_of(self, job: PieceJob) -> None:
        assert job.worker is not None
        self.wake(FIRST_WORKER + self._numbers[job.worker])
