"""The rules of crews: who may tend what.

In a plant with a roster, a station sets up and processes only while it is tended. There are three
modes of tending:

- "single": a worker tends one station, and must be qualified for its product.
- "parallel": a worker tends both stations of a pair, while both process and their summed speed is
  within the plant's cap. Nobody does so on two days running.
- "team": a team of three tends a cell of four stations for a whole shift, whatever their skills.
"""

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
    has_setter: set[str]
    """The products for which some setter on the roster is qualified."""


@lru_cache(maxsize=8)
def tending_groups(plant: Plant) -> TendingGroups:
    """The plant's pairs, cells and teams."""
    teams: dict[str, list[str]] = {}
    for name, row in plant.workers.items():
        if row.team:
            teams.setdefault(row.team, []).append(name)
    return TendingGroups(
        pairs=[group for group in plant.groups.values() if len(group) == PAIR_SIZE],
        cells=[group for group in plant.groups.values() if len(group) == CELL_SIZE],
        teams=[tuple(members) for members in teams.values() if len(members) == TEAM_SIZE],
        has_setter=_products_with_a_setter(plant),
    )


def _products_with_a_setter(plant: Plant) -> set[str]:
    rostered = {name for names in plant.roster.values() for name in names}
    setters = [name for name in rostered if plant.workers[name].setup]
    return {
        product
        for product in plant.routings
        if any(plant.skill(setter, product) > 0 for setter in setters)
    }


def may_tend(plant: Plant, worker: str, product: str, setup: bool) -> bool:
    """Whether a worker on their own may tend the processing of a product, or its `setup`.

    A setup needs a setter, who must be qualified for the product too, unless no setter is.
    """
    is_qualified = plant.skill(worker, product) > 0
    if not setup:
        return is_qualified
    if not plant.workers[worker].setup:
        return False
    return is_qualified or product not in tending_groups(plant).has_setter


def speed(plant: Plant, station: str, step: StepKey) -> float:
    """The pieces an hour that a station makes of a step, by the tables."""
    return 60 / max(plant.standard_duration(step, station), _SHORTEST_MINUTES)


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
