"""The rules of crews: who may tend what."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from twin.flows.queued import actions
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.setups import StepKey
from twin.state import events as ev
from twin.state.model import State
from twin.state.schedule import TendingMode
from twin.times import to_datetime

TEAM_SIZE = 3


class Post(NamedTuple):
    """What one worker tends."""

    stations: tuple[str, ...] = ()
    mode: TendingMode = "single"


class Crews(NamedTuple):
    pairs: list[tuple[str, ...]]
    cells: list[tuple[str, ...]]
    teams: list[tuple[str, ...]]
    has_setter: set[str]


@lru_cache(maxsize=8)
def tending_groups(plant: Plant) -> Crews:
    """`has_setter` holds the products for which some rostered setter is qualified."""
    teams: dict[str, list[str]] = {}
    for name, row in plant.workers.items():
        if row.team:
            teams.setdefault(row.team, []).append(name)
    setters = {
        name for names in plant.roster.values() for name in names if plant.workers[name].setup
    }
    return Crews(
        [group for group in plant.groups.values() if len(group) == 2],
        [group for group in plant.groups.values() if len(group) == 4],
        [tuple(members) for members in teams.values() if len(members) == TEAM_SIZE],
        {
            product
            for product in plant.routings
            if any(plant.skill(s, product) > 0 for s in setters)
        },
    )


def may_tend(plant: Plant, worker: str, product: str, setup: bool) -> bool:
    """A setter must be qualified for the product too, unless no setter is."""
    qualified = plant.skill(worker, product) > 0
    if not setup:
        return qualified
    return plant.workers[worker].setup and (
        qualified or product not in tending_groups(plant).has_setter
    )


def speed(plant: Plant, station: str, kind: StepKey) -> float:
    """Pieces an hour."""
    return 60 / max(plant.standard_duration(kind, station), 1e-9)


def speed_cap(plant: Plant) -> float:
    return (plant.settings.tending.max_pieces_per_hour or 1e300) + 1e-9


def day_of(plant: Plant, shift: Shift) -> int:
    """A shift counts for the day on which it starts."""
    return to_datetime(shift.start, plant.zone).toordinal()


def restaff(plant: Plant, state: State, posts: Mapping[str, Post], at: float) -> Iterator[ev.Event]:
    """The events that put workers on `posts`, and everyone else on none."""
    for name, worker in list(state.workers.items()):
        post = posts.get(name, Post())
        if post != (worker.tends, worker.mode):
            for station in dict.fromkeys(worker.tends + post.stations):
                yield actions.book_progress(plant, state, station, at)
            yield ev.Tends(at, name, *post, day_of(plant, worker.shift) if worker.shift else 0)
