"""The SimPy model of a carried plant."""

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
    """Workers fetch a piece, walk it from station to station, queue, work and bring it back.

    Someone with nothing to do asks again at every full minute. A paused job is taken to go on now.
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
        self.numbers = {name: number for number, name in enumerate(plant.workers)}
        self.duties: dict[str, list[Shift]] = {name: [] for name in plant.workers}
        for shift in self.shifts:
            for name in crew(plant, state, shift):
                self.duties[name].append(shift)
        self.begin(max((shift.end for shift in self.shifts), default=state.now))
        for job in self.state.jobs.values():
            if job.paused and job.worker:
                self.emit(ev.Resumed(state.now, job.id))
        for name, number in self.numbers.items():
            self.env.process(self.act(FIRST_ACTOR + number, partial(self.turn, name)))

    def turn(self, name: str, now: float) -> float | None:
        """Do all that is due for one worker, and tell when there will be more."""
        while True:
            worker = self.state.workers.get(name)
            if worker is None or not worker.present:
                due = self.come(name, now)
            elif worker.job is None:
                due = self.fetch(name, worker, now)
            else:
                due = self.carry(name, worker, self.state.jobs[worker.job], now)
            if due > now:
                return None if due == NEVER else due

    def come(self, name: str, now: float) -> float:
        for shift in self.duties[name]:
            start = next_open(max(now, shift.start), self.state.worker(name).absences)
            if start < shift.end:
                if start == now:
                    self.emit(ev.ClockedIn(now, name, shift, self.plant.input))
                return start
        return NEVER

    def leaving_time(self, worker: Worker, overrun: float = 0.0) -> float:
        end = worker.shift.end + overrun if worker.shift else 0.0
        for start, until in worker.absences:
            if until > self.env.now:
                return min(start, end)
        return end

    def leave(self, name: str, now: float) -> float:
        worker = self.state.workers[name]
        station = self.state.jobs[worker.job].station if worker.job else None
        for event in actions.clock_out(self.plant, self.state, name, now):
            self.emit(event)
        if station:
            self.call_next(station)
        return now

    def fetch(self, name: str, worker: Worker, now: float) -> float:
        leaving, breaks = self.leaving_time(worker), breaks_of(worker)
        if now >= leaving:
            return self.leave(name, now)
        back = work_end(worker.since, self.plant.walk_back(name, worker.place), breaks)
        due = next_open(back if back >= now else math.ceil(now), breaks)
        if due > now:
            return min(due, leaving)
        self.emit(ev.Ticked(now))
        if self.take(name, now):
            return now
        return min(math.floor(now) + 1.0, leaving)

    def take(self, name: str, now: float) -> bool:
        event, _ = actions.take(self.plant, self.state, self.dispatcher, name, now)
        if event:
            self.emit(event)
        return event is not None

    def carry(self, name: str, worker: Worker, job: PieceJob, now: float) -> float:
        leaving = self.leaving_time(worker, 0.0 if self.plant.settings.handover else OVERRUN_LIMIT)
        if job.phase == "working":
            due = self.work(name, worker, job, now)
        elif now >= leaving:
            due = NEVER
        elif job.phase == "held":
            due = self.direct(job, now)
        elif job.phase == "walking":
            due = self.walk(name, worker, job, now)
        else:
            due = self.wait(job, now)
        if due > now >= leaving:
            return self.leave(name, now)
        return due if due < leaving else max(leaving, now)

    def direct(self, job: PieceJob, now: float) -> float:
        if self.state.now < now:
            self.emit(ev.Ticked(now))
        station = self.dispatcher.next_station(self.plant, self.state, job).chosen
        assert station is not None
        self.emit(ev.Directed(now, job.id, station, actions.waited(self.state, job, now)))
        return now

    def walk(self, name: str, worker: Worker, job: PieceJob, now: float) -> float:
        assert job.station is not None
        minutes = self.plant.walk(name, worker.place, job.station)
        due = work_end(job.since, minutes, breaks_of(worker))
        if due <= now:
            self.emit(ev.Arrived(now, job.id, job.station))
        return due

    def wait(self, job: PieceJob, now: float) -> float:
        assert job.station is not None
        station = self.state.stations[job.station]
        if station.working or station.outage or station.queue[0] != job.id:
            return NEVER
        due = next_open(now, actions.pauses(self.plant, self.state, job))
        if due <= now:
            self.emit(ev.Started(now, job.id, job.station, actions.waited(self.state, job, now)))
        return due

    def work(self, name: str, worker: Worker, job: PieceJob, now: float) -> float:
        station = job.station
        assert station is not None
        if self.state.stations[station].outage:
            return NEVER
        share = max(self.randomness.factor(self.numbers[name], worker.steps) - job.progress, 0.0)
        minutes = share * actions.expected_minutes(self.plant, job)
        due = work_end(job.since, minutes, actions.pauses(self.plant, self.state, job))
        if due <= now:
            self.emit(actions.finish(self.plant, self.state, job, station, now))
            self.call_next(station)
        return due

    def call_next(self, station: str) -> None:
        record = self.state.station(station)
        for job in record.working + record.queue[:1]:
            self.wake_holder(self.state.jobs[job])

    def wake_holder(self, job: PieceJob) -> None:
        self.wake(FIRST_ACTOR + self.numbers[job.worker or ""])

    def station_down(self, station: str, reason: str, until: float | None) -> None:
        now = self.env.now
        for working in self.state.station(station).working:
            for event in actions.book_progress(
                self.plant, self.state, self.state.jobs[working], now
            ):
                self.emit(event)
        self.emit(ev.StationDown(now, station, reason, until))
        for job in actions.stranded(self.plant, self.state, station):
            self.direct(job, now)
            self.wake_holder(job)

    def station_up(self, station: str) -> None:
        self.emit(ev.StationUp(self.env.now, station))
        self.call_next(station)
