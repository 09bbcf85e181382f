"""Quick estimates of when sublots arrive and for how long they keep a station.

They go by what the stations are doing now, and simulate nothing. Other sublots that compete for a
station are left out, so an estimated arrival is the soonest that can be hoped for.
"""

from functools import cached_property

from planners.queued.dispatch.index import schedule_index
from twin.floor.stations import expected_up
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import NEVER

FORESIGHT = 3
"""Through how many steps before it a sublot's arrival is estimated."""


class Estimates:
    """The estimates for a floor at one moment. With `scheduled`, stations follow the schedule."""

    def __init__(self, plant: Plant, state: State, scheduled: bool) -> None:
        self._plant = plant
        self._state = state
        self._scheduled = scheduled

    def stations_for(self, job: SublotJob) -> list[str]:
        """Return where an unfinished sublot is expected to run."""
        if job.sublot.phase != "open":
            return [job.sublot.station or ""]
        able = lots.able_stations(self._plant, self._state, job)
        if self._scheduled:
            planned = schedule_index(self._state).jobs.get(job.id)
            if planned and planned.station in able:
                return [planned.station]
        return able

    def back_at_work(self, station: str) -> float:
        """Return when a station that is stopped or paused should work again.

        A stop with no known end is taken to go on for as long as it has lasted, and at least for
        a usual repair.
        """
        state = self._state
        record = state.station(station)
        back = expected_up(self._plant, state, station)
        if record.outage and (record.outage.until or 0.0) <= state.now:
            since = record.outage.since
        elif record.paused:
            since = record.since
        else:
            return back
        further_minutes = max(state.now - since, self._plant.settings.twin.repair_minutes)
        return max(back, state.now + further_minutes)

    @cached_property
    def next_end(self) -> float:
        """When the next running sublot should end; NEVER if the whole floor stands still."""
        plant, state = self._plant, self._state
        soonest = NEVER
        for station in plant.work_stations:
            if not actions.can_work(plant, state, station):
                continue
            if expected_up(plant, state, station) > state.now:
                continue
            if current := lots.current_job(plant, state, station):
                soonest = min(soonest, actions.expected_end(plant, state, current))
        return soonest

    def arrival(self, job: SublotJob, station: str, depth: int = FORESIGHT) -> float:
        """Return the soonest that all pieces of a sublot can be at `station`.

        `depth` is the number of further steps through which the estimate looks back.
        """
        plant, state = self._plant, self._state
        arrival = max(lots.arrival(plant, state, job, station, known_only=True), state.now)
        for feeder in job.feeders():
            if feeder.sublot.phase == "done":
                continue
            origin = self.stations_for(feeder)[0]
            end = self._end(feeder, origin, depth)
            arrival = max(arrival, end + plant.lag(feeder.step_key, origin, station))
        return arrival

    def _end(self, job: SublotJob, station: str, depth: int) -> float:
        """Return the soonest end of an unfinished sublot, were it the next at `station`."""
        plant, state = self._plant, self._state
        if job.sublot.phase != "open":
            return actions.expected_end(plant, state, job)
        if current := lots.current_job(plant, state, station):
            start = actions.expected_end(plant, state, current)
        else:
            start = expected_up(plant, state, station)
        if depth:
            start = max(start, self.arrival(job, station, depth - 1))
        if pin := lots.pin_of(plant, state, job):
            start = max(start, pin.start)
        return start + actions.expected_minutes(plant, job, station)

    def run_of(self, station: str, job: SublotJob) -> list[SublotJob]:
        """Return the run of `job`: the sublots to which a station commits itself by taking it.

        Under `together` that is the rest of the step. So it is under `one-station`, if the sublot
        is taken over from another station.
        """
        sublot_rule = self._plant.settings.sublots
        if sublot_rule == "free":
            return [job]
        if sublot_rule == "one-station" and station in self.stations_for(job):
            return [job]
        return [
            sibling
            for sibling in job.siblings()
            if sibling.sublot.phase == "open" and not sibling.sublot.aside
        ]

    def has_all_pieces(self, station: str, job: SublotJob) -> bool:
        """Tell whether no sublot of the run of `job` waits for an earlier step."""
        run = self.run_of(station, job)
        return all(lots.arrival(self._plant, self._state, part, station) < NEVER for part in run)

    def minutes_taken(self, station: str, job: SublotJob) -> float:
        """Return for how long taking `job` now keeps the station.

        That is the setup, the whole run, and any wait for pieces within the run.
        """
        plant, state = self._plant, self._state
        minutes = actions.setup_minutes(plant, state, station, job)
        # By feeding station: the minutes from now until its last counted feeder has arrived.
        fed_after: dict[str, float] = {}
        counted_feeders: set[int] = set()
        for part in self.run_of(station, job):
            for feeder in part.feeders():
                if feeder.sublot.phase != "open" or feeder.number in counted_feeders:
                    continue
                counted_feeders.add(feeder.number)
                origin = self.stations_for(feeder)[0]
                if origin in fed_after:
                    # The feeders of one run pass their station one after the other.
                    fed_after[origin] += actions.expected_minutes(plant, feeder, origin)
                else:
                    fed_after[origin] = self.arrival(part, station) - state.now
            minutes = max([minutes, *fed_after.values()])
            minutes += actions.expected_minutes(plant, part, station)
        return minutes
