"""Who is at work, and which sublots they could run."""

from functools import cached_property, lru_cache
from typing import NamedTuple

from planners.queued.dispatch.index import schedule_index
from twin.flows.queued import actions, lots
from twin.flows.queued.staffable import can_be_staffed
from twin.flows.queued.tending import may_tend, tending_groups
from twin.plant.model import Plant
from twin.plant.routings import StepKey
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import next_open


def workers_at_work(plant: Plant, state: State) -> list[str]:
    """Return the workers who have clocked in and whose shift is not over, in the table's order."""
    at_work = []
    for name in plant.workers:
        worker = state.workers.get(name)
        if worker and worker.present and worker.shift and state.now < worker.shift.end:
            at_work.append(name)
    return at_work


class _Ability(NamedTuple):
    """What the workers who are at work could do of a step at a station."""

    can_run: bool
    can_set_up: bool


@lru_cache(maxsize=32)
def _abilities_of(plant: Plant, workers: tuple[str, ...]) -> dict[tuple[StepKey, str], _Ability]:
    """What has been worked out for a crew. Every choice of its shift asks the same again."""
    return {}


class Presence:
    """The workers who are at work at one moment."""

    def __init__(self, plant: Plant, state: State) -> None:
        self._plant = plant
        self._state = state

    def has_crew(self, station: str, job: SublotJob) -> bool:
        """Tell whether those who are at work could set the station up for `job` and run it.

        While nobody is at work, nothing is lost by waiting, and the answer is yes.
        """
        plant = self._plant
        if not plant.crewed or not self._at_work or station in self._team_stations:
            return True
        able = self._abilities.get((job.step_key, station))
        if able is None:
            able = self._abilities[job.step_key, station] = self._ability(job.step_key, station)
        if not able.can_run:
            return False
        return able.can_set_up or not actions.setup_minutes(plant, self._state, station, job)

    def _ability(self, step: StepKey, station: str) -> _Ability:
        plant = self._plant
        product, _, _ = step
        return _Ability(
            can_run=can_be_staffed(plant, step, station, self._at_work),
            can_set_up=any(
                may_tend(plant, name, product, station, setup=True) for name in self._at_work
            ),
        )

    @cached_property
    def _abilities(self) -> dict[tuple[StepKey, str], _Ability]:
        return _abilities_of(self._plant, tuple(self._at_work))

    def is_stranded(self, station: str) -> bool:
        """Tell whether nobody at work can go on with the station's current job."""
        plant = self._plant
        current = lots.current_job(plant, self._state, station) if plant.crewed else None
        if current is None or (station in plant.unattended and current.sublot.phase == "working"):
            return False
        return not self.has_crew(station, current)

    @cached_property
    def is_short_handed(self) -> bool:
        """Whether someone on the roster of a running shift is absent, or has left."""
        state = self._state
        for shift in state.shifts.values():
            for name in self._plant.rostered(shift):
                worker = state.worker(name)
                has_come = worker.shift is not None and worker.shift.id == shift.id
                is_absent = next_open(state.now, worker.absences) > state.now
                if not worker.present and (has_come or is_absent):
                    return True
        return False

    @cached_property
    def _at_work(self) -> list[str]:
        return workers_at_work(self._plant, self._state)

    @cached_property
    def _team_stations(self) -> set[str]:
        """The stations that a team tends or is about to. There, skills do not count."""
        if not tending_groups(self._plant).cells:
            return set()
        planned, _ = schedule_index(self._state).posts(self._state.now)
        stations: set[str] = set()
        for name in self._at_work:
            worker = self._state.workers[name]
            if worker.mode == "team":
                stations.update(worker.tends)
            if name in planned and planned[name].mode == "team" and not self.is_short_handed:
                stations.update(planned[name].stations)
        return stations
