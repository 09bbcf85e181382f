"""The rules of crews: who may tend what.

In a plant with a roster, a station sets up and processes only while it is tended. There are three
modes of tending:

- "single": a worker tends one station, and must be qualified for its product.
- "parallel": a worker tends both stations of a pair, while both process and their summed speed is
  within the plant's cap. Nobody does so on two days running.
- "team": a team of three tends a cell of four stations for a whole shift, whatever their skills.

A step with a `crew_size` above 1 is processed only while so many workers tend it, each of them
that station alone. An unattended machine needs a worker only for a setup. To start a step on it, a
qualified worker must be at work; that takes no time, and so is no post.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from twin.flows.queued import actions, lots
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import StepKey
from twin.state import events as ev
from twin.state.model import State
from twin.state.schedule import TendingMode
from twin.state.sublots import SublotJob
from twin.times import NEVER, next_open, to_datetime

PAIR_SIZE = 2
CELL_SIZE = 4
TEAM_SIZE = 3

_SHORTEST_MINUTES = 1e-9
"""Gives a step that takes no time a finite speed."""
_NO_CAP = 1e300
_SPEED_TOLERANCE = 1e-9
"""Lets two speeds that add up to exactly the cap pass, whatever the rounding."""


class Post(NamedTuple):
    """What one worker tends. The default is no post."""

    stations: tuple[str, ...] = ()
    mode: TendingMode = "single"


class TendingGroups(NamedTuple):
    """What a plant's tables allow beyond one worker at one station."""

    pairs: list[tuple[str, ...]]
    """The pairs of stations that one worker may tend in parallel."""
    cells: list[tuple[str, ...]]
    """The groups of four stations that a team may tend."""
    teams: list[tuple[str, ...]]
    """The workers of each team that has the right size for a cell."""
    setters: list[str]
    """The workers on the roster who may set up."""
    has_setter: dict[tuple[str, str], bool]
    """By product and station, as far as asked: whether one of those is qualified."""


@lru_cache(maxsize=8)
def tending_groups(plant: Plant) -> TendingGroups:
    """The plant's pairs, cells and teams."""
    teams: dict[str, list[str]] = {}
    for name, row in plant.workers.items():
        if row.team:
            teams.setdefault(row.team, []).append(name)
    rostered = {name for names in plant.roster.values() for name in names}
    no_team = _stations_not_for_teams(plant)
    return TendingGroups(
        pairs=[group for group in plant.groups.values() if len(group) == PAIR_SIZE],
        cells=[
            group
            for group in plant.groups.values()
            if len(group) == CELL_SIZE and no_team.isdisjoint(group)
        ],
        teams=[tuple(members) for members in teams.values() if len(members) == TEAM_SIZE],
        setters=[name for name in rostered if plant.workers[name].setup],
        has_setter={},
    )


def _stations_not_for_teams(plant: Plant) -> frozenset[str]:
    """A team gives each station one worker's attention all the time, which suits none of these."""
    with_crews = {
        station
        for steps in plant.routings.values()
        for step in steps
        for station, size in step.crew_sizes.items()
        if size > 1
    }
    return plant.unattended | plant.outside | with_crews


def may_tend(plant: Plant, worker: str, product: str, station: str, setup: bool) -> bool:
    """Whether a worker in no team may tend the processing of a product, or its `setup`.

    A setup needs a setter, who must be qualified for the product there too, unless no setter is.
    """
    is_qualified = plant.skill(worker, product, station) > 0
    if not setup:
        return is_qualified
    if not plant.workers[worker].setup:
        return False
    return is_qualified or not _has_qualified_setter(plant, product, station)


def _has_qualified_setter(plant: Plant, product: str, station: str) -> bool:
    groups = tending_groups(plant)
    if (product, station) not in groups.has_setter:
        skills = (plant.skill(setter, product, station) for setter in groups.setters)
        groups.has_setter[product, station] = any(skills)
    return groups.has_setter[product, station]


def follows_by_itself(plant: Plant, state: State, station: str, job: SublotJob) -> bool:
    """Whether the job is a further sublot of the step that an unattended machine ran last."""
    if job.sublot.is_at_station:
        counted = (each.sublot for each in job.siblings() if each.sublot.good + each.sublot.scrap)
        return any(sublot.station == station for sublot in counted)
    last = lots.find_job(plant, state, state.station(station).last_job or "")
    if last is None or last.sublot.phase != "done":
        return False
    return last.step_key == job.step_key and last.lot.serial == job.lot.serial


def start_possible_at(plant: Plant, state: State, station: str, job: SublotJob) -> float:
    """When an unattended machine can start the job, as far as the workers who have come go."""
    if not plant.crewed or follows_by_itself(plant, state, station, job):
        return state.now
    soonest = NEVER
    for name, worker in state.workers.items():
        if not worker.present or worker.shift is None:
            continue
        at = next_open(state.now, worker.shift.breaks)
        if at < worker.shift.end and may_tend(plant, name, job.lot.product, station, setup=False):
            soonest = min(soonest, at)
    return soonest


def speed(plant: Plant, station: str, step: StepKey) -> float:
    """The pieces an hour that a station makes of a step, by the tables.

    The fixed minutes count only where there are no others.
    """
    fixed = plant.table_duration(step, station, pieces=0)
    minutes = plant.table_duration(step, station) - fixed
    return 60 / max(minutes or fixed, _SHORTEST_MINUTES)


def speed_cap(plant: Plant) -> float:
    """The highest summed speed of two stations that one worker may tend."""
    return (plant.settings.tending.max_pieces_per_hour or _NO_CAP) + _SPEED_TOLERANCE


def day_of(plant: Plant, shift: Shift) -> int:
    """The ordinal of the date for which a shift counts: that on which it starts."""
    return to_datetime(shift.start, plant.zone).toordinal()


def restaff(plant: Plant, state: State, posts: Mapping[str, Post], at: float) -> Iterator[ev.Event]:
    """The events that put workers on `posts`, and everyone else on none."""
    for name, worker in list(state.workers.items()):
        post = posts.get(name, Post())
        if post.stations == worker.tends and post.mode == worker.mode:
            continue
        # The stations that the worker leaves or joins may stop or start by it.
        for station in dict.fromkeys(worker.tends + post.stations):
            yield actions.book_progress(plant, state, station, at)
        day = day_of(plant, worker.shift) if worker.shift else 0
        yield ev.Tends(at, name, post.stations, post.mode, day)
