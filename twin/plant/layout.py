"""Distances between stations, and the mean ways that estimates are made of."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from twin.plant.tables import StationRow

Stations = Mapping[str, StationRow]
Travel = Mapping[tuple[str, str], float]
"""The minutes in the travel table, by origin and destination."""


class Leg(NamedTuple):
    """A stretch of a routing, split by what its time depends on."""

    metres: float
    """The ways that no travel row covers. Their time depends on the worker's speed."""
    travel: float
    """The minutes of the ways that travel rows cover."""
    work: float
    """The minutes of processing, before the worker's pace is applied."""


def total(legs: Sequence[Leg]) -> Leg:
    """Several legs in a row, as one."""
    return Leg(
        metres=math.fsum(leg.metres for leg in legs),
        travel=math.fsum(leg.travel for leg in legs),
        work=math.fsum(leg.work for leg in legs),
    )


def metres(stations: Stations, origin: str, destination: str) -> float:
    """The straight line between two stations, or 0 if either has no coordinates.

    The origin may have left the tables since pieces passed it. That gives 0 as well.
    """
    start = stations.get(origin)
    end = stations[destination]
    if start is None or start.x is None or start.y is None or end.x is None or end.y is None:
        return 0.0
    dx = start.x - end.x
    dy = start.y - end.y
    return math.sqrt(dx * dx + dy * dy)


def mean_way(
    stations: Stations, travel: Travel, origins: Sequence[str], destinations: Sequence[str]
) -> tuple[float, float]:
    """The metres and listed minutes of a way, on average over all origins and destinations."""
    ways = [(origin, destination) for origin in origins for destination in destinations]
    if not ways:
        return 0.0, 0.0
    walked = sum(metres(stations, *way) for way in ways if way not in travel)
    listed = sum(travel.get((origin, to), 0.0) for origin, to in ways if origin != to)
    return walked / len(ways), listed / len(ways)


def has_travel(stations: Stations, travel: Travel) -> bool:
    """Whether a travel row or the coordinates could put time between two stations."""
    if any(minutes for (origin, to), minutes in travel.items() if origin != to):
        return True
    points = {(row.x, row.y) for row in stations.values() if None not in (row.x, row.y)}
    return len(points) > 1
