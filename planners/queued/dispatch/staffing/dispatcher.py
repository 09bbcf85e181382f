"""Who tends what right now: as planned where that still fits, and nobody idle beside a job."""

from collections.abc import Mapping

from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.staffing.board import Need, StaffingBoard
from twin.floor.stations import planned_stops
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import SublotChoice
from twin.flows.queued.tending import Post
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import NEVER, TOLERANCE, next_open, next_pause


class StaffingDispatcher:
    """The base of every station dispatcher. It places the workers; a subclass chooses sublots."""

    exact_crews = False
    """Whether workers go where the schedule has them, whatever happens on the floor."""

    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        """Choose what an idle station starts now, or say what it waits for."""
        raise NotImplementedError

    def posts(self, plant: Plant, state: State) -> tuple[Mapping[str, Post], float]:
        """Return what each worker should tend now, and when to ask again at the latest."""
        planned, ask_again = schedule_index(state).posts(state.now)
        if self.exact_crews:
            return planned, ask_again
        needs = {}
        for station in plant.work_stations:
            need, changes_at = self._need(plant, state, station)
            ask_again = min(ask_again, changes_at)
            if need:
                needs[station] = need
        return StaffingBoard(plant, state, needs).assign(planned), ask_again

    def _need(self, plant: Plant, state: State, station: str) -> tuple[Need | None, float]:
        """Return what a worker would find to do at a station, and when time alone changes that."""
        if station in plant.outside:
            return None, NEVER
        record = state.station(station)
        stops = planned_stops(plant, state, station)
        opens_at = next_open(state.now, stops)
        if opens_at > state.now:
            return None, opens_at
        if record.outage or record.paused:
            return None, NEVER

        current = lots.current_job(plant, state, station)
        choice = SublotChoice(current) if current else self.next_sublot(plant, state, station)
        changes_at = min(next_pause(state.now, stops), choice.retry)

        job = choice.job or choice.coming
        if job is None:
            return None, changes_at
        # For a sublot that is still on its way, a worker can do nothing but set up.
        workers = plant.crew_size(job.step_key, station) if choice.job else 0
        setup_left = actions.setup_minutes(plant, state, station, job)
        # The end of a setup need not be reported, so a crew is called once its time has passed.
        is_crew_due = workers > 1 and setup_left <= TOLERANCE
        if (record.setup > 0 or setup_left > 0) and not is_crew_due:
            return Need(job, setup=True), changes_at
        return Need(job, setup=False, workers=workers) if workers else None, changes_at
