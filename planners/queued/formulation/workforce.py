"""The workforce of a plant that has a roster."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from planners.compute.records import Array
from planners.queued.formulation.tasks import TaskList
from planners.queued.problem.workforce import Duty, Workforce
from twin.floor.shifts import crew, horizon
from twin.flows.queued import tending
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import StepKey
from twin.state.model import State
from twin.times import Span, gaps


class _Skill(NamedTuple):
    product: str
    station: str


def workforce_of(plant: Plant, state: State, listed: TaskList) -> Workforce:
    """The workers of the coming shifts, and what they may do of these tasks."""
    workers = {name: number for number, name in enumerate(plant.workers)}
    stations = {name: number for number, name in enumerate(plant.work_stations)}
    groups = tending.tending_groups(plant)
    teams = _numbered(groups.teams, workers, tending.TEAM_SIZE)

    shifts = horizon(plant, state)
    day_zero = tending.day_of(plant, shifts[0]) - 2 if shifts else 0
    duties = [_duty(plant, state, shift, day_zero, workers, teams.tolist()) for shift in shifts]
    duties = [duty for duty in duties if duty.presence]

    day_count = max((duty.day for duty in duties), default=0) + 2
    was_parallel = np.zeros((len(workers), day_count), np.int8)
    for name, number in workers.items():
        for day in state.worker(name).parallel_days:
            if 0 < day - day_zero < day_count:
                was_parallel[number, day - day_zero] = 1

    stations_of_modes = [plant.work_stations[mode.resource] for mode in listed.modes]
    skills: dict[_Skill, int] = {}
    skill_of = [
        skills.setdefault(_skill_for(plant, step, station), len(skills))
        for step, station in zip(listed.mode_steps, stations_of_modes, strict=True)
    ]
    places = list(zip(listed.mode_steps, stations_of_modes, strict=True))
    speeds = [tending.speed(plant, station, step) for step, station in places]
    return Workforce(
        duties=duties,
        pairs=_numbered(groups.pairs, stations, tending.PAIR_SIZE),
        cells=_numbered(groups.cells, stations, tending.CELL_SIZE),
        teams=teams,
        is_setter=np.array([row.setup for row in plant.workers.values()]),
        skill_of=np.array(skill_of, int),
        crew_sizes=np.array([plant.crew_size(*place) for place in places], int),
        may_run=_may_tend(plant, skills, setup=False),
        may_set_up=_may_tend(plant, skills, setup=True),
        speeds=np.array(speeds),
        speed_cap=tending.speed_cap(plant),
        was_parallel=was_parallel,
        is_plain=not plant.has_crew_rules,
    )


def _numbered(groups: Sequence[tuple[str, ...]], numbers: dict[str, int], size: int) -> Array:
    """A row of numbers for each group whose members all have one."""
    rows = [[numbers[name] for name in group] for group in groups if numbers.keys() >= set(group)]
    return np.array(rows, int).reshape(-1, size)


def _skill_for(plant: Plant, step: StepKey, station: str) -> _Skill:
    """Where no skill names a station, any one station stands for them all."""
    return _Skill(step[0], station if plant.station_skills else plant.work_stations[0])


def _may_tend(plant: Plant, skills: Iterable[_Skill], setup: bool) -> Array:
    rows = [
        [tending.may_tend(plant, worker, product, station, setup) for worker in plant.workers]
        for product, station in skills
    ]
    return np.array(rows, bool).reshape(-1, len(plant.workers))


def _duty(
    plant: Plant,
    state: State,
    shift: Shift,
    day_zero: int,
    workers: dict[str, int],
    teams: list[list[int]],
) -> Duty:
    def from_now(spans: Iterable[Span]) -> tuple[Span, ...]:
        return tuple((start - state.now, end - state.now) for start, end in spans)

    start = max(shift.start, state.now)
    presence = {}
    for name in crew(plant, state, shift):
        if spans := gaps(state.worker(name).absences, start, shift.end):
            presence[workers[name]] = from_now(spans)
    whole_shift = from_now([(start, shift.end)])
    full_time = {worker for worker, spans in presence.items() if spans == whole_shift}
    return Duty(
        start=start - state.now,
        end=shift.end - state.now,
        day=tending.day_of(plant, shift) - day_zero,
        breaks=from_now(shift.breaks),
        presence=presence,
        teams=[number for number, team in enumerate(teams) if full_time.issuperset(team)],
    )
