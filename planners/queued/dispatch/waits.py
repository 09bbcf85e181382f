"""What an idle station waits for, and whether that wait can come to an end.

A station may leave work standing for the sake of one sublot that is not there yet: the next of a
step that runs back to back, or the next in its schedule. It must not do so for a sublot that is
not on its way. There are two such cases:

- The sublot is held up. Its pieces are set aside or paused, or they need a station that is
  stopped or a worker who is not there. The station passes it over. Only very long work is
  kept back for a stop that will probably end sooner, and only while other stations are at work.
- The wait is circular. The pieces lie at this very station, or at one that waits, perhaps through
  others, for this one. Every station in such a circle has work in front of it, so whichever sees
  the circle breaks it. The last one to fall idle always does.
"""

from collections.abc import Iterator
from functools import cached_property

from planners.queued.dispatch.index import schedule_index
from twin.floor.stations import expected_up
from twin.flows.queued import actions, lots
from twin.flows.queued.tending import may_tend
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Operation
from twin.state.sublots import SublotJob
from twin.times import NEVER, next_open

LONG_WORK = 480.0
"""Work of up to so many minutes is always started in place of a sublot that is held up."""
FORESIGHT = 3
"""Through how many steps before it a sublot's arrival is estimated."""


class Waits:
    """The waits of a floor at one moment. With `scheduled`, its stations follow the schedule."""

    def __init__(self, plant: Plant, state: State, scheduled: bool = False) -> None:
        self.plant = plant
        self.state = state
        self.scheduled = scheduled

    def stations_for(self, work: SublotJob) -> list[str]:
        """Where an unfinished sublot is expected to run."""
        if work.sublot.phase != "open":
            return [work.sublot.station or ""]
        able = lots.able_stations(self.plant, self.state, work)
        planned = schedule_index(self.state).jobs.get(work.id) if self.scheduled else None
        return [planned.station] if planned and planned.station in able else able

    def planned(self, station: str) -> Iterator[tuple[Operation, SublotJob]]:
        """What the schedule still has for the station, by rank."""
        plant, state = self.plant, self.state
        for each in schedule_index(state).queues.get(station, ()):
            work = lots.sublot_job(plant, state, each.order, each.lot, each.step, each.sublot)
            if work is None or work.sublot.phase != "open":
                continue
            is_wanted = state.orders[each.order].status == "open"
            if is_wanted and station in lots.able_stations(plant, state, work):
                yield each, work

    def head(self, station: str) -> tuple[Operation, SublotJob] | None:
        """The first sublot in the station's schedule that is not held up."""
        for operation, work in self.planned(station):
            if not work.sublot.aside and self.is_on_its_way(station, work):
                return operation, work
        return None

    def follow_up(self, station: str) -> SublotJob | None:
        """The next sublot of a step that the station runs back to back.

        The step waits through shifts for which the roster has nobody who can do it, as in every
        schedule. It gives way when somebody is missing, or when the roster never gets to it.
        """
        work = lots.follow_up(self.plant, self.state, station)
        if work is None or not self.plant.crewed:
            return work
        is_upset = self._is_short_handed or work.lot.order in self.state.plan.unplanned
        return None if is_upset and not self.is_on_its_way(station, work) else work

    def is_on_its_way(self, station: str, work: SublotJob) -> bool:
        """Whether every station that has yet to work on its pieces can do so."""

        def can_run(each: SublotJob) -> bool:
            return not each.sublot.aside and any(
                not lots.is_blocked(self.plant, self.state, name)
                and not self.is_stranded(name)
                and self.has_crew(name, each)
                for name in self.stations_for(each)
            )

        return self.has_crew(station, work) and all(map(can_run, lots.upstream(work)))

    def expected_back(self, station: str) -> float:
        """When a blocked station should work again.

        A stop with no known end is taken to go on for as long as it has lasted, and at least for
        a usual repair.
        """
        state, record = self.state, self.state.station(station)
        back = expected_up(self.plant, state, station)
        if record.outage and (record.outage.until or 0.0) <= state.now:
            since = record.outage.since
        elif record.paused:
            since = record.since
        else:
            return back
        lasted = max(state.now - since, self.plant.settings.twin.repair_minutes)
        return max(back, state.now + lasted)

    def patience(self, station: str, head: SublotJob | None) -> float:
        """The minutes of work that the station may take on in place of what it passes over."""
        for _, work in self.planned(station):
            if head is not None and work.id == head.id:
                break
            blocked = {
                name
                for each in lots.upstream(work)
                for name in self.stations_for(each)
                if lots.is_blocked(self.plant, self.state, name)
            }
            if blocked and not lots.waits_for_resume(work) and self.next_end < NEVER:
                back = max(self.expected_arrival(work, station), *map(self.expected_back, blocked))
                return max(back - self.state.now, LONG_WORK)
        return NEVER

    @cached_property
    def next_end(self) -> float:
        """When the next running sublot should end; NEVER if the whole floor stands still."""
        plant, state = self.plant, self.state
        running = (
            lots.current_job(plant, state, name)
            for name in plant.work_stations
            if actions.can_work(plant, state, name) and expected_up(plant, state, name) <= state.now
        )
        ends = (actions.expected_end(plant, state, each) for each in running if each)
        return min(ends, default=NEVER)

    def is_stranded(self, station: str) -> bool:
        """Whether the station holds a sublot that nobody at work can go on with."""
        held = lots.current_job(self.plant, self.state, station) if self.plant.crewed else None
        return held is not None and not self.has_crew(station, held)

    def has_crew(self, station: str, work: SublotJob) -> bool:
        """Whether those who are at work could set up for it and run it.

        While nobody is at work, nothing is lost by waiting, and the answer is yes.
        """
        plant, state = self.plant, self.state
        if not plant.crewed or not self._present or station in self._with_team:
            return True
        product = work.lot.product
        if not any(may_tend(plant, name, product, setup=False) for name in self._present):
            return False
        if any(may_tend(plant, name, product, setup=True) for name in self._present):
            return True
        return not actions.setup_minutes(plant, state, station, work)

    @cached_property
    def _present(self) -> list[str]:
        return [
            name
            for name, worker in self.state.workers.items()
            if name in self.plant.workers
            and worker.present
            and worker.shift
            and self.state.now < worker.shift.end
        ]

    @cached_property
    def _with_team(self) -> set[str]:
        """The stations that a team tends or is about to. There, skills do not count."""
        planned, _ = schedule_index(self.state).posts(self.state.now)
        stations = set[str]()
        for name in self._present:
            worker = self.state.workers[name]
            if worker.mode == "team":
                stations.update(worker.tends)
            if name in planned and planned[name].mode == "team" and not self._is_short_handed:
                stations.update(planned[name].stations)
        return stations

    @cached_property
    def _is_short_handed(self) -> bool:
        """Whether someone on the roster of a running shift is absent, or has left."""
        state = self.state
        for shift in state.shifts.values():
            for name in self.plant.roster.get(shift.name, ()):
                worker = state.worker(name)
                has_come = worker.shift is not None and worker.shift.id == shift.id
                is_absent = next_open(state.now, worker.absences) > state.now
                if not worker.present and (has_come or is_absent):
                    return True
        return False

    def is_circular(self, station: str, work: SublotJob) -> bool:
        """Whether `work` cannot arrive before the station has done something else."""
        awaited, seen = [work], set[str]()
        while awaited:
            for name in self._sources(awaited.pop()):
                if name == station:
                    return True
                if name not in seen and not self.state.station(name).working:
                    seen.add(name)
                    awaited += self._awaited_at(name)
        return False

    def _sources(self, work: SublotJob) -> Iterator[str]:
        """The stations in front of which pieces lie that `work` waits for."""
        for each in lots.upstream(work):
            is_fed = all(feeder.sublot.phase == "done" for feeder in each.feeders())
            if each.sublot.phase == "open" and is_fed:
                yield from self.stations_for(each)

    def _awaited_at(self, station: str) -> list[SublotJob]:
        if work := self.follow_up(station):
            return [work]
        head = self.head(station) if self.scheduled else None
        return [head[1]] if head else []

    def expected_arrival(self, work: SublotJob, station: str, depth: int = FORESIGHT) -> float:
        """The soonest that its pieces can be at `station`, by what stations are doing now."""
        plant, state = self.plant, self.state
        at = max(lots.arrival(plant, state, work, station, known_only=True), state.now)
        for feeder in (each for each in work.feeders() if each.sublot.phase != "done"):
            origin = self.stations_for(feeder)[0]
            if feeder.sublot.phase != "open":
                end = actions.expected_end(plant, state, feeder)
            else:
                if held := lots.current_job(plant, state, origin):
                    free = actions.expected_end(plant, state, held)
                else:
                    free = expected_up(plant, state, origin)
                if depth:
                    free = max(free, self.expected_arrival(feeder, origin, depth - 1))
                if pin := lots.pin_of(plant, state, feeder):
                    free = max(free, pin.start)
                end = free + actions.expected_minutes(plant, feeder, origin)
            at = max(at, end + plant.lag(feeder.step_key, origin, station))
        return at

    def run_of(self, station: str, work: SublotJob) -> list[SublotJob]:
        """The sublots to which a station commits itself by taking `work`.

        Under `one-station`, a sublot taken over from another station brings the rest of its step.
        """
        mode = self.plant.settings.sublots
        if mode == "free" or mode == "one-station" and station in self.stations_for(work):
            return [work]
        return [
            each
            for each in work.siblings()
            if each.sublot.phase == "open" and not each.sublot.aside
        ]

    def has_all_pieces(self, station: str, work: SublotJob) -> bool:
        """Whether no sublot of its run waits for an earlier step."""
        run = self.run_of(station, work)
        return all(lots.arrival(self.plant, self.state, each, station) < NEVER for each in run)

    def minutes_taken(self, station: str, work: SublotJob) -> float:
        """For how long taking `work` now binds the station, with its setup."""
        plant, state = self.plant, self.state
        minutes = actions.setup_minutes(plant, state, station, work)
        origins: dict[str, float] = {}
        counted = set[int]()
        for each in self.run_of(station, work):
            for feeder in each.feeders():
                if feeder.sublot.phase == "open" and feeder.number not in counted:
                    # The feeders of one run pass their station one after the other.
                    counted.add(feeder.number)
                    origin = self.stations_for(feeder)[0]
                    if origin in origins:
                        origins[origin] += actions.expected_minutes(plant, feeder, origin)
                    else:
                        origins[origin] = self.expected_arrival(each, station) - state.now
            minutes = max([minutes, *origins.values()])
            minutes += actions.expected_minutes(plant, each, station)
        return minutes
