"""The SimPy model of a queued plant.

Each station has two actors: one ends its setup or sublot when that is due, and one chooses and
starts the next. A plant with a roster has one more, which brings the workers in and out and puts
them on their posts. An actor sleeps until a time that it can work out, or until another wakes it
because something has changed for it.

Within one instant, all work that is due ends first, then the workers take their posts, and then
the stations choose. So each choice sees everything that has happened in that instant.
"""

import zlib
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from twin.floor.attendance import breaks_of, clocked_out
from twin.floor.shifts import crew
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import StationDispatcher, SublotChoice
from twin.flows.queued.expectation import as_expected
from twin.flows.queued.tending import Post, restaff, start_possible_at
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.simulation.engine import FIRST_ACTOR, Engine, Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import DAY, NEVER, TOLERANCE, next_open, work_end

BREAKDOWN_DAYS = 120
"""How far ahead breakdowns are drawn."""
NEGLIGIBLE_MINUTES = 10 * TOLERANCE
"""Work of which no more than this is left has ended, even if the station has just stopped."""


def draw_key(job: str) -> int:
    """The key of a sublot's scatter, so that its time is the same wherever and whenever it runs."""
    return zlib.crc32(job.encode())


class _Crew(NamedTuple):
    shift: Shift
    workers: list[str]


class QueuedTwin(Engine):
    """A run of a queued plant from any state, until no work is left or none can be done.

    What is paused or set aside in that state is taken to go on at once.
    """

    starting_state = staticmethod(as_expected)
    """Gives the state that the run begins with. Each step scraps just what its yield says."""

    def __init__(
        self,
        plant: Plant,
        state: State,
        dispatcher: StationDispatcher,
        randomness: Randomness = Randomness(),
        listener: Listener | None = None,
    ) -> None:
        super().__init__(plant, self.starting_state(plant, state), randomness, listener)
        self.dispatcher = dispatcher
        stations = plant.work_stations
        self._ending_ranks = {name: rank for rank, name in enumerate(stations, FIRST_ACTOR)}
        self._staffing_rank = FIRST_ACTOR + len(stations)
        self._choosing_ranks = {
            name: rank for rank, name in enumerate(stations, self._staffing_rank + 1)
        }
        self._crews: list[_Crew] = []

        self.begin(state.now + BREAKDOWN_DAYS * DAY)
        self.emit_all(actions.resume_all(self.state, state.now))
        for name in stations:
            if self.state.station(name).paused:
                self.emit(actions.book_progress(plant, self.state, name, state.now, paused=False))
            end_work = self._bring_back if name in plant.outside else self._end_work
            self.add_actor(self._ending_ranks[name], partial(end_work, name))
            self.add_actor(self._choosing_ranks[name], partial(self._choose_work, name))
        if plant.crewed:
            self._crews = [_Crew(shift, crew(plant, state, shift)) for shift in self.shifts]
            self.add_actor(self._staffing_rank, self._staff)

    def needs_shifts(self) -> bool:
        return next(lots.open_lots(self.plant, self.state), None) is not None

    def take(self, name: str, now: float) -> tuple[SublotJob | None, float]:
        """Give an idle station its next sublot, or have it set up for one that is coming.

        Returns the sublot, if there is one, and the time at which to ask again.
        """
        plant = self.plant
        choice = self.dispatcher.next_sublot(plant, self.state, name)
        if name in plant.unattended and (at := self._untended_until(name, choice)) > now:
            return None, min(at, choice.retry)
        if choice.job:
            self.emit_all(actions.assign(plant, self.state, name, choice.job, now))
            if plant.settings.sublots != "free":
                # The step is tied to this station. Others that waited for it must choose anew.
                self._wake_idle_stations(plant.step(*choice.job.step_key).stations)
        elif choice.coming:
            self.emit_all(actions.set_up(plant, self.state, name, choice.coming, now))
        return choice.job, choice.retry

    def _untended_until(self, name: str, choice: SublotChoice) -> float:
        """When an unattended machine can act on a choice. Until then it commits to nothing."""
        plant = self.plant
        state = self.state
        job = choice.job or choice.coming
        if job is None or not plant.crewed:
            return state.now
        if not actions.setup_minutes(plant, state, name, job):
            return start_possible_at(plant, state, name, job) if choice.job else state.now
        tenders = state.station(name).tenders
        return next_open(state.now, breaks_of(state.workers[tenders[0]])) if tenders else NEVER

    def station_down(self, station: str, reason: str, until: float | None) -> None:
        """A sublot that has begun waits for the repair. One that has not is given back."""
        now = self.env.now
        job = lots.current_job(self.plant, self.state, station)
        self.emit(actions.book_progress(self.plant, self.state, station, now))
        if job and job.sublot.phase == "assigned":
            self.emit_all(actions.give_back(self.plant, self.state, station, now))
        self.emit(ev.StationDown(now, station, reason, until))
        self._wake_idle_stations(self.plant.work_stations)

    def station_up(self, station: str) -> None:
        self.emit(ev.StationUp(self.env.now, station))
        self._wake_station(station)
        self.wake(self._staffing_rank)

    # The actors of a station. Each returns the time at which to look again.

    def _end_work(self, name: str, now: float) -> float:
        """End the station's setup or sublot if it is due."""
        plant = self.plant
        state = self.state
        station = state.station(name)
        job = lots.current_job(plant, state, name)
        running = job if job and job.sublot.phase == "working" else None
        if running:
            scatter = self.randomness.factor(draw_key(running.id), 0)
            minutes = scatter * actions.expected_minutes(plant, running, name)
        elif station.setup:
            minutes = station.setup
        else:
            return NEVER

        minutes_left = minutes - station.spent
        if minutes_left > NEGLIGIBLE_MINUTES:
            if not actions.can_work(plant, state, name):
                return NEVER
            due = work_end(station.since, minutes_left, actions.station_pauses(plant, state, name))
            if due > now + TOLERANCE:
                return due

        if running:
            self._finish_sublot(name, running, now)
        else:
            self.emit_all(actions.finish_setup(plant, state, name, now))
        self.wake(self._choosing_ranks[name])
        self.wake(self._staffing_rank)
        return NEVER

    def _bring_back(self, name: str, now: float) -> float:
        """End the sublots that are due back from a subcontractor."""
        next_due = NEVER
        for job in lots.away_at(self.plant, self.state, name):
            assert job.sublot.away is not None
            since = job.sublot.away.since
            scatter = self.randomness.factor(draw_key(job.id), 0)
            due = since + scatter * (job.sublot.away.until - since)
            if due > now + TOLERANCE:
                next_due = min(next_due, due)
            else:
                self._finish_sublot(name, job, now)
        return next_due

    def scrap_of(self, job: SublotJob) -> int:
        """How many of the pieces that a sublot has left are scrapped as it ends."""
        return job.sublot.planned_scrap

    def _finish_sublot(self, name: str, job: SublotJob, now: float) -> None:
        """Produce all that is left of the sublot, and tell the stations of the next step."""
        scrap = self.scrap_of(job)
        good = job.sublot.left - scrap
        self.emit(actions.produce(self.plant, self.state, name, job, now, good, scrap))
        if not job.is_last_step:
            next_step = job._replace(position=job.position + 1).step_key
            self._wake_idle_stations(self.plant.step(*next_step).stations)

    def _choose_work(self, name: str, now: float) -> float:
        """Take a sublot, set up or start, as far as the station can."""
        plant = self.plant
        state = self.state
        job = lots.current_job(plant, state, name)
        is_running = job is not None and job.sublot.phase == "working"
        if is_running or state.station(name).setup or not actions.can_work(plant, state, name):
            return NEVER
        opens = next_open(now, actions.station_pauses(plant, state, name))
        if opens > now:
            return opens

        self.tick(now)
        retry = NEVER
        if job is None:
            job, retry = self.take(name, now)
        if state.station(name).setup:
            self.wake(self._ending_ranks[name])
            self.wake(self._staffing_rank)
        elif job:
            retry = min(retry, self._start(name, job, now))
        return retry

    def _start(self, name: str, job: SublotJob, now: float) -> float:
        """Start the station's current job if the workers for it are there. Else say when to try."""
        plant = self.plant
        if name in plant.outside:
            self.emit(actions.sent_out(plant, name, job, now))
            self.wake(self._ending_ranks[name])
            return now  # It can take the next at once.
        if plant.has_crew_rules:
            if not actions.can_work(plant, self.state, name):
                self.wake(self._staffing_rank)  # Its crew is not whole.
                return NEVER
            if name in plant.unattended:
                possible_at = start_possible_at(plant, self.state, name, job)
                if possible_at > now:
                    return possible_at
        self.emit(ev.SublotStarted(now, job.id))
        self.wake(self._ending_ranks[name])
        self.wake(self._staffing_rank)
        return NEVER

    def _wake_station(self, name: str) -> None:
        self.wake(self._ending_ranks[name])
        self.wake(self._choosing_ranks[name])

    def _wake_idle_stations(self, names: Iterable[str]) -> None:
        """Have those of the stations that have no job choose again, after the workers."""
        self.wake(self._staffing_rank)
        for name in names:
            if not self.state.station(name).working:
                self.wake(self._choosing_ranks[name])

    # The actor of the workers.

    def _staff(self, now: float) -> float | None:
        """Have the workers come and go, and put them on the posts that the dispatcher gives."""
        plant = self.plant
        state = self.state
        self.tick(now)
        has_anyone_come = self._clock_in_and_out(now)

        had_tenders = {name: set(state.station(name).tenders) for name in plant.work_stations}
        posts, ask_again = self.dispatcher.posts(plant, state)
        self.emit_all(restaff(plant, state, posts, now))
        for name in plant.work_stations:
            may_start = has_anyone_come and name in plant.unattended
            if may_start or set(state.station(name).tenders) != had_tenders[name]:
                self._wake_station(name)

        if not self.needs_shifts():
            return None
        return min(ask_again, self._next_coming_or_going(now))

    def _clock_in_and_out(self, now: float) -> bool:
        """Tells whether anyone has come."""
        state = self.state
        on_duty = self._on_duty(now)
        for name, worker in list(state.workers.items()):
            is_due_here = name in on_duty and worker.shift == on_duty[name]
            if worker.present and not is_due_here:
                self._leave_post(name, now)
                self.emit(clocked_out(state, name, now))
        coming = [name for name in on_duty if not state.worker(name).present]
        for name in coming:
            self.emit(ev.ClockedIn(now, name, on_duty[name], None))
        return bool(coming)

    def _leave_post(self, name: str, now: float) -> None:
        others = {
            other: Post(worker.tends, worker.mode)
            for other, worker in self.state.workers.items()
            if other != name
        }
        self.emit_all(restaff(self.plant, self.state, others, now))

    def _on_duty(self, now: float) -> dict[str, Shift]:
        """The shift of each worker who should be there now."""
        on_duty = {}
        for shift, workers in self._crews:
            if shift.start <= now < shift.end:
                for name in workers:
                    if next_open(now, self.state.worker(name).absences) == now:
                        on_duty[name] = shift
        return on_duty

    def _next_coming_or_going(self, now: float) -> float:
        """The next start or end of a shift, or of an absence of someone in a running shift."""
        changes: list[float] = []
        for shift, workers in self._crews:
            if shift.start > now:
                changes.append(shift.start)
            elif shift.end > now:
                changes.append(shift.end)
                for name in workers:
                    for absence in self.state.worker(name).absences:
                        changes.extend(absence)
        return min((at for at in changes if at > now), default=NEVER)
