"""The SimPy model of a queued plant."""

import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple, Protocol

from twin.floor.attendance import clocked_out
from twin.floor.shifts import crew
from twin.flows.queued import actions, lots
from twin.flows.queued.tending import Post, restaff
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.protocol.explanations import Why
from twin.simulation.decisions import nothing_to_explain
from twin.simulation.engine import FIRST_ACTOR, Engine, Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import DAY, NEVER, TOLERANCE, next_open, work_end

BREAKDOWN_DAYS = 120
"""How far ahead breakdowns are drawn."""


class SublotChoice(NamedTuple):
    """A sublot that is at the station, or the reason for none.

    The station can then set up for `coming`, and should ask again at `retry` or on news.
    """

    job: SublotJob | None
    why: Callable[[], Why] = nothing_to_explain
    reason: str = ""
    coming: SublotJob | None = None
    retry: float = NEVER


class StationDispatcher(Protocol):
    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        """What an idle station does next."""

    def posts(self, plant: Plant, state: State) -> tuple[Mapping[str, Post], float]:
        """Who tends what now, and when that should be asked again at the latest."""


def draw_key(job: str) -> int:
    """A sublot meets the same luck wherever and whenever it runs."""
    return zlib.crc32(job.encode())


class QueuedTwin(Engine):
    """Within an instant work ends first, then crews take their posts, then stations choose.

    What is paused or set aside is taken to go on now.
    """

    def __init__(
        self,
        plant: Plant,
        state: State,
        control: StationDispatcher,
        randomness: Randomness = Randomness(),
        listener: Listener | None = None,
    ) -> None:
        super().__init__(plant, state, randomness, listener)
        self.control = control
        self.ranks = {name: FIRST_ACTOR + number for number, name in enumerate(plant.work_stations)}
        self.crew_rank = FIRST_ACTOR + len(self.ranks)
        self.crews = [(shift, crew(plant, state, shift)) for shift in self.shifts if plant.crewed]
        self.begin(state.now + BREAKDOWN_DAYS * DAY)
        self.emit_all(actions.resume_all(self.state, state.now))
        for name, rank in self.ranks.items():
            if self.state.station(name).paused:
                self.emit(actions.book_progress(plant, self.state, name, state.now, paused=False))
            self.env.process(self.act(rank, partial(self.work, name)))
            self.env.process(self.act(rank + len(self.ranks) + 1, partial(self.choose, name)))
        if plant.crewed:
            self.env.process(self.act(self.crew_rank, self.staff))

    def emit_all(self, events: Iterable[ev.Event]) -> None:
        for event in events:
            self.emit(event)

    def needs_shifts(self) -> bool:
        return any(True for _ in lots.open_lots(self.plant, self.state))

    def ask_again(self, names: Iterable[str]) -> None:
        self.wake(self.crew_rank)
        for name in names:
            if not self.state.station(name).working:
                self.wake(self.ranks[name] + len(self.ranks) + 1)

    def tick(self, now: float) -> None:
        if self.state.now < now:
            self.emit(ev.Ticked(now))

    def work(self, name: str, now: float) -> float:
        """End the station's setup or sublot if it is due."""
        plant, state, station = self.plant, self.state, self.state.station(name)
        work = lots.current_job(plant, state, name)
        running = work is not None and work.sublot.phase == "working"
        if not (station.setup or running):
            return NEVER
        minutes = station.setup
        if work and running:
            minutes = self.randomness.factor(draw_key(work.id), 0) * actions.expected_minutes(
                plant, work, name
            )
        if (minutes := minutes - station.spent) > 10 * TOLERANCE:
            due = work_end(station.since, minutes, actions.station_pauses(plant, state, name))
            if not actions.can_work(plant, state, name):
                return NEVER
            if due > now + TOLERANCE:
                return due
        if work and running:
            self.emit(actions.produce(plant, state, name, work, now, work.sublot.left))
            for later in plant.routings[work.lot.product][work.step : work.step + 1]:
                self.ask_again(later.stations)
        else:
            self.emit_all(actions.finish_setup(plant, state, name, now))
        self.wake(self.ranks[name] + len(self.ranks) + 1)
        self.wake(self.crew_rank)
        return NEVER

    def choose(self, name: str, now: float) -> float:
        """Take a sublot, set up or start, as far as the station can."""
        plant, state = self.plant, self.state
        work = lots.current_job(plant, state, name)
        busy = state.station(name).setup or (work and work.sublot.phase == "working")
        if busy or not actions.can_work(plant, state, name):
            return NEVER
        if (due := next_open(now, actions.station_pauses(plant, state, name))) > now:
            return due
        self.tick(now)
        retry = NEVER
        if work is None:
            work, retry = self.take(name, now)
        if work and not state.stations[name].setup:
            self.emit(ev.SublotStarted(now, work.id))
        if work or state.station(name).setup:
            self.wake(self.ranks[name])
            self.wake(self.crew_rank)
        return retry

    def take(self, name: str, now: float) -> tuple[SublotJob | None, float]:
        pick = self.control.next_sublot(self.plant, self.state, name)
        if pick.job:
            self.emit_all(actions.assign(self.plant, self.state, name, pick.job, now))
            if self.plant.settings.sublots != "free":
                self.ask_again(self.plant.step(*pick.job.step_key).stations)
        elif pick.coming:
            self.emit_all(actions.set_up(self.plant, self.state, name, pick.coming, now))
        return pick.job, pick.retry

    def staff(self, now: float) -> float | None:
        self.tick(now)
        changes = self.attend(now)
        before = {name: bool(self.state.station(name).tenders) for name in self.ranks}
        posts, again = self.control.posts(self.plant, self.state)
        self.emit_all(restaff(self.plant, self.state, posts, now))
        for name, rank in self.ranks.items():
            if bool(self.state.station(name).tenders) != before[name]:
                self.wake(rank)
                self.wake(rank + len(self.ranks) + 1)
        return min(again, changes) if self.needs_shifts() else None

    def attend(self, now: float) -> float:
        """Have the workers come and go, and tell when the next one will."""
        state, here, changes = self.state, dict[str, Shift](), [NEVER]
        for shift, names in self.crews:
            changes += [shift.start, shift.end] if shift.end > now else []
            for name in names if shift.start <= now < shift.end else ():
                absences = state.worker(name).absences
                changes += [edge for span in absences for edge in span]
                here |= {name: shift} if next_open(now, absences) == now else {}
        for name, worker in list(state.workers.items()):
            if worker.present and (name not in here or worker.shift != here[name]):
                others = {n: Post(w.tends, w.mode) for n, w in state.workers.items() if n != name}
                self.emit_all(restaff(self.plant, state, others, now))
                self.emit(clocked_out(state, name, now))
        for name, shift in here.items():
            if not state.worker(name).present:
                self.emit(ev.ClockedIn(now, name, shift, None))
        return min(at for at in changes if at > now)

    def station_down(self, station: str, reason: str, until: float | None) -> None:
        now, work = self.env.now, lots.current_job(self.plant, self.state, station)
        self.emit(actions.book_progress(self.plant, self.state, station, now))
        if work and work.sublot.phase == "assigned":
            self.emit_all(actions.give_back(self.plant, self.state, station, now))
        self.emit(ev.StationDown(now, station, reason, until))
        self.ask_again(self.ranks)

    def station_up(self, station: str) -> None:
        self.emit(ev.StationUp(self.env.now, station))
        self.wake(self.ranks[station])
        self.wake(self.ranks[station] + len(self.ranks) + 1)
        self.wake(self.crew_rank)
