"""What an idle station waits for, and whether that wait can come to an end.

A station may leave sublots standing for the sake of one that is not there yet: the next of a step
that runs back to back, or the next in its schedule. It must not do so for a sublot that is not on
its way. There are two such cases:

- The sublot is blocked. Its pieces are set aside or paused, or they need a station that is
  stopped or a worker who is not there. The station passes it over. Only a very long job is kept
  back for a stop that will probably end sooner, and only while other stations are at work.
- The wait is circular. The pieces lie at this very station, or at one that waits, perhaps through
  others, for this one. Every station in such a circle has a sublot in front of it, so whichever
  sees the circle breaks it. The last one to fall idle always does.
"""

from collections.abc import Iterator
from typing import NamedTuple

from planners.queued.dispatch.estimates import Estimates
from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.staffing.presence import Presence
from twin.flows.queued import lots
from twin.flows.queued.dispatcher import SublotChoice
from twin.plant.model import Plant
from twin.simulation.decisions import only_choice
from twin.state.model import State
from twin.state.schedule import Operation
from twin.state.sublots import SublotJob
from twin.times import NEVER, TOLERANCE

LONG_WORK = 480.0
"""A job of up to so many minutes is always started in place of a sublot that is blocked."""


class Planned(NamedTuple):
    """A sublot that has not started, with its place in the schedule."""

    operation: Operation
    job: SublotJob


def take(job: SublotJob, rule: str, why: str) -> SublotChoice:
    """Return the choice of a sublot that was compared with no other."""
    return SublotChoice(job, only_choice(rule, why, job.id).why)


class Waits:
    """The waits of a floor at one moment. With `scheduled`, its stations follow the schedule."""

    def __init__(self, plant: Plant, state: State, scheduled: bool = False) -> None:
        self.plant = plant
        self.state = state
        self.estimates = Estimates(plant, state, scheduled)
        self.presence = Presence(plant, state)
        self._scheduled = scheduled

    def planned(self, station: str) -> Iterator[Planned]:
        """Yield what the schedule still has for the station, in the schedule's order."""
        plant, state = self.plant, self.state
        for operation in schedule_index(state).queues.get(station, ()):
            job = lots.sublot_job(
                plant, state, operation.order, operation.lot, operation.step, operation.sublot
            )
            if job is None or job.sublot.phase != "open":
                continue
            is_wanted = state.orders[operation.order].status == "open"
            if is_wanted and station in lots.able_stations(plant, state, job):
                yield Planned(operation, job)

    def head(self, station: str) -> Planned | None:
        """Return the head of the station's schedule: its first sublot that is not blocked."""
        for planned in self.planned(station):
            if not planned.job.sublot.aside and self.is_on_its_way(station, planned.job):
                return planned
        return None

    def is_on_its_way(self, station: str, job: SublotJob) -> bool:
        """Tell whether every station that has yet to work on the sublot's pieces can do so."""
        if not self.presence.has_crew(station, job):
            return False
        return all(map(self._can_run, lots.upstream(job)))

    def _can_run(self, job: SublotJob) -> bool:
        if job.sublot.aside:
            return False
        if job.sublot.away:
            return True
        if job.sublot.phase == "working" and job.sublot.station in self.plant.unattended:
            return not lots.is_blocked(self.plant, self.state, job.sublot.station or "")
        return any(
            not lots.is_blocked(self.plant, self.state, station)
            and not self.presence.is_stranded(station)
            and self.presence.has_crew(station, job)
            for station in self.estimates.stations_for(job)
        )

    def go_on_with_step(self, station: str, rule: str) -> SublotChoice | None:
        """Answer for a station in the middle of a step whose sublots run back to back.

        None means that the station is free to choose. `rule` is named in the explanation.
        """
        job = self._follow_up(station)
        if job is None or self.is_circular(station, job):
            return None
        arrival = lots.not_before(self.plant, self.state, job, station)
        if arrival > self.state.now + TOLERANCE:
            reason = f"{job.id} comes next, and its pieces are not here yet"
            return SublotChoice(None, reason=reason, coming=job, retry=arrival)
        return take(job, rule, "the sublots of a step run back to back")

    def _follow_up(self, station: str) -> SublotJob | None:
        """Return the next sublot of a step that the station runs back to back.

        The step waits through shifts for which the roster has nobody who can do it, as in every
        schedule. It gives way when somebody is missing, or when the roster never gets to it.
        """
        job = lots.follow_up(self.plant, self.state, station)
        if job is None or not self.plant.crewed:
            return job
        may_give_way = self.presence.is_short_handed or job.lot.order in self.state.plan.unplanned
        if may_give_way and not self.is_on_its_way(station, job):
            return None
        return job

    def longest_stand_in(self, station: str, head: SublotJob | None) -> float:
        """Return the minutes that the station may take on in place of what it passes over.

        There is a limit only if a sublot before `head` is blocked by a stopped station. It lets
        the station be free again about when that sublot comes.
        """
        estimates = self.estimates
        for _, job in self.planned(station):
            if head is not None and job.id == head.id:
                break
            stopped = self._stopped_stations_before(job)
            if stopped and not lots.waits_for_resume(job) and estimates.next_end < NEVER:
                all_back = max(map(estimates.back_at_work, stopped))
                expected = max(estimates.arrival(job, station), all_back)
                return max(expected - self.state.now, LONG_WORK)
        return NEVER

    def _stopped_stations_before(self, job: SublotJob) -> set[str]:
        return {
            station
            for earlier in lots.upstream(job)
            for station in self.estimates.stations_for(earlier)
            if lots.is_blocked(self.plant, self.state, station)
        }

    def is_circular(self, station: str, job: SublotJob) -> bool:
        """Tell whether `job` cannot arrive before the station has done something else.

        This is a search through the idle stations, each of which waits for at most one sublot.
        """
        awaited = [job]
        visited: set[str] = set()
        while awaited:
            for source in self._sources(awaited.pop()):
                if source in self.plant.outside:
                    continue  # A subcontractor takes whatever has come.
                if source == station:
                    return True
                if source in visited or self.state.station(source).working:
                    continue
                visited.add(source)
                if awaited_there := self._awaited_at(source):
                    awaited.append(awaited_there)
        return False

    def _sources(self, job: SublotJob) -> Iterator[str]:
        """Yield the stations in front of which pieces lie that `job` waits for."""
        for earlier in lots.upstream(job):
            if earlier.sublot.phase != "open":
                continue
            if all(feeder.sublot.phase == "done" for feeder in earlier.feeders()):
                yield from self.estimates.stations_for(earlier)

    def _awaited_at(self, station: str) -> SublotJob | None:
        if follow_up := self._follow_up(station):
            return follow_up
        head = self.head(station) if self._scheduled else None
        return head.job if head else None
